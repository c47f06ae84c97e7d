//! The smallest parts of an image: numbers and text as Postcard has them, and kinds of item.

use serde::{Deserialize, Serialize};

use super::errors::{damaged, or_damaged, require, unknown};
use crate::store::Outcome;

pub const VERSION: u64 = 3;

macro_rules! kinds {
    ($($kind:ident = $name:literal,)*) => {
        /// What the first byte of an item says. An image starts with the name for each number, so
        /// the order here is free. A name, and what follows its byte, may never change.
        #[derive(Clone, Copy)]
        pub enum Kind { $($kind,)* }

        impl Kind {
            const ALL: &[Kind] = &[$(Kind::$kind,)*];
            pub const NAMES: &[&str] = &[$($name,)*];
        }
    };
}

kinds! {
    Nil = "nil",
    True = "true",
    Integer = "integer",
    Real = "real",
    Octal = "octal",
    Character = "character",
    File = "file",
    Again = "again",
    Big = "big",
    Short = "short",
    Text = "string",
    Bits = "bits",
    Builtin = "builtin",
    Name = "name",
    PrivateName = "private",
    UnlistedName = "unlisted",
    Pair = "pair",
    PlacedPair = "placed",
    Vector = "vector",
    Table = "table",
    Block = "block",
    Record = "record",
    RecordType = "type",
    Compiled = "compiled",
    Generator = "generator",
    EditedTable = "edited",
    Closure = "closure",
    LexicalName = "lexical",
}

#[derive(Default)]
pub struct Encoder {
    pub bytes: Vec<u8>,
}

impl Encoder {
    #[inline]
    pub fn put(&mut self, value: impl Serialize) {
        postcard::to_io(&value, &mut self.bytes).expect("a vector takes any number of bytes");
    }

    #[inline]
    pub fn put_kind(&mut self, kind: Kind) {
        self.bytes.push(kind as u8);
    }
}

pub struct Decoder<'image> {
    pub version: u64,
    rest: &'image [u8],
    /// For each number, its kind, or the name of one that this release does not know.
    kinds: Vec<Result<Kind, &'image str>>,
}

impl<'image> Decoder<'image> {
    /// For bytes that this very program wrote.
    pub fn current(rest: &'image [u8]) -> Decoder<'image> {
        let kinds = Kind::ALL.iter().copied().map(Ok).collect();
        Decoder {
            version: VERSION,
            rest,
            kinds,
        }
    }

    pub fn with_table_of_kinds(version: u64, rest: &'image [u8]) -> Outcome<Decoder<'image>> {
        let mut decoder = Decoder {
            version,
            ..Decoder::current(rest)
        };
        let kind = |name| {
            let index = Kind::NAMES.iter().position(|&known| known == name);
            index.map(|index| Kind::ALL[index]).ok_or(name)
        };
        let names: Vec<&str> = decoder.take()?;
        decoder.kinds = names.into_iter().map(kind).collect();
        Ok(decoder)
    }

    #[inline]
    pub fn take<T: Deserialize<'image>>(&mut self) -> Outcome<T> {
        let (value, rest) = postcard::take_from_bytes(self.rest).map_err(|_| damaged())?;
        self.rest = rest;
        Ok(value)
    }

    /// A number of things that are to come, each of which takes at least a byte.
    pub fn count(&mut self) -> Outcome<usize> {
        let count = self.take()?;
        or_damaged((count <= self.rest.len()).then_some(count))
    }

    #[inline]
    pub fn kind(&mut self) -> Outcome<Kind> {
        let number = usize::from(self.take::<u8>()?);
        or_damaged(self.kinds.get(number))?.map_err(|name| unknown("a kind of item", name))
    }

    pub fn finish(self) -> Outcome<()> {
        require(self.rest.is_empty())
    }
}
