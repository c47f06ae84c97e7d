//! Fibers as corosensei's coroutines.

use std::ops::Range;

use corosensei::{Coroutine, Yielder};

use super::{Body, Context};
use crate::engine::stacks::Span;

#[repr(transparent)]
pub struct Exit(Yielder<Context, Context>);

pub struct Fiber(Coroutine<Context, Context, (), Span>);

impl Fiber {
    /// # Safety
    /// The memory of `stack` is the fiber's own for as long as it is used. Its end is aligned.
    pub unsafe fn new(stack: Range<usize>, body: Body) -> Fiber {
        Fiber(Coroutine::with_stack(
            Span(stack),
            move |yielder, context| {
                body(context, std::ptr::from_ref(yielder).cast());
            },
        ))
    }

    /// # Safety
    /// It is not running, and its body has not ended.
    pub unsafe fn enter(&mut self, context: Context) {
        self.0.resume(context);
    }
}

impl Exit {
    /// # Safety
    /// The caller is running on this exit's fiber.
    pub unsafe fn leave(&self, context: Context) {
        self.0.suspend(context);
    }
}

impl Drop for Fiber {
    fn drop(&mut self) {
        // SAFETY: the frames own nothing but memory.
        unsafe { self.0.force_reset() };
    }
}
