//! Items: every value is one 64-bit word whose low bits say what it is.
//!
//! | low bits | item | the other bits |
//! |---|---|---|
//! | `0` | small integer | the number, in 63 bits |
//! | `001` | pair | the address of two items, with no header |
//! | `011` | object | the address of a header and its contents |
//! | `101` | real | the double, rotated (see [`Item::immediate_real`]) |
//! | `111` | other immediate | five more bits of tag, then an index or a character |
//!
//! An item that holds an address is good until the next collection. Allocation never collects,
//! so code that has only a `Store` may keep items in Rust variables. Code that has the whole
//! `System` can run the program, and so must keep them in roots.

mod bits;
mod block;
mod closure;
mod generator;
mod list;
mod name;
mod object;
mod table;
mod view;

pub use bits::Bits;
pub use block::{Block, RecordType};
pub use closure::Closure;
pub use generator::{Generator, GeneratorState};
pub use list::Pair;
pub use name::Name;
pub use object::{Big, Compiled, Header, Object, Text, Type, Vector};
pub(crate) use table::Link;
pub use table::{Entry, Hash, Table};
pub use view::{Short, View};

/// The bit patterns of items, for code that tests them without [`Item`]'s methods.
pub mod tag {
    pub const MASK: u64 = 0b111;
    pub const PAIR: u64 = 0b001;
    pub const OBJECT: u64 = 0b011;
    pub const REAL: u64 = 0b101;
    /// Once `OBJECT` has been subtracted, these bits are clear in just those two.
    pub const OBJECT_OR_REAL_MASK: u64 = MASK & !(REAL - OBJECT);

    /// An immediate's whole low byte is its tag.
    pub const CONSTANT: u8 = 0x07;
    pub const NAME: u8 = 0x0F;
    pub const CHARACTER: u8 = 0x17;
    pub const BUILTIN: u8 = 0x1F;
    pub const FILE: u8 = 0x27;
    /// Words that the system uses for itself, and that no program ever holds.
    pub const INTERNAL: u8 = 0xF7;
    /// Heads an MBALM frame on the value stack, and says whose it is.
    pub const FRAME: u8 = 0xEF;
    pub const HEADER: u8 = 0xFF;

    pub const BITS: u32 = 3;
    /// How far a double is rotated left, to bring the bits that the tag replaces to the top.
    pub const REAL_ROTATION: u32 = 2;
}

/// A value. `==` on items is identity of the word.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
#[repr(transparent)]
pub struct Item(u64);

/// A built-in procedure's place in the table of built-ins.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct BuiltinId(pub u32);

/// A file's place in the table of files.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct FileId(pub u32);

impl Item {
    pub const NIL: Item = Item::immediate(tag::CONSTANT, 0);
    pub const TRUE: Item = Item::immediate(tag::CONSTANT, 1);
    /// What the cell of a name with no value holds.
    pub const NO_VALUE: Item = Item::internal(0);
    /// In the head of a pair that a collection has moved. Its tail is then the new pair.
    pub(crate) const MOVED: Item = Item::internal(1);
    /// In an empty line of the call cache.
    pub(crate) const NO_KEY: Item = Item::internal(2);
    /// The first of the words that are left for the signals of native code.
    pub(crate) const FIRST_SIGNAL: u32 = 3;

    pub const SMALL_MIN: i64 = i64::MIN >> 1;
    pub const SMALL_MAX: i64 = i64::MAX >> 1;

    const fn immediate(tag: u8, payload: u32) -> Item {
        Item((payload as u64) << 8 | tag as u64)
    }

    pub(crate) const fn internal(number: u32) -> Item {
        Item::immediate(tag::INTERNAL, number)
    }

    #[inline]
    fn payload(self, tag: u8) -> Option<u32> {
        (self.0 as u8 == tag).then_some((self.0 >> 8) as u32)
    }

    #[inline]
    pub const fn bits(self) -> u64 {
        self.0
    }

    #[inline]
    pub(crate) const fn from_bits(bits: u64) -> Item {
        Item(bits)
    }

    /// The integer `n`, if it needs no allocation.
    #[inline]
    pub const fn small(n: i64) -> Option<Item> {
        match n.checked_add(n) {
            Some(doubled) => Some(Item(doubled as u64)),
            None => None,
        }
    }

