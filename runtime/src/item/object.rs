//! Objects: the items that have a header, and a typed handle for each kind.

use dashu_int::{IBig, Sign};

use super::{Item, tag};

/// An index into the table of object types. The odd ones hold raw words, which the collector
/// skips; the even ones hold items. So the table can grow without the collector knowing.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Type(u16);

impl Type {
    pub const VECTOR: Type = Type(0);
    /// The bits of a real that cannot be immediate.
    pub const REAL: Type = Type(1);
    /// A buffer of characters and how many of them are in use, so that it can grow in place.
    pub const STRING: Type = Type(2);
    /// A count of characters, then four bytes for each: a short string, or a string's buffer.
    pub const CHARACTERS: Type = Type(3);
    /// One integer.
    pub const OCTAL: Type = Type(4);
    /// The words of a magnitude, least significant first.
    pub const POSITIVE_BIG: Type = Type(5);
    /// A name to print, and a procedure's list.
    pub const COMPILED: Type = Type(6);
    pub const NEGATIVE_BIG: Type = Type(7);
    pub const TABLE: Type = Type(8);
    /// A count of bits, then 64 of them to a word.
    pub const BITS: Type = Type(9);
    pub const BLOCK: Type = Type(10);
    pub const RECORD_TYPE: Type = Type(12);
    /// The number of a generator's stack, which is kept for as long as this is.
    pub const STACK_HANDLE: Type = Type(13);
    /// The call that it is to make, its stack handle once started, or NIL once finished.
    pub const GENERATOR: Type = Type(14);
    pub const CLOSURE: Type = Type(16);

    #[inline]
    pub(crate) fn holds_items(self) -> bool {
        self.0 & 1 == 0
    }
}

/// An object's first word. The low half is a tag and a type. The high half is the number of
/// words that follow, as a small integer, so that it compares directly with an index.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Header(u64);

impl Header {
    pub const MAX_LENGTH: usize = (u32::MAX >> 1) as usize;

    #[inline]
    pub const fn new(kind: Type, length: usize) -> Header {
        Header((length as u64) << 33 | (kind.0 as u64) << 8 | tag::HEADER as u64)
    }

    /// The header that `word` is, if it is one. No item looks like a header.
    #[inline]
    pub(crate) fn from_word(word: Item) -> Option<Header> {
        (word.0 as u8 == tag::HEADER).then_some(Header(word.0))
    }

    #[inline]
    pub const fn bits(self) -> u64 {
        self.0
    }

    #[inline]
    pub fn kind(self) -> Type {
        Type((self.0 >> 8) as u16)
    }

    #[inline]
    pub fn length(self) -> usize {
        (self.0 >> 33) as usize
    }
}

/// An item known to have a header.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Object(pub(super) Item);

impl Object {
    #[inline]
    pub(crate) fn at(address: *mut Item) -> Object {
        Object(Item(address as u64 + tag::OBJECT))
    }

    #[inline]
    pub(crate) fn address(self) -> *mut Item {
        (self.0.0 - tag::OBJECT) as *mut Item
    }

    #[inline]
    pub fn item(self) -> Item {
        self.0
    }

    #[inline]
    pub fn header(self) -> Header {
        // SAFETY: only the heap makes objects, and it writes the header first. No item outside a
        // root is used after a collection.
        Header(unsafe { *self.address() }.0)
    }

    #[inline]
    pub(crate) fn contents(self) -> *mut Item {
        self.address().wrapping_add(1)
    }

    #[inline]
    pub(crate) fn field(self, index: usize) -> Item {
        assert!(index < self.header().length());
        // SAFETY: the index is within the object.
        unsafe { *self.contents().add(index) }
    }

    /// A store of an item that holds no address, and so needs no barrier.
    #[inline]
    pub(crate) fn set_immediate(self, index: usize, item: Item) {
        assert!(index < self.header().length() && !item.is_pointer());
        // SAFETY: the index is within the object.
        unsafe { self.contents().add(index).write(item) }
    }

