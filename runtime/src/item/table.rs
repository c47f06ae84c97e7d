//! Hash tables: their layout, and reading them. `heap/chains.rs` changes them.
//!
//! A table's entries lie in a vector in the order of their insertion. Each is a key, a value and
//! a [`Link`], or three NILs once it has been removed. The links and the buckets make chains, in
//! which newer entries come first. They are only an index: they hold hashes, and no address.
//!
//! A hash may depend on where its key was, or on the index of a name. So whoever loads a heap at
//! other addresses calls `store::hashing::reindex` on each table, once every item is in place.

use super::object::handle;
use super::{Bits, Item, Object, Type, Vector};

handle!(
    /// A hash table.
    Table
);

/// A key's hash, in 31 bits.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Hash(u32);

impl Hash {
    pub const BITS: u32 = 31;
    /// 2^63 over the golden ratio, which spreads a run of small integers evenly.
    pub const MULTIPLIER: u64 = 0x4F1B_BCDC_BFA5_3E0B;
    /// The high half of a word is first mixed into the low. Otherwise the multiples of a large
    /// Fibonacci number would all have much the same hash.
    pub const FOLD: u32 = 32;

    #[inline]
    pub fn of_word(word: u64) -> Hash {
        let word = word ^ word >> Hash::FOLD;
        Hash((word.wrapping_mul(Hash::MULTIPLIER) >> (64 - Hash::BITS)) as u32)
    }

    pub(crate) fn bits(self) -> u32 {
        self.0
    }

    pub(crate) fn from_bits(bits: u32) -> Hash {
        Hash(bits & ((1 << Hash::BITS) - 1))
    }
}

/// The position in a table's vector just past an entry, so that 0 can end a chain.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Entry(pub(crate) usize);

impl Entry {
    pub const WORDS: usize = 3;
    // How far back from its end each part is.
    pub const KEY: usize = 3;
    pub const VALUE: usize = 2;
    pub const LINK: usize = 1;
}

/// A small integer, whose word has an entry's hash in its high half and the next entry in its low.
#[derive(Clone, Copy)]
pub(crate) struct Link {
    pub hash: Hash,
    pub next: Entry,
}

impl Link {
    #[inline]
    pub fn item(self) -> Item {
        Item(u64::from(self.hash.0) << 32 | Item::count(self.next.0).0)
    }
}

impl Table {
    pub const ENTRIES: usize = 0;
    /// A bit string, with 32 bits for the first entry of each chain.
    pub const BUCKETS: usize = 1;
    pub const COUNT: usize = 2;
    /// The newest entry, and the position before which all have been removed.
    pub(crate) const END: usize = 3;
    pub(crate) const START: usize = 4;
    pub(crate) const BY_IDENTITY: usize = 5;
    /// How many collections there had been when the addresses of keys were last hashed, and the
    /// position before which no key was young then.
    pub(crate) const STAMP: usize = 6;
    pub(crate) const SETTLED: usize = 7;
    /// A bit for each class of keys that are hashed whole: see `store::hashing`.
    pub(crate) const CROWDED: usize = 8;
    pub(crate) const FIELDS: usize = 9;

    #[inline]
    pub(crate) fn number(self, field: usize) -> usize {
        (self.0.word(field) >> 1) as usize
    }

    #[inline]
    pub(crate) fn vector(self) -> Vector {
        Vector(Object(self.0.field(Table::ENTRIES)))
    }

    #[inline]
    pub(crate) fn buckets(self) -> Bits {
        Bits(Object(self.0.field(Table::BUCKETS)))
    }

    #[inline]
    pub(crate) fn bucket(self, hash: Hash) -> *mut u32 {
        let buckets = self.buckets();
        let index = (hash.0 as usize * (buckets.length() / 32)) >> Hash::BITS;
        buckets.first_word().cast::<u32>().wrapping_add(index)
    }

    #[inline]
    pub(crate) fn first_in_chain(self, hash: Hash) -> Entry {
        // SAFETY: a hash is below 2^31, so its bucket is one of the table's.
        Entry(unsafe { *self.bucket(hash) } as usize)
    }

    #[inline]
    pub(crate) fn link(self, entry: Entry) -> Link {
        let word = self.vector().0.word(entry.0 - Entry::LINK);
        Link {
            hash: Hash((word >> 32) as u32),
            next: Entry((word as u32 >> 1) as usize),
        }
    }

    #[inline]
    pub fn count(self) -> usize {
        self.number(Table::COUNT)
    }

    #[inline]
    pub fn is_by_identity(self) -> bool {
        !self.0.field(Table::BY_IDENTITY).is_nil()
    }

    #[inline]
    pub(crate) fn crowded_classes(self) -> usize {
        self.number(Table::CROWDED)
    }

    #[inline]
    pub fn key(self, entry: Entry) -> Item {
        self.vector().0.field(entry.0 - Entry::KEY)
    }

    #[inline]
    pub fn value(self, entry: Entry) -> Item {
        self.vector().0.field(entry.0 - Entry::VALUE)
    }

    /// The entries whose keys have `hash`.
    #[inline]
    pub fn candidates(self, hash: Hash) -> impl Iterator<Item = Entry> {
        let mut next = self.first_in_chain(hash);
        std::iter::from_fn(move || {
            while next.0 != 0 {
                let link = self.link(next);
                let entry = std::mem::replace(&mut next, link.next);
                if link.hash == hash {
                    return Some(entry);
                }
            }
            None
        })
    }

    /// The entries, oldest first.
    pub fn entries(self) -> impl DoubleEndedIterator<Item = Entry> {
        self.entries_after(Entry(self.number(Table::START)))
    }

    pub fn entries_after(self, entry: Entry) -> impl DoubleEndedIterator<Item = Entry> {
        let (vector, end) = (self.vector(), self.number(Table::END));
        (entry.0 / Entry::WORDS..end / Entry::WORDS)
            .map(|index| Entry((index + 1) * Entry::WORDS))
            .filter(move |entry| !vector.0.field(entry.0 - Entry::LINK).is_nil())
    }
}

impl Item {
    #[inline]
    pub fn as_table(self) -> Option<Table> {
        self.as_typed(Type::TABLE).map(Table)
    }

    /// Whether it is a small integer, or an immediate that is no number. Every table hashes such
    /// a key by its word.
    #[inline]
    pub fn is_plain(self) -> bool {
        self.0 & 1 == 0 || self.0 & super::tag::MASK == super::tag::MASK
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_multiples_of_a_step_fall_in_many_buckets() {
        const BUCKET_BITS: u32 = 15;
        let fibonacci = std::iter::successors(Some((1, 2)), |&(a, b)| Some((b, a + b)));
        let powers = (0..48)
            .map(|n| 1 << n)
            .chain((0..15).map(|n| 10_usize.pow(n)));
        for step in fibonacci.map(|pair| pair.0).take(68).chain(powers) {
            let mut lengths = vec![0_usize; 1 << BUCKET_BITS];
            for key in (0..1 << 14).map(|n| Item::count(n * step)) {
                lengths[(Hash::of_word(key.bits()).0 >> (Hash::BITS - BUCKET_BITS)) as usize] += 1;
            }
            let chain = lengths.iter().map(|length| length * length).sum::<usize>() >> 14;
            assert!(chain < 128, "a key's chain has {chain} multiples of {step}");
        }
    }
}
