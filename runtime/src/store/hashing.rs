//! Hashes that agree with EQUAL, and those that agree with EQ.

use super::Store;
use super::digests::{Contents, digest};
use crate::heap::Heap;
use crate::item::{Hash, Item, Table};

/// What HASH gives. It depends on no address, and on no numbering of names or built-ins.
pub fn standard(store: &Store, item: Item) -> u32 {
    let spellings = Some(store);
    digest(Contents { spellings }.of(item)) as u32
}

/// The hash of `key` in a table that goes by EQUAL.
#[inline]
pub fn by_contents(key: Item) -> Hash {
    Hash::of_word(match key.as_text() {
        Some(text) => digest(text.chars()),
        None => Contents { spellings: None }.of(key),
    })
}

/// The hash of `key` in a table that goes by EQ.
#[inline]
pub fn by_identity(key: Item) -> Hash {
    if goes_by_value(key) {
        by_contents(key)
    } else {
        Hash::of_word(key.bits())
    }
}

/// Makes the index of `table` again from its entries, after its keys have got other words.
pub fn reindex(heap: &Heap, table: Table) {
    match table.is_by_identity() {
        true => heap.rehash(table, by_identity),
        false => heap.rehash(table, by_contents),
    }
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
                hashes.extend(keys.map(|key| format!("{:?}", by_contents(key))));
            }
        }
        assert_eq!(hashes.len(), 2000);
    }
}
