//! Safepoints: the moments when every live item is in a root, so that a collection can run.
//!
//! There is one at each call and each turn of a loop, and one after any built-in that has asked.
//! The MBALM interpreter also has one at each return, and where native code hands it a frame.

use super::System;
use crate::item::Item;
use crate::store::{Outcome, interrupt};

impl System {
    /// A safepoint. Rust code that loops without calling the program's code needs none.
    #[inline(always)]
    pub fn safepoint(&mut self) -> Outcome<()> {
        if self.stack.poll_fails() {
            self.attend()
        } else {
            Ok(())
        }
    }

    #[inline(always)]
    pub(in crate::engine) fn safepoint_keeping(&mut self, item: Item) -> Outcome {
        if self.stack.poll_fails() {
            self.attend_after(Ok(item))
        } else {
            Ok(item)
        }
    }

    /// A safepoint on the way out of a call, where the stack needs no check.
    #[inline(always)]
    pub(in crate::engine) fn attend_if_asked(&mut self, outcome: Outcome) -> Outcome {
        if self.registers().needs_attention() {
            return self.attend_after(outcome);
        }
        outcome
    }

    /// A transfer's items are in no root, so its collection waits for the next safepoint.
    #[cold]
    fn attend_after(&mut self, outcome: Outcome) -> Outcome {
        self.retire_edited_code();
        self.rooted([outcome?], |system, [value]| {
            system.attend().map(|()| value.get())
        })
    }

    /// The slow path of a safepoint: does whatever has asked for attention, and checks the stack.
    #[cold]
    #[inline(never)]
    pub(in crate::engine) fn attend(&mut self) -> Outcome<()> {
        self.retire_edited_code();
        if self.store.names.wants_collection() || self.code_cache.wants_collection() {
            self.store.heap.request_major();
        }
        self.stack.reset_poll();
        self.profiler.sample_if_due(&self.store, &self.stack);
        if interrupt::take() {
            // Whatever else is due waits for the next safepoint.
            self.registers().request_attention();
            return self.answer_interrupt();
        }
        self.collect_if_due()?;
        self.host.check_dump()?;
        self.stack.check_bindings()?;
        self.store.check_stack()
    }
}
