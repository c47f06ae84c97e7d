//! Reading items, in the order in which `writer` wrote them. It does not collect.
//!
//! It trusts nothing: whatever the bytes, it gives a well-formed item or an error.

use std::collections::{BTreeMap, VecDeque};

use dashu_int::IBig;

use super::errors::{damaged, or_damaged, require, unknown};
use super::externals::Externals;
use super::wire::{Decoder, Kind};
use crate::engine::System;
use crate::heap::Heap;
use crate::item::{Block, BuiltinId, Hash, Item, Name, Pair, RecordType, Table, View};
use crate::store::{Names, Outcome, hashing, interrupt};

/// How far one mention may lie within others, as a name does within a record's type.
const NESTING_LIMIT: usize = 2;

pub struct Reader<'a, 'image> {
    pub(super) system: &'a mut System,
    pub(super) decoder: &'a mut Decoder<'image>,
    externals: &'a Externals<'image>,
    numbered: Vec<Item>,
    /// Each with the number of items, or of entries, that it is to have.
    unfilled: VecDeque<(Item, usize)>,
    /// Each with the old hashes of its edited keys, by position.
    unindexed: Vec<(Table, BTreeMap<usize, u32>)>,
    /// For each entry point of COMPILE: the first pair of its list, and the image's pair for that.
    unchecked: Vec<(Pair, Pair)>,
    /// Whether it has made a name that the collector may free.
    pub(super) has_made_unlisted: bool,
}

impl<'a, 'image> Reader<'a, 'image> {
    pub fn new(
        system: &'a mut System,
        decoder: &'a mut Decoder<'image>,
        externals: &'a Externals<'image>,
    ) -> Self {
        Reader {
            system,
            decoder,
            externals,
            numbered: Vec::new(),
            unfilled: VecDeque::new(),
            unindexed: Vec::new(),
            unchecked: Vec::new(),
            has_made_unlisted: false,
        }
    }

    /// Reads an item and everything in it.
    pub fn whole(&mut self) -> Outcome {
        let whole = self.mention(0)?;
        while let Some((item, count)) = self.unfilled.pop_front() {
            interrupt::check()?;
            self.fill(item, count)?;
        }
        while let Some((own, given)) = self.unchecked.pop() {
            self.adopt(own, given)?;
        }
        for (table, edited) in self.unindexed.drain(..) {
            reindex(&self.system.store.heap, table, &edited);
        }
        Ok(whole)
    }

    pub(super) fn name(&mut self) -> Outcome<Name> {
        or_damaged(self.whole()?.as_name())
    }

    #[inline]
    fn fill(&mut self, item: Item, count: usize) -> Outcome<()> {
        let view = item.view();
        for index in 0..count {
            let part = self.mention(0)?;
            let heap = &mut self.system.store.heap;
            match view {
                View::Pair(pair) if index == 0 => heap.set_head(pair, part),
                View::Pair(pair) => heap.set_tail(pair, part),
                View::Vector(vector) => heap.set_element(vector, index, part),
                View::Block(block) => heap.set_item(block, index, part),
                View::Closure(closure) => heap.set_captured(closure, index, part),
                View::Table(table) => {
                    // The key may not be filled yet, so its true hash has to wait.
                    let (hash, value) = (Hash::of_word(0), self.mention(0)?);
                    self.system.store.heap.add_entry(table, hash, part, value)?;
                }
                _ => unreachable!("nothing else is queued"),
            }
        }
        Ok(())
    }

