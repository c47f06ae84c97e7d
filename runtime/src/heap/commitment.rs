//! How much of the heap's address space is committed.
//!
//! A collection cannot fail, so what it may need is committed before the objects are made: for
//! each byte that the nursery is allowed, one in the nursery and one in each old space. When a
//! quota refuses that, the allowance shrinks, and once a major collection cannot restore it the
//! heap is full. With no quota, everything is committed from the start.

use std::io;

use super::quota::headroom;
use super::{Heap, WORD};

/// Spaces are committed in steps of this size.
const STEP: usize = 1 << 20;

/// More than native code can box, or remember, between two safepoints.
const SLACK: usize = 256 << 10;

/// An allowance below this is a shortage. The nursery may also pass its working size by this much
/// before more must be committed, which only Rust can do.
const LEAST_ALLOWANCE: usize = 1 << 20;

/// The bytes that are committed at the start of each part.
#[derive(Default)]
pub(super) struct Committed {
    nursery: usize,
    each_old_space: usize,
    remembered: usize,
}

impl Heap {
    pub(super) fn commit_at_start(&mut self) -> io::Result<()> {
        if self.memory.is_whole() && self.watch_map.is_whole() {
            let space = self.registers.nursery_size.get();
            for start in self.space_starts() {
                self.commit_space(start, space, 0)?;
            }
            (self.committed.nursery, self.committed.each_old_space) = (space, space);
        }
        self.commit_remembered(self.registers.remembered_limit.get())?;
        self.commit_allowance(2 * LEAST_ALLOWANCE, headroom())
    }

    /// Whether memory is committed as it is needed, and may be refused.
    pub fn is_under_quota(&self) -> bool {
        !self.memory.is_whole()
    }

    /// How many bytes the nursery can hold, and a collection copy, in what is committed.
    pub(super) fn allowance(&self) -> usize {
        let in_nursery = self.committed.nursery - self.nursery_offset();
        let in_old_space = self.committed.each_old_space - self.old.used();
        in_nursery.min(in_old_space).saturating_sub(SLACK)
    }

    /// Whether a quota is keeping the nursery too small to work in.
    pub(super) fn is_short(&self) -> bool {
        self.allowance() < LEAST_ALLOWANCE
    }

    /// Commits for a nursery whose working size is `wanted`, or less, and gives that size.
    pub(super) fn commit_working_size(&mut self, wanted: usize) -> usize {
        let mut size = wanted;
        while self.allowance() < size + LEAST_ALLOWANCE {
            let committed = self.commit_allowance(size + LEAST_ALLOWANCE, headroom());
            if committed.is_ok() || size == 0 {
                break;
            }
            size = if size > STEP { size / 2 } else { 0 };
        }
        if self.allowance() == 0 {
            // Boxed reals have eaten into the slack, which must be whole before code runs.
            let _ = self.commit_allowance(WORD, 0);
        }
        size.max(wanted.min(self.allowance() / 2))
    }

    /// Raises the allowance to `bytes`, unless less than `to_leave` bytes of the quota would be left.
    pub(super) fn commit_allowance(&mut self, bytes: usize, to_leave: usize) -> io::Result<()> {
        let [old, spare_space, nursery] = self.space_starts();
        let extent = (self.old.used() + bytes + SLACK).next_multiple_of(STEP);
        if extent > self.committed.each_old_space {
            self.commit_space(old, extent, to_leave)?;
            self.commit_space(spare_space, extent, to_leave)?;
            self.committed.each_old_space = extent;
        }
        let extent = (self.nursery_offset() + bytes + SLACK).next_multiple_of(STEP);
        if extent > self.committed.nursery {
            self.commit_space(nursery, extent, to_leave)?;
            self.committed.nursery = extent;
        }
        Ok(())
    }

    /// Makes the remembered set usable some way past `top`.
    pub(super) fn commit_remembered(&mut self, top: usize) -> io::Result<()> {
        let start = self.remembered.start();
        if top + SLACK > start + self.committed.remembered {
            self.remembered
                .commit(start..top + 2 * SLACK, headroom() / 2)?;
            self.committed.remembered = top + 2 * SLACK - start;
        }
        Ok(())
    }

    /// Gives back what the next round will not need. It is for the end of a major collection.
    pub(super) fn decommit_surplus(&mut self) {
        let usual = self.registers.remembered_limit.get() + 2 * SLACK;
        let (start, extent) = (self.remembered.start(), &mut self.committed.remembered);
        // SAFETY: the remembered set is empty.
        unsafe { self.remembered.decommit(usual..start + *extent) };
        *extent = usual - start;
        if !self.is_under_quota() {
            return;
        }
        let wanted = self.policy.nursery_size() + LEAST_ALLOWANCE + SLACK;
        let (offset, committed) = (self.nursery_offset(), &mut self.committed);
        let kept = |used: usize, extent: usize| (used + wanted).next_multiple_of(STEP).min(extent);
        committed.each_old_space = kept(self.old.used(), committed.each_old_space);
        committed.nursery = kept(offset, committed.nursery);
        let (old, young) = (committed.each_old_space, committed.nursery);
        for (start, extent) in self.space_starts().into_iter().zip([old, old, young]) {
            let end = start + self.registers.nursery_size.get();
            // SAFETY: no object lies past the extent, and none is put there without a commitment.
            unsafe { self.memory.decommit(start + extent..end) };
        }
    }

    fn commit_space(&self, start: usize, extent: usize, to_leave: usize) -> io::Result<()> {
        if extent > self.registers.nursery_size.get() {
            return Err(io::ErrorKind::OutOfMemory.into());
        }
        let marks = self.watch_map.start() + (start - self.memory.start()) / 16;
        self.memory.commit(start..start + extent, to_leave)?;
        self.watch_map
            .commit(marks..marks + extent / 16, to_leave)?;
        // A small program stays within the first ordinary pages.
        (self.memory).prefer_huge_pages(start + STEP..start + extent, true);
        Ok(())
    }

    /// Those of the old space, the spare one and the nursery.
    fn space_starts(&self) -> [usize; 3] {
        let nursery = self.registers.nursery_start.get();
        [self.old.start, self.spare_start, nursery]
    }

    fn nursery_offset(&self) -> usize {
        self.young_start - self.registers.nursery_start.get()
    }
}
