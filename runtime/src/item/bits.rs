//! Bit strings.

use std::ops::Range;

use super::object::handle;
use super::{Item, Object, Type};

handle!(
    /// A bit string. Rust counts its bits from 0, the least significant of the first word.
    Bits
);

impl Bits {
    #[inline]
    pub fn length(self) -> usize {
        self.0.word(0) as usize
    }

    #[inline]
    pub(crate) fn first_word(self) -> *mut u64 {
        self.0.contents().wrapping_add(1).cast()
    }

    /// The words, which must not be kept across a change. Their bits past the end are zeros.
    pub fn words(&self) -> &[u64] {
        // SAFETY: after its length, the object's contents are raw words.
        unsafe { std::slice::from_raw_parts(self.first_word(), self.0.header().length() - 1) }
    }

    pub fn get(self, index: usize) -> bool {
        self.words()[index / 64] >> (index % 64) & 1 == 1
    }

    /// The bits in `range`, 64 at a time. The last word is filled out with zeros.
    pub fn stretch(self, range: Range<usize>) -> impl Iterator<Item = u64> {
        range.clone().step_by(64).map(move |start| {
            let word = |index| u128::from(self.words().get(index).copied().unwrap_or(0));
            let both = word(start / 64 + 1) << 64 | word(start / 64);
            (both >> (start % 64)) as u64 & Bits::mask(range.end - start)
        })
    }

    /// A word whose lowest `count` bits are ones, where `count` is not 0.
    pub(crate) fn mask(count: usize) -> u64 {
        u64::MAX >> 64_usize.saturating_sub(count)
    }
}

impl Item {
    #[inline]
    pub fn as_bits(self) -> Option<Bits> {
        self.as_typed(Type::BITS).map(Bits)
    }
}
