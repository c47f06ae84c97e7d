//! Making and changing bit strings, blocks and record types.

use std::ops::Range;

use super::{Allocated, Heap};
use crate::item::{Bits, Block, Item, RecordType, Type};

impl Heap {
    /// A bit string of `length` zeros.
    pub fn blank_bits(&mut self, length: usize) -> Allocated<Bits> {
        let words = length.div_ceil(64);
        let bits = Bits(self.allocate_object(Type::BITS, 1 + words)?);
        // SAFETY: the object is fresh, with room for the length and that many words.
        unsafe {
            bits.0.contents().cast::<usize>().write(length);
            bits.first_word().write_bytes(0, words);
        }
        Ok(bits)
    }

    /// A bit string of the first `length` bits of `words`, and then zeros.
    pub fn bits(&mut self, length: usize, words: impl Iterator<Item = u64>) -> Allocated<Bits> {
        let bits = self.blank_bits(length)?;
        self.set_bits(bits, 0..length, words);
        Ok(bits)
    }

    pub fn copy_bits(&mut self, bits: Bits) -> Allocated<Bits> {
        self.bits(bits.length(), bits.words().iter().copied())
    }

    /// Fills `range` from `words`, as far as they go. They must not be borrowed from `bits`.
    pub fn set_bits(&mut self, bits: Bits, range: Range<usize>, words: impl Iterator<Item = u64>) {
        // SAFETY: the bit string has that many words, and nothing borrows from it.
        let all = unsafe { std::slice::from_raw_parts_mut(bits.first_word(), bits.words().len()) };
        for (start, word) in range.clone().step_by(64).zip(words) {
            let mask = u128::from(Bits::mask(range.end - start)) << (start % 64);
            let new = u128::from(word) << (start % 64) & mask;
            for (target, shift) in all[start / 64..].iter_mut().zip([0, 64]) {
                *target = *target & !(mask >> shift) as u64 | (new >> shift) as u64;
            }
        }
    }

    /// A record type with these `names`: its own, and then those of its fields.
    pub fn record_type(&mut self, names: &[Item]) -> Allocated<RecordType> {
        self.record(Type::RECORD_TYPE, names).map(RecordType)
    }

    /// A block of `length` NILs, with no type.
    #[inline]
    pub fn blank_block(&mut self, length: usize) -> Allocated<Block> {
        self.blank_object(Type::BLOCK, Block::FIRST_ITEM + length)
            .map(Block)
    }

    #[inline]
    pub fn blank_record(&mut self, record_type: RecordType) -> Allocated<Block> {
        let block = self.blank_block(record_type.field_count())?;
        self.set_field(block.0, Block::TYPE, record_type.item());
        Ok(block)
    }

    pub fn set_raw_part(&mut self, block: Block, bits: Bits) {
        self.set_field(block.0, Block::RAW_PART, bits.item());
    }

    /// Stores at `index`, counted from 0, which the caller has checked.
    #[inline]
    pub fn set_item(&mut self, block: Block, index: usize, value: Item) {
        self.set_field(block.0, Block::FIRST_ITEM + index, value);
    }
}
