//! All that a started generator has outside the heap.

use std::ptr;

use super::fiber::{Body, Context, Exit, Fiber};
use crate::engine::stacks::{StackSlice, ValueStack};
use crate::heap::Stacks;

pub struct Coroutine {
    fiber: Fiber,
    /// Null until it first yields.
    pub(super) exit: *const Exit,
    pub(super) values: ValueStack,
    pub(super) slice: StackSlice,
    /// The Rust frames on the stack refer to this address.
    pub(super) home: Context,
}

impl Coroutine {
    /// # Safety
    /// The `stacks` are this coroutine's alone, and outlast it.
    pub(super) unsafe fn new(stacks: &Stacks, body: Body, home: Context) -> Coroutine {
        Coroutine {
            // SAFETY: the caller's promise.
            fiber: unsafe { Fiber::new(stacks.machine_stack(), body) },
            exit: ptr::null(),
            // SAFETY: as above.
            values: unsafe { ValueStack::on(stacks) },
            slice: StackSlice::default(),
            home,
        }
    }

    /// Runs it until it yields or ends.
    ///
    /// # Safety
    /// It has just been attached, and `context` is its home.
    #[inline(always)]
    pub unsafe fn enter(&mut self, context: Context) {
        // SAFETY: only one that is waiting can be taken from the table, to be attached.
        unsafe { self.fiber.enter(context) }
    }
}
