//! COPY and SUBST.

use crate::builtins::common::{CycleDetector, ListBuilder, equal};
use crate::engine::{Args, wrapper_parts};
use crate::item::{Block, Closure, Item, Pair, Table, View};
use crate::store::{Outcome, Store};

pub fn copy(store: &mut Store, args: Args) -> Outcome {
    rebuild_last_argument(store, args, |store, part| {
        Ok(match part.as_object().map(|_| part.view()) {
            Some(View::Text(text)) => Some(store.heap.string(text.chars())?.item()),
            Some(View::Bits(bits)) => Some(store.heap.copy_bits(bits)?.item()),
            _ => None,
        })
    })
}

pub fn substitute(store: &mut Store, args: Args) -> Outcome {
    let (new, old) = (args.get(0), args.get(1));
    rebuild_last_argument(store, args, |store, part| {
        Ok(equal(store, part, old)?.then_some(new))
    })
}

/// Copies pairs, vectors, blocks and tables, except the parts for which `replacement` has something else.
fn rebuild_last_argument(
    store: &mut Store,
    args: Args,
    replacement: impl Fn(&mut Store, Item) -> Outcome<Option<Item>>,
) -> Outcome {
    let index = args.count() - 1;
    let copier = Copier {
        args,
        index,
        replacement,
    };
    copier.part(store, args.get(index), CycleDetector::START)
}

struct Copier<'call, F> {
    args: Args<'call>,
    index: usize,
    replacement: F,
}

impl<F: Fn(&mut Store, Item) -> Outcome<Option<Item>>> Copier<'_, F> {
    #[inline(always)]
    fn part(&self, store: &mut Store, part: Item, cycles: CycleDetector) -> Outcome {
        match (self.replacement)(store, part)? {
            Some(replacement) => Ok(replacement),
            None if part.is_pointer() => self.contents(store, part, cycles),
            None => Ok(part),
        }
    }

    fn contents(&self, store: &mut Store, mut rest: Item, mut cycles: CycleDetector) -> Outcome {
        store.check_stack()?;
        let mut copy = ListBuilder::EMPTY;
        while let Some(pair) = rest.as_pair() {
            cycles.enter(rest, self.args, self.index)?;
            if let Some(closure) = rest.wrapped_closure().filter(|&it| store.is_funarg(it)) {
                let wrapper = self.wrapper(store, pair, closure, cycles)?;
                return Ok(copy.finish(&mut store.heap, wrapper));
            }
            let head = self.part(store, pair.head(), cycles)?;
            copy.push(&mut store.heap, head)?;
            rest = pair.tail();
            if let Some(replacement) = (self.replacement)(store, rest)? {
                return Ok(copy.finish(&mut store.heap, replacement));
            }
        }
        if let Some(original) = rest.as_vector() {
            cycles.enter(rest, self.args, self.index)?;
            let vector = store.heap.blank_vector(original.length())?;
            for (index, element) in original.elements().enumerate() {
                let element = self.part(store, element, cycles)?;
                store.heap.set_element(vector, index, element);
            }
            rest = vector.item();
        } else if let Some(block) = rest.as_block() {
            cycles.enter(rest, self.args, self.index)?;
            rest = self.block(store, block, cycles)?;
        } else if let Some(table) = rest.as_table() {
            cycles.enter(rest, self.args, self.index)?;
            rest = self.table(store, table, cycles)?;
        }
        Ok(copy.finish(&mut store.heap, rest))
    }

    /// A FUNARG is a list that holds its variables, so its copy has variables of its own.
    #[inline(never)]
    fn wrapper(
        &self,
        store: &mut Store,
        list: Pair,
        original: Closure,
        cycles: CycleDetector,
    ) -> Outcome {
        let closure = store
            .heap
            .blank_closure(original.procedure(), original.length())?;
        for (index, item) in original.captured().enumerate() {
            let item = self.part(store, item, cycles)?;
            store.heap.set_captured(closure, index, item);
        }
        let [kind, parameters] = wrapper_parts(list);
        let parts = [
            self.part(store, kind, cycles)?,
            self.part(store, parameters, cycles)?,
        ];
        Ok(store.heap.wrapper(parts, closure)?)
    }

    #[inline(never)]
    fn block(&self, store: &mut Store, original: Block, cycles: CycleDetector) -> Outcome {
        let block = match original.record_type() {
            Some(record_type) => store.heap.blank_record(record_type)?,
            None => store.heap.blank_block(original.length())?,
        };
        if let Some(bits) = original.raw_part() {
            let bits = store.heap.copy_bits(bits)?;
            store.heap.set_raw_part(block, bits);
        }
        for (index, item) in original.items().enumerate() {
            let item = self.part(store, item, cycles)?;
            store.heap.set_item(block, index, item);
        }
        Ok(block.item())
    }

    /// The keys are shared: a copy of one might be another key.
    #[inline(never)]
    fn table(&self, store: &mut Store, original: Table, cycles: CycleDetector) -> Outcome {
        let table = store.heap.copy_table(original)?;
        for entry in table.entries() {
            let value = self.part(store, table.value(entry), cycles)?;
            store.heap.set_value(table, entry, value);
        }
        Ok(table.item())
    }
}
