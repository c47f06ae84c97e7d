//! Stopping a program and looking inside it: interrupts, breaks, traces, profiles and listings.
//!
//! Each part owns the state of one tool. None changes what a program means, and none does more
//! than test a flag on a path that runs while it is off. A signal or a timer reaches running code
//! only through the `poll_word`, so the program stops at a safepoint.

mod breaks;
mod display_names;
mod frames;
mod interrupts;
mod listings;
mod poll_word;
mod profile;
pub mod signals;
mod trace;

pub use breaks::{Breaks, Cause};
pub use display_names::DisplayNames;
pub use frames::{StackFrame, stack_frames};
pub use interrupts::{InterruptLine, Interrupter, Interrupts};
pub use listings::Listings;
pub use profile::{Profile, Profiler};
pub use trace::{Traces, lists_run_by, write_trace};
