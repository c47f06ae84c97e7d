//! Stopping a program and looking inside it. None of this is on a path that runs while it is off.
//!
//! - `doorbell`: how a signal or a timer reaches running code. `signals` and `interrupter` ring it.
//! - `breaks`: entering a break loop, before anything unwinds.
//! - `frames`: what is running, read from the binding stack.
//! - `trace`, `profile`: watching calls, and sampling them.

mod breaks;
mod doorbell;
mod frames;
mod interrupter;
mod profile;
pub mod signals;
mod trace;

pub use breaks::{BreakLoop, Cause};
pub use frames::StackFrame;
pub use interrupter::{InterruptLine, Interrupter};
pub use profile::Profile;

use breaks::Breaks;
use doorbell::Listener;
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
    shelters: usize,
    traced_calls: usize,
}

impl Debugging {
    #[inline(always)]
    pub fn nesting(&self) -> Nesting {
        Nesting {
            shelters: self.breaks.level.shelters,
            traced_calls: self.traces.depth,
        }
    }

    #[inline(always)]
    pub fn add_nesting(&mut self, more: Nesting) {
        self.breaks.level.shelters += more.shelters;
        self.traces.depth += more.traced_calls;
    }

    /// Goes back to `outer`, and gives what was above it.
    #[inline(always)]
    pub fn cut_nesting(&mut self, outer: Nesting) -> Nesting {
        let above = |count: &mut usize, outer| std::mem::replace(count, outer) - outer;
        Nesting {
            shelters: above(&mut self.breaks.level.shelters, outer.shelters),
            traced_calls: above(&mut self.traces.depth, outer.traced_calls),
        }
    }
}
