//! The heap verifier, which runs under stress as a collection begins.
//!
//! It finds where every pair and object starts, and then holds each slot and each root to that. So
//! a fault in a barrier or a stack map is reported at once, and not when a program trips over it.
//! Dead objects are checked too: until a collection frees them, they are as sound as live ones.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::{Heap, Space, WORD};
use crate::item::{Block, Closure, Entry, Header, Item, Object, Table, Text, Type, tag};

/// A map of a heap that has been found sound.
pub(super) struct Census {
    /// The old space and the nursery: for each word, the item that starts there.
    spaces: [(Space, Vec<Option<Item>>); 2],
    large: FxHashSet<Item>,
    names: usize,
}

impl Census {
    /// Checks the whole of `heap`, whose system has that many `names`.
    ///
    /// # Panics
    /// If the heap is not sound.
    pub fn take(heap: &Heap, names: usize) -> Census {
        let large = |&start: &usize| Object::at(start as *mut Item).item();
        let census = Census {
            spaces: [heap.old, heap.young()].map(|space| (space, starts(space))),
            large: heap.large.keys().map(large).collect(),
            names,
        };
        let remembered: FxHashSet<usize> = heap.remembered_slots().collect();
        for holder in census.contents() {
            for slot in slots(holder).step_by(WORD) {
                let item = word_at(slot);
                require(census.knows(item), "a slot holds no item", item);
                let is_from_old = heap.is_young(item) && !heap.is_young(holder);
                let is_missed = is_from_old && !remembered.contains(&slot);
                require(!is_missed, "the write barrier missed a store", item);
            }
        }
        for object in census.contents().filter_map(Item::as_object) {
            let fault = "an object does not have the shape of its type";
            require(is_well_formed(object), fault, object.item());
        }
        census
    }

    /// Checks a root. It may already have been moved to one of the `copies`.
    #[cold]
    pub fn check_root(&self, root: Item, copies: Range<usize>) {
        let is_copy = root.is_pointer() && copies.contains(&(root.bits() as usize));
        let is_marker = root == Item::NO_VALUE || root.bits() as u8 == tag::FRAME;
        let is_sound = is_copy || is_marker || self.knows(root);
        require(is_sound, "a root holds no item", root);
    }

    fn contents(&self) -> impl Iterator<Item = Item> {
        let small = self.spaces.iter().flat_map(|(_, starts)| starts).flatten();
        small.chain(&self.large).copied()
    }

    /// Whether `word` is an item that a program may hold.
    fn knows(&self, word: Item) -> bool {
        if word.is_pointer() {
            let starts_there = |(space, starts): &(Space, Vec<_>)| {
                let index = (word.bits() as usize).wrapping_sub(space.start) / WORD;
                starts.get(index) == Some(&Some(word))
            };
            return self.spaces.iter().any(starts_there) || self.large.contains(&word);
        }
        match word.bits() as u8 {
            _ if word.bits() & tag::MASK != tag::MASK => true,
            tag::CONSTANT => word == Item::NIL || word == Item::TRUE,
            tag::NAME => word.as_name().is_some_and(|it| it.index() < self.names),
            tag::CHARACTER => word.as_character().is_some(),
            other => other == tag::BUILTIN || other == tag::FILE,
        }
    }
}

pub fn require(holds: bool, fault: &str, word: Item) {
    assert!(holds, "heap verifier: {fault} ({:#x})", word.bits());
}

fn word_at(address: usize) -> Item {
    // SAFETY: every address here is that of a word in a space's used part, or in a large object.
    unsafe { *(address as *const Item) }
}

fn starts(space: Space) -> Vec<Option<Item>> {
    let mut starts = vec![None; space.used() / WORD];
    let mut address = space.start;
    while address < space.top {
        let first = word_at(address);
        let (tag, words) = match Header::from_word(first) {
            Some(header) => (tag::OBJECT, 1 + header.length()),
            None => (tag::PAIR, 2),
        };
        starts[(address - space.start) / WORD] = Some(Item::from_bits(address as u64 + tag));
        address += words * WORD;
        require(address <= space.top, "an object overruns its space", first);
    }
    starts
}

/// The addresses of the items in a pair or an object.
fn slots(holder: Item) -> Range<usize> {
    let start = (holder.bits() & !tag::MASK) as usize;
    match holder.as_object().map(Object::header) {
        None => start..start + 2 * WORD,
        Some(header) if header.kind().holds_items() => {
            start + WORD..start + (1 + header.length()) * WORD
        }
        Some(_) => start..start,
    }
}

