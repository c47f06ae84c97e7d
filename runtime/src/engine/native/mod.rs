//! The native engine: the runtime's side of machine code. It owns the compiler, which it knows only
//! by the [`Compiler`] trait, and guarantees that native code behaves as its MBALM would.
//!
//! Native code keeps variables in registers and frame slots, not in their cells, and it guesses
//! at types. Every guard and every call has a [`FrameState`], from which the runtime can
//! *deoptimise*: rebuild the interpreter's frames, and go on in those.
//!
//! Native code never unwinds and is never patched. A call gives either an item or a *signal*, and
//! on a signal the caller leaves through [`Routine::Leave`], which finishes its frame for it.
//!
//! - `tiering`, `transitions`, `routines`: compiling hot code, going in and out of it, serving it.
//! - `inspector`, `survey`: all that a compiler may learn of the system.

mod compiler;
mod effects;
mod findings;
mod inspector;
mod known;
mod links;
mod routines;
mod state;
mod status;
mod survey;
mod tiering;
mod transitions;
mod verifier;

pub use compiler::Compiler;
pub use findings::{Findings, Question};
pub use inspector::Inspector;
pub use known::Known;
pub use links::Link;
pub use routines::Routine;
pub(super) use routines::publish_routines;
pub(super) use state::NativeEngine;
pub use state::{SIGNAL_LEAVE, SIGNAL_THROW};
pub use status::NativeStatus;
pub use survey::Survey;
pub use verifier::verify_assumptions;

// What a compiler hands over, and how its code probes the call cache.
pub use super::code::{
    Activation, Assumption, Bound, CallSite, Entry, FrameState, Held, Outline, Pause, Translation,
};
pub use super::code_cache::{EVAL_KEY, key_offset};
