//! Fibers as corosensei's coroutines.

use std::ops::Range;

use corosensei::stack::{Stack, StackPointer};
use corosensei::{Coroutine, Yielder};

use super::{Baton, Body};

#[repr(transparent)]
pub struct Exit(Yielder<Baton, Baton>);

pub struct Fiber(Coroutine<Baton, Baton, (), Span>);

struct Span(Range<usize>);

// SAFETY: `Fiber::new` is promised the memory, and code keeps above the floor by its own checks.
unsafe impl Stack for Span {
    fn base(&self) -> StackPointer {
        StackPointer::new(self.0.end).expect("no mapping is at zero")
    }

    fn limit(&self) -> StackPointer {
        StackPointer::new(self.0.start).expect("no mapping is at zero")
    }
}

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
