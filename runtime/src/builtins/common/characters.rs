//! Reading a string or a short string, whichever was given.

use std::ops::Deref;

use crate::engine::Args;
use crate::item::{Item, Short, Text};
use crate::store::Outcome;

/// The characters of a string or of a short string.
#[derive(Clone, Copy)]
pub enum Characters {
    Long(Text),
    Short(Short),
}

impl Characters {
    #[inline]
    pub fn of(item: Item) -> Option<Characters> {
        let short = || item.as_short().map(Characters::Short);
        item.as_text().map(Characters::Long).or_else(short)
    }
}

impl Deref for Characters {
    type Target = [char];

    #[inline]
    fn deref(&self) -> &[char] {
        match self {
            Characters::Long(text) => text.chars(),
            Characters::Short(short) => short.chars(),
        }
    }
}

impl Args<'_> {
    #[inline]
    pub fn characters(self, index: usize) -> Outcome<Characters> {
        self.expect(index, "a string", Characters::of)
    }

    /// A place in a string, which programs count from 1, counted from 0. It may be past the end.
    #[inline]
    pub fn string_offset(self, index: usize) -> Outcome<usize> {
        match self.any_integer(index)?.saturated() {
            position @ 1.. => Ok(position as usize - 1),
            _ => Err(self.refuse(index, "an integer from 1 up")),
        }
    }
}