/// Whether `object` is as its handle and native code assume. Its slots are known to hold items.
fn is_well_formed(object: Object) -> bool {
    let (item, length) = (object.item(), object.header().length());
    let number = |index| object.field(index).bits() as usize;
    let is_of = |index, kind| type_of(object.field(index)) == Some(kind);
    match object.header().kind() {
        Type::VECTOR => true,
        Type::REAL => length == 1 && item.as_real().and_then(Item::immediate_real).is_none(),
        Type::STACK_HANDLE => length == 1,
        Type::CHARACTERS => length > 0 && length == 1 + number(0).div_ceil(2),
        Type::BITS => length > 0 && length == 1 + number(0).div_ceil(64),
        Type::POSITIVE_BIG | Type::NEGATIVE_BIG => length > 0 && number(length - 1) != 0,
        Type::STRING => {
            let fits = |text: Text| text.length() <= text.buffer().characters().len();
            length == 2 && is_of(Text::BUFFER, Type::CHARACTERS) && fits(Text(object))
        }
        Type::OCTAL => {
            let is_big = || is_of(0, Type::POSITIVE_BIG) || is_of(0, Type::NEGATIVE_BIG);
            length == 1 && (object.field(0).as_small().is_some() || is_big())
        }
        Type::COMPILED => length == 3 && object.field(1).is_pair(),
        Type::CLOSURE => {
            length >= Closure::FIRST_CAPTURED && object.field(Closure::PROCEDURE).is_pair()
        }
        Type::RECORD_TYPE => length > 0,
        Type::GENERATOR => {
            length == 2 && (object.field(0).as_object().is_none() || is_of(0, Type::STACK_HANDLE))
        }
        Type::BLOCK => length >= Block::FIRST_ITEM && is_sound_block(Block(object)),
        Type::TABLE => {
            let has_storage =
                || is_of(Table::ENTRIES, Type::VECTOR) && is_of(Table::BUCKETS, Type::BITS);
            length == Table::FIELDS && has_storage() && is_sound_table(Table(object))
        }
        _ => false,
    }
}

fn type_of(item: Item) -> Option<Type> {
    item.as_object().map(|object| object.header().kind())
}

fn is_sound_block(block: Block) -> bool {
    let is_nil = |field| block.0.field(field).is_nil();
    let has_its_fields = match block.record_type() {
        Some(record_type) => record_type.field_count() == block.length(),
        None => is_nil(Block::TYPE),
    };
    has_its_fields && (is_nil(Block::RAW_PART) || block.raw_part().is_some())
}

/// Its count is not checked: a table that was copied to be repacked shares the old storage.
fn is_sound_table(table: Table) -> bool {
    let [start, end] = [Table::START, Table::END].map(|field| table.number(field));
    start <= end
        && end <= table.vector().length()
        && table.count() * Entry::WORDS <= end - start
        && table.buckets().length() >= u32::BITS as usize
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::heap::{Collector, Generation, SharedRegisters};
    use crate::item::Pair;

    /// A heap with one pair in it, which is old.
    fn heap_and_old_pair() -> (Heap, Pair) {
        let mut heap = Heap::new(SharedRegisters::new().unwrap(), 1 << 20, Some(1)).unwrap();
        let mut root = heap.cons(Item::NIL, Item::NIL).unwrap().item();
        let mut collector = Collector::begin(&mut heap, Generation::Minor, 0);
        collector.visit_mut(&mut root);
        collector.drain();
        collector.finish();
        (heap, root.as_pair().unwrap())
    }

    #[test]
    fn a_sound_heap_is_mapped() {
        let (mut heap, old) = heap_and_old_pair();
        let young = heap.string_from("text").unwrap().item();
        heap.set_head(old, young);
        let census = Census::take(&heap, 0);
        assert!(census.knows(old.item()) && census.knows(young));
        assert!(!census.knows(Item::from_bits(old.item().bits() + WORD as u64)));
    }

    #[test]
    #[should_panic(expected = "the write barrier missed a store")]
    fn a_store_that_was_not_remembered_is_found() {
        let (mut heap, old) = heap_and_old_pair();
        let young = heap.cons(Item::NIL, Item::NIL).unwrap();
        heap.set_head(old, young.item());
        heap.registers.remembered_top.set(heap.remembered.start());
        Census::take(&heap, 0);
    }

    #[test]
    #[should_panic(expected = "a root holds no item")]
    fn a_root_that_a_collection_missed_is_found() {
        let (mut heap, _) = heap_and_old_pair();
        let mut stale = heap.cons(Item::NIL, Item::NIL).unwrap().item();
        Collector::begin(&mut heap, Generation::Minor, 0).finish();
        Collector::begin(&mut heap, Generation::Minor, 0).visit_mut(&mut stale);
    }

    #[test]
    #[should_panic(expected = "does not have the shape of its type")]
    fn a_string_longer_than_its_buffer_is_found() {
        let (mut heap, _) = heap_and_old_pair();
        let text = heap.string_from("text").unwrap();
        text.0.set_immediate(Text::LENGTH, Item::count(5));
        Census::take(&heap, 0);
    }
}
