//! The wrapper cache, which leads native code from a FUNARG's list to the closure inside it.
//!
//! To find that closure is to check four pairs, any of which a program may have edited. Native code
//! that has done so marks the four as watched, and fills a line of the cache. The line is right for
//! as long as they neither change nor move, so the cache is emptied by any edit to a watched pair,
//! and by each collection.
//!
//! Nothing lists those marks. One that outlives its line costs a store one trip through the
//! runtime, and a collection wipes those of the memory that it frees.

use std::cell::Cell;

use super::{Heap, Space};
use crate::item::Item;

pub const WRAPPER_CACHE_SIZE: usize = 4096;

/// Only one miss in this many fills a line, so that wrappers which are each used once or twice
/// cost little more than their checks.
pub const MISSES_PER_FILL: i64 = 8;

/// It is empty unless `wrapper` is a pair.
#[repr(C)]
pub struct WrapperLine {
    pub wrapper: Cell<Item>,
    pub closure: Cell<Item>,
}

/// Which generations may have marks that no table lists.
#[derive(Default)]
pub(super) struct StrayMarks {
    pub young: bool,
    pub old: bool,
}

impl Heap {
    #[cold]
    pub(super) fn empty_wrapper_cache(&mut self) {
        if self.registers.has_cached_wrappers.replace(false) {
            let lines = self.registers.wrapper_cache.iter();
            lines.for_each(|line| line.wrapper.set(Item::NIL));
            (self.stray_marks.young, self.stray_marks.old) = (true, true);
        }
    }

    /// Unmarks all of `space`, which a collection has emptied.
    pub(super) fn wipe_marks(&mut self, space: Space) {
        let bias = self.registers.watch_bias.get();
        let (first, end) = (space.start / 16, space.top.div_ceil(16));
        // SAFETY: the map is committed as far as the space is.
        unsafe { (bias.wrapping_add(first) as *mut u8).write_bytes(0, end - first) };
    }
}