    #[inline]
    fn mention(&mut self, depth: usize) -> Outcome {
        let (decoder, heap) = (&mut *self.decoder, &mut self.system.store.heap);
        let item = match decoder.kind()? {
            Kind::Nil => return Ok(Item::NIL),
            Kind::True => return Ok(Item::TRUE),
            Kind::Integer => return Ok(heap.integer(decoder.take()?)?),
            Kind::Real => return Ok(heap.real(decoder.take()?)?),
            Kind::Character => return or_damaged(char::from_u32(decoder.take()?).map(Item::from)),
            Kind::File => {
                let file = self.externals.file(decoder.take()?)?;
                self.system.store.files.extend(file.as_file());
                return Ok(file);
            }
            Kind::Again => return or_damaged(self.numbered.get(decoder.take::<usize>()?).copied()),
            Kind::Octal => return self.octal(depth),
            Kind::Pair => {
                let pair = heap.cons(Item::NIL, Item::NIL)?;
                self.queued(pair.item(), 2)
            }
            kind => self.introduction(kind, depth)?,
        };
        self.numbered.push(item);
        Ok(item)
    }

    #[inline(never)]
    fn nested(&mut self, depth: usize) -> Outcome {
        match depth {
            NESTING_LIMIT => Err(damaged()),
            _ => self.mention(depth + 1),
        }
    }

    #[inline]
    fn queued(&mut self, item: Item, count: usize) -> Item {
        self.unfilled.push_back((item, count));
        item
    }

    fn introduction(&mut self, kind: Kind, depth: usize) -> Outcome {
        let (decoder, store) = (&mut *self.decoder, &mut self.system.store);
        let heap = &mut store.heap;
        Ok(match kind {
            Kind::Big => heap.big_integer(&IBig::from_le_bytes(decoder.take()?))?,
            Kind::Short => heap.short_string(&Vec::from_iter(decoder.take::<&str>()?.chars()))?,
            Kind::Text => heap.string_from(decoder.take()?)?.item(),
            Kind::Bits => {
                let (length, bytes): (usize, &[u8]) = decoder.take()?;
                require(bytes.len() == length.div_ceil(8))?;
                heap.bits(length, bytes.chunks(8).map(word_of))?.item()
            }
            Kind::Builtin => {
                let text = decoder.take()?;
                self.builtin(text)?.into()
            }
            Kind::Name | Kind::PrivateName | Kind::UnlistedName => self.new_name(kind)?.item(),
            Kind::PlacedPair => {
                let place = self.externals.place(decoder.take()?)?;
                let pair = store.cons_at(Item::NIL, Item::NIL, Some(place))?;
                self.queued(pair.item(), 2)
            }
            Kind::Vector => {
                let vector = heap.blank_vector(decoder.count()?)?;
                self.queued(vector.item(), vector.length())
            }
            Kind::Table => {
                let (table, count) = (heap.table(decoder.take()?)?, decoder.count()?);
                self.unindexed.push((table, BTreeMap::new()));
                self.queued(table.item(), count)
            }
            Kind::EditedTable => {
                let (table, count) = (heap.table(false)?, decoder.count()?);
                self.unindexed.push((table, decoder.take()?));
                self.queued(table.item(), count)
            }
            Kind::Block => {
                let block = heap.blank_block(decoder.count()?)?;
                self.block(block, depth)?
            }
            Kind::Record => {
                let record_type = or_damaged(self.nested(depth)?.as_record_type())?;
                let record = self.system.store.heap.blank_record(record_type)?;
                self.block(record, depth)?
            }
            Kind::RecordType => self.record_type(depth)?.item(),
            Kind::Compiled => self.entry_point(depth)?,
            Kind::Closure => {
                let count = decoder.count()?;
                let procedure = or_damaged(self.nested(depth)?.as_pair())?;
                let closure = self.system.store.heap.blank_closure(procedure, count)?;
                self.queued(closure.item(), count)
            }
            Kind::LexicalName => {
                let (text, scoping) = decoder.take()?;
                self.has_made_unlisted = true;
                store.names.fresh_variable(text, scoping)?.item()
            }
            Kind::Generator => {
                let generator = heap.blank_generator()?;
                if let Some(call) = self.nested(depth)?.as_pair() {
                    self.system.store.heap.set_call(generator, call);
                }
                generator.item()
            }
            Kind::Nil
            | Kind::True
            | Kind::Integer
            | Kind::Real
            | Kind::Character
            | Kind::File
            | Kind::Again
            | Kind::Octal
            | Kind::Pair => unreachable!("it has been dealt with"),
        })
    }

