//! Making and changing hash tables, whose layout `item/table.rs` describes.
//!
//! The collector knows nothing of them. A table that hashes addresses mends its own chains when
//! it is next asked for such a key. A minor collection moves only keys that were young, which are
//! among the newest entries, so the rest of a big table is left alone.

use super::{Allocated, Heap};
use crate::item::{Entry, Hash, Item, Link, Table, Type};

const LEAST_CAPACITY: usize = 4;

/// Two buckets for each entry keep the chains short.
const BUCKET_BITS_PER_ENTRY: usize = 64;

impl Heap {
    pub fn table(&mut self, by_identity: bool) -> Allocated<Table> {
        let mut fields = [Item::count(0); Table::FIELDS];
        fields[Table::BY_IDENTITY] = by_identity.into();
        fields[Table::STAMP] = Item::count(self.collections);
        [fields[Table::ENTRIES], fields[Table::BUCKETS]] = self.table_storage(0)?;
        self.record(Type::TABLE, &fields).map(Table)
    }

    /// A table with the same keys and values.
    pub fn copy_table(&mut self, table: Table) -> Allocated<Table> {
        let fields: [Item; Table::FIELDS] = std::array::from_fn(|index| table.0.field(index));
        let copy = self.record(Type::TABLE, &fields).map(Table)?;
        self.repack(copy).map(|()| copy)
    }

    #[inline]
    pub fn set_value(&mut self, table: Table, entry: Entry, value: Item) {
        self.set_element(table.vector(), entry.0 - Entry::VALUE, value);
    }

    /// Adds a key that `table` has just been found not to have.
    #[inline]
    pub fn add_entry(&mut self, table: Table, hash: Hash, key: Item, value: Item) -> Allocated<()> {
        if table.number(Table::END) == table.vector().length() {
            self.repack(table)?;
        }
        let entry = Entry(table.number(Table::END) + Entry::WORDS);
        self.fill_entry(table, entry, hash, key, value);
        set_number(table, Table::END, entry.0);
        set_number(table, Table::COUNT, table.count() + 1);
        Ok(())
    }

    pub fn remove_entry(&mut self, table: Table, entry: Entry) -> Allocated<()> {
        let Link { hash, next } = table.link(entry);
        let mut newer = table.first_in_chain(hash);
        if newer == entry {
            set_first_in_chain(table, hash, next);
        } else {
            while table.link(newer).next != entry {
                newer = table.link(newer).next;
            }
            let hash = table.link(newer).hash;
            set_link(table, newer, Link { hash, next });
        }
        for index in entry.0 - Entry::WORDS..entry.0 {
            self.set_element(table.vector(), index, Item::NIL);
        }
        set_number(table, Table::COUNT, table.count() - 1);
        let oldest = table.entries().next();
        let start = oldest.map_or(table.number(Table::END), |oldest| oldest.0 - Entry::WORDS);
        set_number(table, Table::START, start);
        if table.vector().length() > 8 * Entry::WORDS * table.count().max(LEAST_CAPACITY) {
            self.repack(table)?;
        }
        Ok(())
    }

    /// Hashes again each key that a collection may have moved.
    #[inline]
    pub fn follow_keys(&self, table: Table, hash: impl Fn(Item) -> Hash) {
        let stamp = table.number(Table::STAMP);
        if stamp < self.last_major_collection {
            self.rehash(table, hash);
        } else if stamp < self.collections {
            self.rehash_after(table, Entry(table.number(Table::SETTLED)), hash);
            set_number(table, Table::SETTLED, table.number(Table::END));
        }
    }

    /// The caller must then hash the keys of those `classes` again.
    pub(crate) fn mark_crowded(&self, table: Table, classes: usize) {
        set_number(table, Table::CROWDED, table.crowded_classes() | classes);
    }

    /// Makes all the chains of `table` again.
    pub fn rehash(&self, table: Table, hash: impl Fn(Item) -> Hash) {
        self.rehash_after(table, Entry(0), hash);
        let young = table
            .entries()
            .find(|&entry| self.is_young(table.key(entry)));
        let settled = young.map_or(table.number(Table::END), |young| young.0 - Entry::WORDS);
        set_number(table, Table::SETTLED, settled);
    }

    #[inline(never)]
    fn rehash_after(&self, table: Table, settled: Entry, hash: impl Fn(Item) -> Hash) {
        // Taken newest first, each entry is at the front of its chain.
        for entry in table.entries_after(settled).rev() {
            let link = table.link(entry);
            set_first_in_chain(table, link.hash, link.next);
        }
        for entry in table.entries_after(settled) {
            chain(table, entry, hash(table.key(entry)));
        }
        set_number(table, Table::STAMP, self.collections);
    }

    #[inline]
    fn fill_entry(&mut self, table: Table, entry: Entry, hash: Hash, key: Item, value: Item) {
        self.set_element(table.vector(), entry.0 - Entry::KEY, key);
        self.set_value(table, entry, value);
        chain(table, entry, hash);
    }

    /// A vector and buckets with room for twice `count` entries.
    fn table_storage(&mut self, count: usize) -> Allocated<[Item; 2]> {
        let capacity = (2 * count).max(LEAST_CAPACITY);
        let vector = self.blank_vector(capacity * Entry::WORDS)?;
        let buckets = self.blank_bits(capacity * BUCKET_BITS_PER_ENTRY)?;
        Ok([vector.item(), buckets.item()])
    }

    /// Moves the entries to new storage, leaving out the removed ones.
    #[inline(never)]
    fn repack(&mut self, table: Table) -> Allocated<()> {
        let fields: [Item; Table::FIELDS] = std::array::from_fn(|index| table.0.field(index));
        let old = self.record(Type::TABLE, &fields).map(Table)?;
        let [vector, buckets] = self.table_storage(table.count())?;
        self.set_field(table.0, Table::ENTRIES, vector);
        self.set_field(table.0, Table::BUCKETS, buckets);
        let mut end = 0;
        for entry in old.entries() {
            end += Entry::WORDS;
            let hash = old.link(entry).hash;
            self.fill_entry(table, Entry(end), hash, old.key(entry), old.value(entry));
        }
        let removed = old.number(Table::END) - end;
        let settled = old.number(Table::SETTLED).saturating_sub(removed);
        for (field, n) in [
            (Table::START, 0),
            (Table::END, end),
            (Table::SETTLED, settled),
        ] {
            set_number(table, field, n);
        }
        Ok(())
    }
}

/// Puts `entry` at the front of the chain for `hash`.
#[inline]
fn chain(table: Table, entry: Entry, hash: Hash) {
    let next = table.first_in_chain(hash);
    set_link(table, entry, Link { hash, next });
    set_first_in_chain(table, hash, entry);
}

#[inline]
fn set_first_in_chain(table: Table, hash: Hash, entry: Entry) {
    // SAFETY: the bucket is one of the table's, and is raw.
    unsafe { table.bucket(hash).write(entry.0 as u32) }
}

#[inline]
fn set_link(table: Table, entry: Entry, link: Link) {
    table
        .vector()
        .0
        .set_immediate(entry.0 - Entry::LINK, link.item());
}

#[inline]
fn set_number(table: Table, field: usize, n: usize) {
    table.0.set_immediate(field, Item::count(n));
}