    #[inline]
    pub(super) fn word(self, index: usize) -> u64 {
        self.field(index).0
    }

    /// Where a `CHARACTERS` object keeps its characters, and how many it has.
    #[inline]
    pub(crate) fn characters(self) -> *mut [char] {
        let first = self.contents().wrapping_add(1).cast();
        std::ptr::slice_from_raw_parts_mut(first, self.word(0) as usize)
    }
}

macro_rules! handle {
    ($(#[$doc:meta])* $handle:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, PartialEq, Eq, Debug)]
        pub struct $handle(pub(crate) Object);

        impl $handle {
            #[inline]
            pub fn item(self) -> Item {
                self.0.item()
            }
        }

        impl From<$handle> for Item {
            #[inline]
            fn from(handle: $handle) -> Item {
                handle.item()
            }
        }
    };
}
pub(super) use handle;

handle!(
    /// A vector. Rust counts its elements from 0.
    Vector
);
handle!(
    /// A string.
    Text
);
handle!(
    /// An integer too large to be small.
    Big
);
handle!(
    /// An entry point made by COMPILE.
    Compiled
);

impl Vector {
    #[inline]
    pub fn length(self) -> usize {
        self.0.header().length()
    }

    #[inline]
    pub fn get(self, index: usize) -> Option<Item> {
        (index < self.length()).then(|| self.0.field(index))
    }

    pub fn elements(self) -> impl DoubleEndedIterator<Item = Item> + ExactSizeIterator {
        (0..self.length()).map(move |index| self.0.field(index))
    }
}

impl Text {
    pub const BUFFER: usize = 0;
    pub const LENGTH: usize = 1;

    #[inline]
    pub(crate) fn buffer(self) -> Object {
        Object(self.0.field(Text::BUFFER))
    }

    #[inline]
    pub fn length(self) -> usize {
        (self.0.word(Text::LENGTH) >> 1) as usize
    }

    /// The characters, which must not be kept across a change to the string.
    #[inline]
    pub fn chars(&self) -> &[char] {
        // SAFETY: a string's buffer is a `CHARACTERS` object, filled with valid characters.
        let buffer = unsafe { &*self.buffer().characters() };
        &buffer[..self.length()]
    }
}

impl Big {
    pub fn sign(self) -> Sign {
        Sign::from(self.0.header().kind() == Type::NEGATIVE_BIG)
    }

    /// The magnitude, least significant word first.
    pub fn words(&self) -> &[u64] {
        // SAFETY: the object's contents are that many raw words, which never change.
        unsafe { std::slice::from_raw_parts(self.0.contents().cast(), self.0.header().length()) }
    }

    pub fn value(self) -> IBig {
        IBig::from_sign_words(self.sign(), self.words())
    }
}

impl Compiled {
    /// The name that it prints as.
    pub fn name(self) -> Item {
        self.0.field(0)
    }

    /// Its own copy of the LAMBDA, FLAMBDA or NLAMBDA list.
    pub fn procedure(self) -> Item {
        self.0.field(1)
    }

    /// What a table hashes it by, since it is EQUAL only to itself.
    pub fn serial_number(self) -> Item {
        self.0.field(2)
    }
}

impl Item {
    #[inline]
    pub fn as_object(self) -> Option<Object> {
        (self.0 & tag::MASK == tag::OBJECT).then_some(Object(self))
    }

    #[inline]
    pub(super) fn as_typed(self, kind: Type) -> Option<Object> {
        self.as_object()
            .filter(|object| object.header().kind() == kind)
    }

    #[inline]
    pub fn as_vector(self) -> Option<Vector> {
        self.as_typed(Type::VECTOR).map(Vector)
    }

    #[inline]
    pub fn as_text(self) -> Option<Text> {
        self.as_typed(Type::STRING).map(Text)
    }

    #[inline]
    pub fn as_compiled(self) -> Option<Compiled> {
        self.as_typed(Type::COMPILED).map(Compiled)
    }
}