    fn octal(&mut self, depth: usize) -> Outcome {
        let value = self.nested(depth)?;
        match value.view() {
            View::Small(_) | View::Big(_) => Ok(self.system.store.heap.octal(value)?),
            _ => Err(damaged()),
        }
    }

    /// The engines trust that an entry point has a LAMBDA, FLAMBDA or NLAMBDA list. The image's
    /// pair is not filled yet, and might be shared with data, so the list starts with a new one.
    fn entry_point(&mut self, depth: usize) -> Outcome {
        let (name, given) = (
            self.nested(depth)?,
            or_damaged(self.nested(depth)?.as_pair())?,
        );
        or_damaged(name.as_short())?;
        let heap = &mut self.system.store.heap;
        let own = heap.cons(Name::LAMBDA.item(), Item::NIL)?;
        self.unchecked.push((own, given));
        Ok(heap.compiled(name, own.item())?)
    }

    fn adopt(&mut self, own: Pair, given: Pair) -> Outcome<()> {
        or_damaged(given.item().procedure_list())?;
        let store = &mut self.system.store;
        store.heap.set_head(own, given.head());
        store.heap.set_tail(own, given.tail());
        if let Some(place) = store.place(given) {
            store.set_place(own, place);
        }
        Ok(())
    }

    fn builtin(&self, text: &str) -> Outcome<BuiltinId> {
        (self.system.store.find_builtin(text)).ok_or_else(|| unknown("a built-in", text))
    }

    fn new_name(&mut self, kind: Kind) -> Outcome<Name> {
        let (names, text) = (&mut self.system.store.names, self.decoder.take()?);
        let name = match kind {
            Kind::PrivateName => names.add(text)?,
            Kind::UnlistedName => {
                self.has_made_unlisted = true;
                names.fresh(text)?
            }
            _ => return or_damaged(Some(names.intern(text)?).filter(|name| !name.is_mark())),
        };
        if self.decoder.take()? {
            self.system
                .builtins
                .make_twin(&self.system.store.names, name, self.builtin(text)?);
        }
        Ok(name)
    }

    fn block(&mut self, block: Block, depth: usize) -> Outcome {
        if let Some(raw_part) = self.nested(depth)?.as_bits() {
            self.system.store.heap.set_raw_part(block, raw_part);
        }
        Ok(self.queued(block.item(), block.length()))
    }

    fn record_type(&mut self, depth: usize) -> Outcome<RecordType> {
        let names = (0..=self.decoder.count()?).map(|_| or_damaged(self.nested(depth)?.as_name()));
        let names: Vec<Name> = names.collect::<Outcome<_>>()?;
        let store = &mut self.system.store;
        if self.externals.shares_record_types
            && let Some(declared) = declared_type(&store.names, &names)
        {
            return Ok(declared);
        }
        let names: Vec<Item> = names.into_iter().map(Name::item).collect();
        Ok(store.heap.record_type(&names)?)
    }
}

/// The record type with these names, if it has been declared as a property of the first.
fn declared_type(table: &Names, names: &[Name]) -> Option<RecordType> {
    let (type_name, fields) = names.split_first()?;
    let entries = table.properties(*type_name).elements();
    entries
        .filter_map(|entry| entry.as_pair()?.tail().as_record_type())
        .find(|known| {
            let same_fields = known.field_names().eq(fields.iter().map(|it| it.item()));
            known.name() == type_name.item() && same_fields
        })
}

fn reindex(heap: &Heap, table: Table, edited: &BTreeMap<usize, u32>) {
    let filed = |position| edited.get(&position).copied().map(Hash::from_bits);
    hashing::reindex(heap, table, filed);
}

fn word_of(bytes: &[u8]) -> u64 {
    (bytes.iter().rev()).fold(0, |word, &byte| word << 8 | u64::from(byte))
}
