//! Stopping a program and looking inside it. None of this is on a path that runs while it is off.
//!
//! - `poll_word`: how a signal or a timer reaches running code. `signals` and `interrupter` ring it.
//! - `breaks`: entering a break loop, before anything unwinds.
//! - `frames`: what is running, read from the binding stack.
//! - `trace`, `profile`: watching calls, and sampling them.

mod breaks;
mod frames;
mod interrupter;
mod poll_word;
mod profile;
pub mod signals;
mod trace;

pub use breaks::{BreakLoop, Cause};
pub use frames::StackFrame;
pub use interrupter::{InterruptLine, Interrupter};
pub use profile::Profile;

use breaks::Breaks;
use poll_word::Listener;
use profile::Profiler;
use trace::Traces;

#[derive(Default)]
pub(super) struct Debugging {
    breaks: Breaks,
    listener: Option<Listener>,
    interrupter: Option<Interrupter>,
    profiler: Option<Profiler>,
    pub traces: Traces,
}

/// How many ERRORSETs and traced calls are running. A generator takes its own share with it.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Nesting {
    errorsets: usize,
    traced_calls: usize,
}

impl Debugging {
    #[inline(always)]
    pub fn nesting(&self) -> Nesting {
        Nesting {
            errorsets: self.breaks.level.errorsets,
            traced_calls: self.traces.depth,
        }
    }

    #[inline(always)]
    pub fn add_nesting(&mut self, more: Nesting) {
        self.breaks.level.errorsets += more.errorsets;
        self.traces.depth += more.traced_calls;
    }

    /// Goes back to `outer`, and gives what was above it.
    #[inline(always)]
    pub fn cut_nesting(&mut self, outer: Nesting) -> Nesting {
        let above = |count: &mut usize, outer| std::mem::replace(count, outer) - outer;
        Nesting {
            errorsets: above(&mut self.breaks.level.errorsets, outer.errorsets),
            traced_calls: above(&mut self.traces.depth, outer.traced_calls),
        }
    }
}
