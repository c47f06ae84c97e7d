//! The cache that leads from a procedure, or a form given to EVAL, to its code block.
//!
//! It lies in the registers, where native code probes it too. Its keys hold addresses, so every
//! collection empties it.

use crate::engine::code::CodeRef;
use crate::heap::{CALL_CACHE_SIZE, CacheLine, SharedRegisters};
use crate::item::Item;

/// What a key says, in the place of a number of arguments, for an EVAL.
pub const EVAL_KEY: usize = 255;

/// Added to an item to make its key. No address reaches these bits.
pub const fn key_offset(count: usize) -> u64 {
    (count as u64) << 56
}

pub struct CallCache(SharedRegisters);

impl CallCache {
    pub(super) fn new(registers: &SharedRegisters) -> CallCache {
        let cache = CallCache(registers.clone());
        cache.clear();
        cache
    }

    /// The code of a procedure that takes `count` values, if it was called lately.
    #[inline]
    pub fn procedure(&self, procedure: Item, count: usize) -> Option<CodeRef> {
        (count < EVAL_KEY).then(|| self.probe(procedure, count))?
    }

    #[inline]
    pub fn form(&self, form: Item) -> Option<CodeRef> {
        self.probe(form, EVAL_KEY)
    }

    pub fn add_procedure(&self, procedure: Item, count: usize, code: CodeRef) {
        if count < EVAL_KEY {
            self.fill(procedure, count, code);
        }
    }

    pub fn add_form(&self, form: Item, code: CodeRef) {
        self.fill(form, EVAL_KEY, code);
    }

    pub(super) fn clear(&self) {
        for line in &self.0.call_cache {
            line.key.set(Item::NO_KEY.bits());
        }
    }

    #[inline]
    fn line(&self, item: Item) -> &CacheLine {
        &self.0.call_cache[item.bits() as usize / size_of::<CacheLine>() % CALL_CACHE_SIZE]
    }

    #[inline]
    fn probe(&self, item: Item, count: usize) -> Option<CodeRef> {
        let line = self.line(item);
        (line.key.get() == item.bits().wrapping_add(key_offset(count)))
            .then(|| CodeRef::at(line.code.get()))
    }

    fn fill(&self, item: Item, count: usize, code: CodeRef) {
        let line = self.line(item);
        line.key.set(item.bits() + key_offset(count));
        line.code.set(code.address());
    }
}
