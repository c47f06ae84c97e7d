//! Hashes that agree with EQUAL, and those that agree with EQ.

use std::hash::{BuildHasher, Hash as Hashable};

use dashu_int::IBig;
use rustc_hash::FxBuildHasher;

use super::Store;
use crate::heap::Heap;
use crate::item::{Hash, Item, Table, View};

/// How many parts of a structure are looked at. So a deep or circular one has a hash too.
const PART_LIMIT: usize = 256;

/// How many characters or words are looked at in a part that uses up its share. Each entry of a
/// table is looked at, and all may hold the same long string.
const GLIMPSE: usize = 256;

/// What HASH gives. It depends on no address, and on no numbering of names or built-ins.
pub fn standard(store: &Store, item: Item) -> u64 {
    Contents {
        spellings: Some(store),
    }
    .of(item, PART_LIMIT)
}

/// The hash of `key` in a table that goes by EQUAL.
#[inline]
pub fn by_contents(key: Item) -> Hash {
    Hash::of_word(match key.as_text() {
        Some(text) => digest(text.chars()),
        None => Contents { spellings: None }.of(key, PART_LIMIT),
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

#[derive(Clone, Copy)]
struct Contents<'a> {
    /// Without them, a name or a built-in goes by its index.
    spellings: Option<&'a Store>,
}

impl Contents<'_> {
    fn of(self, item: Item, mut parts: usize) -> u64 {
        self.part(item, &mut parts)
    }

    fn part(self, item: Item, parts_left: &mut usize) -> u64 {
        *parts_left = parts_left.saturating_sub(1);
        let most = match parts_left {
            0 => GLIMPSE,
            _ => usize::MAX,
        };
        match (item.view(), self.spellings) {
            (View::Name(name), Some(store)) => digest(store.names.text(name)),
            (View::Builtin(id), Some(store)) => digest(store.entry_point(id).0),
            _ if item.is_plain() => item.bits(),
            (View::Real(x), _) => real(x),
            (View::Big(n), _) => digest((n.sign(), prefix(n.words(), most))),
            (View::Octal(value), _) => self.part(value, parts_left),
            (View::Short(short), _) => digest(prefix(short.chars(), most)),
            (View::Text(text), _) => digest(prefix(text.chars(), most)),
            (View::Bits(bits), _) => digest((bits.length(), prefix(bits.words(), most))),
            (View::Compiled(entry), _) => self.part(entry.name(), parts_left),
            (View::RecordType(record_type), _) => self.part(record_type.name(), parts_left),
            (View::Generator(_), _) => 0,
            (View::Pair(pair), _) => self.all([pair.head(), pair.tail()], parts_left),
            (View::Vector(vector), _) => self.all(vector.elements(), parts_left),
            (View::Block(block), _) => self.all(block.parts(), parts_left),
            (View::Table(table), _) => self.table(table, parts_left),
            _ => unreachable!("every other item is plain"),
        }
    }

    fn all(self, parts: impl IntoIterator<Item = Item>, parts_left: &mut usize) -> u64 {
        let mut hash = 1;
        for part in parts {
            if *parts_left == 0 {
                break;
            }
            hash = digest((hash, self.part(part, parts_left)));
        }
        hash
    }

    /// Each entry gets the same share of the parts, so that their order makes no difference.
    fn table(self, table: Table, parts_left: &mut usize) -> u64 {
        if *parts_left == 0 {
            return table.count() as u64;
        }
        *parts_left /= 2;
        let share = *parts_left / (2 * table.count()).max(1);
        let hashes = table.entries().map(|entry| {
            digest((
                self.of(table.key(entry), share),
                self.of(table.value(entry), share),
            ))
        });
        hashes.fold(0, u64::wrapping_add)
    }
}

fn prefix<T>(whole: &[T], most: usize) -> &[T] {
    &whole[..whole.len().min(most)]
}

/// A whole real hashes as the integer of exactly its value, which is shorter than a glimpse.
fn real(x: f64) -> u64 {
    match IBig::try_from(x) {
        Ok(n) if x.fract() == 0.0 => {
            let small = i64::try_from(&n).ok().and_then(Item::small);
            small.map_or_else(|| digest(n.as_sign_words()), Item::bits)
        }
        _ if x.is_nan() => 0,
        _ => digest(x.to_bits()),
    }
}

#[inline]
pub fn digest(value: impl Hashable) -> u64 {
    FxBuildHasher.hash_one(value)
}