    /// A length or a position, which is always small.
    #[inline]
    pub const fn count(n: usize) -> Item {
        Item((n as u64) << 1)
    }

    /// The real `x`, if it needs no allocation.
    ///
    /// The four bits after the first of the exponent are all the same for zero, the infinities,
    /// NaN, and every magnitude from 2^-63 up to 2^65. Three of them are shifted out to make room
    /// for the tag, and an arithmetic shift brings them back.
    #[inline]
    pub fn immediate_real(x: f64) -> Option<Item> {
        let rotated = x.to_bits().rotate_left(tag::REAL_ROTATION) as i64;
        let word = rotated << tag::BITS | tag::REAL as i64;
        (word >> tag::BITS == rotated).then_some(Item(word as u64))
    }

    #[inline]
    pub fn is_nil(self) -> bool {
        self == Item::NIL
    }

    /// Whether the word holds an address, which a collection may change.
    #[inline]
    pub fn is_pointer(self) -> bool {
        self.0 & 0b101 == 0b001
    }

    #[inline]
    pub fn as_small(self) -> Option<i64> {
        (self.0 & 1 == 0).then_some(self.0 as i64 >> 1)
    }

    #[inline]
    pub fn as_immediate_real(self) -> Option<f64> {
        let rotated = (self.0 as i64 >> tag::BITS) as u64;
        (self.0 & tag::MASK == tag::REAL)
            .then(|| f64::from_bits(rotated.rotate_right(tag::REAL_ROTATION)))
    }

    #[inline]
    pub fn as_real(self) -> Option<f64> {
        let boxed = || Some(f64::from_bits(self.as_typed(Type::REAL)?.word(0)));
        self.as_immediate_real().or_else(boxed)
    }

    #[inline]
    pub fn as_name(self) -> Option<Name> {
        self.payload(tag::NAME).map(Name::at)
    }

    /// The character of a short string that has exactly one.
    #[inline]
    pub fn as_character(self) -> Option<char> {
        self.payload(tag::CHARACTER).and_then(char::from_u32)
    }

    #[inline]
    pub fn as_builtin(self) -> Option<BuiltinId> {
        self.payload(tag::BUILTIN).map(BuiltinId)
    }

    #[inline]
    pub fn as_file(self) -> Option<FileId> {
        self.payload(tag::FILE).map(FileId)
    }
}

impl From<bool> for Item {
    #[inline]
    fn from(truth: bool) -> Item {
        if truth { Item::TRUE } else { Item::NIL }
    }
}

impl From<i32> for Item {
    #[inline]
    fn from(n: i32) -> Item {
        Item((i64::from(n) << 1) as u64)
    }
}

impl From<char> for Item {
    #[inline]
    fn from(character: char) -> Item {
        Item::immediate(tag::CHARACTER, character.into())
    }
}

impl From<Name> for Item {
    #[inline]
    fn from(name: Name) -> Item {
        name.item()
    }
}

impl From<BuiltinId> for Item {
    fn from(id: BuiltinId) -> Item {
        Item::immediate(tag::BUILTIN, id.0)
    }
}

impl From<FileId> for Item {
    fn from(id: FileId) -> Item {
        Item::immediate(tag::FILE, id.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn small_integers_end_at_63_bits() {
        for n in [0, -1, Item::SMALL_MIN, Item::SMALL_MAX] {
            assert_eq!(Item::small(n).unwrap().as_small(), Some(n));
        }
        assert_eq!(Item::small(Item::SMALL_MAX + 1), None);
        assert_eq!(Item::small(Item::SMALL_MIN - 1), None);
    }

    #[test]
    fn everyday_reals_are_immediate() {
        for x in [0.0, -0.0, 1.5, -2e-19, 3e19, f64::INFINITY, f64::NAN] {
            let back = Item::immediate_real(x).unwrap().as_real().unwrap();
            assert_eq!(back.to_bits(), x.to_bits());
        }
        assert_eq!(Item::immediate_real(1e-20), None);
        assert_eq!(Item::immediate_real(1e20), None);
    }
}
