//! An item taken apart by its type, for `match`.

use super::{
    Big, Bits, Block, BuiltinId, Closure, Compiled, FileId, Generator, Item, Name, Object, Pair,
    RecordType, Table, Text, Type, Vector, tag,
};

#[derive(Clone, Copy, Debug)]
pub enum View {
    Nil,
    True,
    Small(i64),
    Big(Big),
    Real(f64),
    /// Holds the octal's value, a small or big integer.
    Octal(Item),
    Name(Name),
    Short(Short),
    Text(Text),
    Pair(Pair),
    Vector(Vector),
    Table(Table),
    Bits(Bits),
    Block(Block),
    RecordType(RecordType),
    Builtin(BuiltinId),
    Compiled(Compiled),
    Closure(Closure),
    File(FileId),
    Generator(Generator),
}

/// A short string. It never changes, and one of a single character is always immediate.
#[derive(Clone, Copy, Debug)]
pub struct Short(Storage);

#[derive(Clone, Copy, Debug)]
enum Storage {
    Immediate(char),
    Boxed(Object),
}

impl Short {
    pub fn chars(&self) -> &[char] {
        match &self.0 {
            Storage::Immediate(character) => std::slice::from_ref(character),
            // SAFETY: the object is of the type `CHARACTERS`, filled with valid characters.
            Storage::Boxed(object) => unsafe { &*object.characters() },
        }
    }
}

impl Item {
    #[inline]
    pub fn view(self) -> View {
        if let Some(n) = self.as_small() {
            View::Small(n)
        } else if let Some(pair) = self.as_pair() {
            View::Pair(pair)
        } else if let Some(x) = self.as_real() {
            View::Real(x)
        } else if let Some(object) = self.as_object() {
            match object.header().kind() {
                Type::VECTOR => View::Vector(Vector(object)),
                Type::STRING => View::Text(Text(object)),
                Type::CHARACTERS => View::Short(Short(Storage::Boxed(object))),
                Type::OCTAL => View::Octal(object.field(0)),
                Type::COMPILED => View::Compiled(Compiled(object)),
                Type::CLOSURE => View::Closure(Closure(object)),
                Type::POSITIVE_BIG | Type::NEGATIVE_BIG => View::Big(Big(object)),
                Type::TABLE => View::Table(Table(object)),
                Type::BITS => View::Bits(Bits(object)),
                Type::BLOCK => View::Block(Block(object)),
                Type::RECORD_TYPE => View::RecordType(RecordType(object)),
                Type::GENERATOR => View::Generator(Generator(object)),
                unknown => unreachable!("an object of {unknown:?}"),
            }
        } else if let Some(name) = self.as_name() {
            View::Name(name)
        } else if let Some(character) = self.as_character() {
            View::Short(Short(Storage::Immediate(character)))
        } else if let Some(id) = self.as_builtin() {
            View::Builtin(id)
        } else if let Some(id) = self.as_file() {
            View::File(id)
        } else if self.is_nil() {
            View::Nil
        } else {
            assert_eq!(self, Item::TRUE, "an internal word has escaped");
            View::True
        }
    }

    #[inline]
    pub fn as_short(self) -> Option<Short> {
        let boxed = || self.as_typed(Type::CHARACTERS).map(Storage::Boxed);
        self.as_character()
            .map(Storage::Immediate)
            .or_else(boxed)
            .map(Short)
    }

    pub fn is_number(self) -> bool {
        matches!(
            self.view(),
            View::Small(_) | View::Big(_) | View::Real(_) | View::Octal(_)
        )
    }

    /// Whether it may be the same, by EQ, as an item with another word.
    #[inline]
    pub fn is_object_or_real(self) -> bool {
        self.bits().wrapping_sub(tag::OBJECT) & tag::OBJECT_OR_REAL_MASK == 0
    }

    /// The procedure EQ: identity, but numbers of one type and short strings go by value. All NaNs
    /// are the same, since the sign that arithmetic gives one depends on how it was compiled.
    #[inline]
    pub fn is_same(self, other: Item) -> bool {
        if self == other {
            return true;
        }
        if !self.is_object_or_real() || !other.is_object_or_real() {
            return false;
        }
        match (self.view(), other.view()) {
            (View::Real(x), View::Real(y)) => {
                x.to_bits() == y.to_bits() || (x.is_nan() && y.is_nan())
            }
            (View::Big(a), View::Big(b)) => a.sign() == b.sign() && a.words() == b.words(),
            (View::Octal(a), View::Octal(b)) => a.is_same(b),
            (View::Short(a), View::Short(b)) => a.chars() == b.chars(),
            _ => false,
        }
    }
}
