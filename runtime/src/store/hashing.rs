//! Hashes that agree with EQUAL, and those that agree with EQ.
//!
//! A table that goes by EQUAL hashes only the first parts of each key, which is cheap however much
//! the key leads to. Where too many keys have the same shallow hash, it hashes the whole of them
//! instead. To remember which in one word, it sorts shallow hashes into classes, and marks a class
//! as *crowded*.

use std::cell::Cell;

use super::Store;
use super::digests::{self, digest};
use super::shallow_hash::ShallowHasher;
use crate::heap::Heap;
use crate::item::{Hash, Item, Table};

/// More keys than this with one hash are a crowd.
const MOST_ALIKE: usize = 8;

/// One for each bit of a small integer that is not negative.
const CLASSES: u32 = 62;

/// What HASH gives. It depends on no address, and on no numbering of names or built-ins.
pub fn standard(store: &Store, item: Item) -> u32 {
    let spellings = Some(store);
    digest(ShallowHasher { spellings }.of(item)) as u32
}

/// The hash of `key` in `table`, which goes by EQUAL.
#[inline]
pub fn by_contents(table: Table, key: Item) -> Hash {
    let hash = shallow_hash(key);
    match table.crowded_classes() & class_of(hash) {
        0 => hash,
        _ => Hash::of_word(digests::of_whole(key)),
    }
}

#[inline]
fn class_of(hash: Hash) -> usize {
    1 << (hash.bits() % CLASSES)
}

#[inline]
fn shallow_hash(key: Item) -> Hash {
    Hash::of_word(match key.as_text() {
        Some(text) => digest(text.chars()),
        None => ShallowHasher { spellings: None }.of(key),
    })
}

/// The hash of `key` in a table that goes by EQ.
#[inline]
pub fn by_identity(key: Item) -> Hash {
    if goes_by_value(key) {
        shallow_hash(key)
    } else {
        Hash::of_word(key.bits())
    }
}

/// Follows the adding of a key with `hash`. If that has made a crowd, its keys are filed again.
#[inline]
pub fn relieve_crowding(heap: &Heap, table: Table, hash: Hash) {
    let is_new = !table.is_by_identity() && table.crowded_classes() & class_of(hash) == 0;
    if is_new && table.candidates(hash).nth(MOST_ALIKE).is_some() {
        heap.mark_crowded(table, class_of(hash));
        let filed = filed_hashes(table);
        // A key that has been edited stays where it is, to be found if the edit is undone.
        rehash_by_position(heap, table, |position, key| match filed[position] {
            old if old == shallow_hash(key) => by_contents(table, key),
            old => old,
        });
    }
}

/// Makes the index of `table` again from its entries, after its keys have got other words. The key
/// at a position for which `edited` has a hash goes under that, whatever it now holds.
pub fn reindex(heap: &Heap, table: Table, edited: impl Fn(usize) -> Option<Hash>) {
    if table.is_by_identity() {
        return heap.rehash(table, by_identity);
    }
    rehash_by_position(heap, table, |position, key| {
        edited(position).unwrap_or_else(|| by_contents(table, key))
    });
    for hash in filed_hashes(table) {
        relieve_crowding(heap, table, hash);
    }
}

fn filed_hashes(table: Table) -> Vec<Hash> {
    (table.entries().map(|entry| table.link(entry).hash)).collect()
}

fn rehash_by_position(heap: &Heap, table: Table, hash: impl Fn(usize, Item) -> Hash) {
    // The keys are hashed once each, in their order.
    let position = Cell::new(0);
    heap.rehash(table, |key| hash(position.replace(position.get() + 1), key));
}

#[inline]
fn goes_by_value(key: Item) -> bool {
    key.is_object_or_real() && (key.is_number() || key.as_short().is_some())
}

#[cfg(test)]
mod tests {
    use rustc_hash::FxHashSet;

    use super::*;
    use crate::item::Name;

    /// HASH cannot show this, since it must be the same in every run.
    #[test]
    fn items_that_are_equal_only_to_themselves_have_hashes_of_their_own() {
        let heap = &mut Store::new(1 << 20, None).unwrap().heap;
        let procedure = heap.list(&[Name::LAMBDA.item(), Item::NIL]).unwrap();
        let mut hashes = FxHashSet::default();
        for _ in 0..500 {
            let generator = heap.blank_generator().unwrap().item();
            let entry = heap.compiled(Item::NIL, procedure).unwrap();
            for item in [generator, entry] {
                let keys = [item, heap.list(&[item]).unwrap()];
                hashes.extend(keys.map(|key| shallow_hash(key).bits()));
            }
        }
        assert_eq!(hashes.len(), 2000);
    }
}
