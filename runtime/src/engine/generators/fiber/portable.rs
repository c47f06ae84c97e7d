//! Fibers as corosensei's coroutines.

use std::ops::Range;

use corosensei::{Coroutine, Yielder};

use super::{Baton, Body};
use crate::engine::stacks::Span;

#[repr(transparent)]
pub struct Exit(Yielder<Baton, Baton>);

pub struct Fiber(Coroutine<Baton, Baton, (), Span>);

impl Fiber {
    /// # Safety
    /// The memory of `stack` is the fiber's own for as long as it is used. Its end is aligned.
    pub unsafe fn new(stack: Range<usize>, body: Body) -> Fiber {
        Fiber(Coroutine::with_stack(Span(stack), move |yielder, baton| {
            body(baton, std::ptr::from_ref(yielder).cast());
        }))
    }

    /// # Safety
    /// It is not running, and its body has not ended.
    pub unsafe fn enter(&mut self, baton: Baton) {
        self.0.resume(baton);
    }
}

impl Exit {
    /// # Safety
    /// The caller is running on this exit's fiber.
    pub unsafe fn leave(&self, baton: Baton) {
        self.0.suspend(baton);
    }
}

impl Drop for Fiber {
    fn drop(&mut self) {
        // SAFETY: the frames own nothing but memory.
        unsafe { self.0.force_reset() };
    }
}
