//! A digest of the first parts of an item, which is the same for items that are EQUAL. It costs no
//! more for a node that leads to a whole graph than for a short list.

use super::Store;
use super::digests::{big_integer, digest, real};
use crate::item::{Item, Table, View};

/// How many parts of a structure are looked at. So a deep or circular one has a hash too.
const PART_LIMIT: usize = 256;

/// How many characters or words are looked at in a part that uses up its share. Each entry of a
/// table is looked at, and all may hold the same long string. A whole real is shorter.
const PREFIX_LIMIT: usize = 256;

#[derive(Clone, Copy)]
pub(super) struct ShallowHasher<'a> {
    /// Without them, a name or a built-in goes by its index, and a generator, a compiled entry
    /// or a closure by its identity.
    pub spellings: Option<&'a Store>,
}

impl ShallowHasher<'_> {
    pub fn of(self, item: Item) -> u64 {
        self.within(item, PART_LIMIT)
    }

    fn within(self, item: Item, mut parts: usize) -> u64 {
        self.part(item, &mut parts)
    }

    fn part(self, item: Item, parts_left: &mut usize) -> u64 {
        *parts_left = parts_left.saturating_sub(1);
        let most = match parts_left {
            0 => PREFIX_LIMIT,
            _ => usize::MAX,
        };
        match (item.view(), self.spellings) {
            (View::Name(name), Some(store)) => digest(store.names.text(name)),
            (View::Builtin(id), Some(store)) => digest(store.entry_point(id).0),
            _ if item.is_plain() => item.bits(),
            (View::Real(x), _) => real(x),
            (View::Big(n), _) => big_integer(n.sign(), prefix(n.words(), most)),
            (View::Octal(value), _) => self.part(value, parts_left),
            (View::Short(short), _) => digest(prefix(short.chars(), most)),
            (View::Text(text), _) => digest(prefix(text.chars(), most)),
            (View::Bits(bits), _) => digest((bits.length(), prefix(bits.words(), most))),
            (View::Compiled(entry), Some(_)) => self.part(entry.name(), parts_left),
            (View::Compiled(entry), None) => entry.serial_number().bits(),
            (View::RecordType(record_type), _) => self.part(record_type.name(), parts_left),
            (View::Generator(_) | View::Closure(_), Some(_)) => 0,
            (View::Closure(closure), None) => closure.identity_hash(),
            (View::Generator(generator), None) => generator.serial_number().bits(),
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
                self.within(table.key(entry), share),
                self.within(table.value(entry), share),
            ))
        });
        hashes.fold(0, u64::wrapping_add)
    }
}

fn prefix<T>(whole: &[T], most: usize) -> &[T] {
    &whole[..whole.len().min(most)]
}
