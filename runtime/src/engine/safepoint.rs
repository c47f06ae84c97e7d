//! Safepoints: the moments when every live item is in a root, so that a collection can run.
//!
//! There is one at each call and each turn of a loop, and one after any built-in that has asked.
//! The MBALM interpreter also has one at each return, and where native code hands it a frame.

use std::sync::atomic::{Ordering, compiler_fence};

use super::System;
use crate::heap::Registers;
use crate::item::Item;
use crate::store::{Outcome, interrupt, stack_pointer};

impl System {
    /// One comparison, which fails when the stack is full or anything has asked for attention.
    #[inline(always)]
    pub(super) fn poll_fails(&self) -> bool {
        stack_pointer() < self.stack_limit().load(Ordering::Relaxed)
    }

    /// A safepoint. Rust code that loops without calling the program's code needs none.
    #[inline(always)]
    pub fn safepoint(&mut self) -> Outcome<()> {
        if self.poll_fails() {
            self.attend()
        } else {
            Ok(())
        }
    }

    #[inline(always)]
    pub(super) fn safepoint_keeping(&mut self, item: Item) -> Outcome {
        if self.poll_fails() {
            self.attend_after(Ok(item))
        } else {
            Ok(item)
        }
    }

    /// For a change of machine stack. A request for attention outlasts it.
    #[inline(always)]
    pub(super) fn move_floor(&self, floor: usize) {
        let (registers, limit): (&Registers, _) = (self.registers(), self.stack_limit());
        registers.stack_floor.set(floor);
        if limit.load(Ordering::Relaxed) != Registers::ATTENTION {
            limit.store(floor, Ordering::Relaxed);
            // Ctrl-C may have come between the load and the store.
            compiler_fence(Ordering::SeqCst);
            if interrupt::is_requested() {
                registers.request_attention();
            }
        }
    }

    /// A safepoint on the way out of a call, where the stack needs no check.
    #[inline(always)]
    pub(super) fn attend_if_asked(&mut self, outcome: Outcome) -> Outcome {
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

    #[cold]
    #[inline(never)]
    pub(super) fn attend(&mut self) -> Outcome<()> {
        self.retire_edited_code();
        if self.store.names.wants_collection() || self.library.wants_collection() {
            self.store.heap.request_major();
        }
        let floor = self.registers().stack_floor.get();
        self.stack_limit().store(floor, Ordering::SeqCst);
        self.sample_if_due();
        if interrupt::take() {
            // Whatever else is due waits for the next safepoint.
            self.registers().request_attention();
            return self.answer_interrupt();
        }
        self.collect_if_due()?;
        self.host.check_dump()?;
        self.check_bindings()?;
        self.store.check_stack()
    }
}
