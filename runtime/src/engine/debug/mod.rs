//! Stopping a program and looking inside it. None of this is on a path that runs while it is off.
//!
//! - `doorbell`: how a signal or a timer reaches running code.
//! - `breaks`: entering a break loop, before anything unwinds.
//! - `frames`: what is running, read from the binding stack.
//! - `trace`, `profile`: watching calls, and sampling them.

mod breaks;
mod doorbell;
mod frames;
mod profile;
mod trace;

pub use breaks::{BreakLoop, Cause};
pub use frames::StackFrame;
pub use profile::Profile;

use breaks::Breaks;
use doorbell::Listener;
use profile::Profiler;
use trace::Traces;

#[derive(Default)]
pub(super) struct Debugging {
    breaks: Breaks,
    listener: Option<Listener>,
    profiler: Option<Profiler>,
    pub traces: Traces,
}
