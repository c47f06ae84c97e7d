//! Running on a system's own machine stack, and giving back what a deep recursion has taken.

use std::ops::Range;

use corosensei::stack::{Stack, StackPointer};

use super::System;
use super::bindings::Binding;
use crate::store::stack_pointer;

/// Stacks that have not overflowed keep this much room for the next recursion.
const KEPT_BYTES: usize = 32 << 20;

/// The addresses of a machine stack, for corosensei.
pub(super) struct Span(pub Range<usize>);

// SAFETY: whoever makes a span keeps its memory, and code keeps above the floor by its own checks.
unsafe impl Stack for Span {
    fn base(&self) -> StackPointer {
        StackPointer::new(self.0.end).expect("no mapping is at zero")
    }

    fn limit(&self) -> StackPointer {
        StackPointer::new(self.0.start).expect("no mapping is at zero")
    }
}

impl System {
    /// Runs `body` on the system's own stack, where every program must run.
    pub fn enter<T>(&mut self, body: impl FnOnce(&mut System) -> T) -> T {
        let Some(mut stack) = self.idle_stack.take() else {
            return body(self);
        };
        let result = corosensei::on_stack(&mut stack, || {
            let result = body(self);
            self.release_stacks();
            result
        });
        self.idle_stack = Some(stack);
        result
    }

    /// Gives back the memory of calls that have ended, if they overflowed or took a great deal.
    /// It does not collect.
    pub(crate) fn release_stacks(&mut self) {
        let (stacks, stack_pointer) = (self.values.stacks(), stack_pointer());
        if !stacks.machine_stack().contains(&stack_pointer) {
            return;
        }
        let unused_bindings = self.bindings.capacity() - self.bindings.len();
        let unused = stack_pointer.saturating_sub(stacks.floor())
            + self.values.unused_bytes()
            + unused_bindings * size_of::<Binding>();
        // A recursion that catches errors as it returns is released only each time that it halves.
        let used = stacks.meeting_point() - stack_pointer + size_of_val(&self.bindings[..]);
        if unused < used || (unused < KEPT_BYTES && !stacks.have_overflowed.get()) {
            return;
        }
        stacks.have_overflowed.set(false);
        // SAFETY: these are the stacks that are running, and this is their innermost frame.
        unsafe {
            stacks.shrink_machine_stack(stack_pointer);
            let deepest = self.stacks.depth().max(self.most_generator_depth());
            self.tags.shrink(self.registers().catch_top.get(), deepest);
        }
        self.move_floor(stacks.floor());
        self.values.shrink();
        self.bindings.shrink_to(2 * self.bindings.len());
        self.native.shrink_segments();
        self.store.heap.shrink_nursery();
    }

    /// The room for recursion that the stack in use has now.
    pub(super) fn current_stack_size(&self) -> usize {
        self.values.stacks().depth()
    }
}
