//! Hashes that agree with EQUAL, and those that agree with EQ.
//!
//! A table that goes by EQUAL starts by taking a [glance](super::glance) at each key, which is cheap
//! however much the key leads to. Once too many keys look alike at a glance, the table becomes
//! *thorough*, and [digests](super::digests) the whole of each.

use std::cell::Cell;

use super::Store;
use super::digests::{self, digest};
use super::glance::Glance;
use crate::heap::Heap;
use crate::item::{Hash, Item, Table};

/// The most keys that may share a hash in a table that is not thorough.
const MOST_ALIKE: usize = 8;

/// What HASH gives. It depends on no address, and on no numbering of names or built-ins.
pub fn standard(store: &Store, item: Item) -> u32 {
    let spellings = Some(store);
    digest(Glance { spellings }.of(item)) as u32
}

/// The hash of `key` in `table`, which goes by EQUAL.
#[inline]
pub fn by_contents(table: Table, key: Item) -> Hash {
    match table.is_thorough() {
        true => Hash::of_word(digests::of_whole(key)),
        false => at_a_glance(key),
    }
}

#[inline]
fn at_a_glance(key: Item) -> Hash {
    Hash::of_word(match key.as_text() {
        Some(text) => digest(text.chars()),
        None => Glance { spellings: None }.of(key),
    })
}

/// The hash of `key` in a table that goes by EQ.
#[inline]
pub fn by_identity(key: Item) -> Hash {
    if goes_by_value(key) {
        at_a_glance(key)
    } else {
        Hash::of_word(key.bits())
    }
}

/// Follows the adding of a key with `hash`. It makes `table` thorough if it has to be.
#[inline]
pub fn relieve_crowding(heap: &Heap, table: Table, hash: Hash) {
    if is_crowded(table, hash) {
        heap.make_thorough(table);
        heap.rehash(table, |key| by_contents(table, key));
    }
}

/// Makes the index of `table` again from its entries, after its keys have got other words. The key
/// at a position for which `filed` has a hash goes under that, whatever it now holds.
pub fn reindex(heap: &Heap, table: Table, filed: impl Fn(usize) -> Option<Hash>) {
    if table.is_by_identity() {
        return heap.rehash(table, by_identity);
    }
    let rehash = || {
        // The keys are hashed in their order.
        let position = Cell::new(0);
        heap.rehash(table, |key| {
            filed(position.replace(position.get() + 1)).unwrap_or_else(|| by_contents(table, key))
        });
    };
    rehash();
    if (table.entries()).any(|entry| is_crowded(table, table.link(entry).hash)) {
        heap.make_thorough(table);
        rehash();
    }
}

#[inline]
fn is_crowded(table: Table, hash: Hash) -> bool {
    let can_improve = !table.is_by_identity() && !table.is_thorough();
    can_improve && table.candidates(hash).nth(MOST_ALIKE).is_some()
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
                hashes.extend(keys.map(|key| at_a_glance(key).bits()));
            }
        }
        assert_eq!(hashes.len(), 2000);
    }
}
