//! The runtime's side of native code. It knows no compiler, only the [`Compiler`] trait.
//!
//! Native code keeps variables in registers and frame slots, not in their cells, and it guesses
//! at types. Every guard and every call has a *frame state* that says where each variable and
//! temporary is. From one, the runtime can rebuild the interpreter's frames at any time. That one
//! mechanism serves for a wrong guess, a broken assumption, an error's backtrace, and an EVAL
//! that wants to see a variable.
//!
//! Native code never unwinds and is never patched. A call gives either an item or a *signal*, and
//! on a signal the caller leaves through [`Routine::Leave`], which finishes its frame for it.

mod effects;
mod evacuation;
mod findings;
mod frames;
mod inspector;
mod known;
mod leaving;
mod links;
mod product;
mod routines;
mod status;
mod survey;
mod suspension;
mod tiering;
mod verifier;

pub use super::call_cache::{EVAL_KEY, key_offset};
pub use findings::{Findings, Question};
pub(super) use frames::NativeState;
pub use inspector::Inspector;
pub use known::{Known, Outline};
pub use links::Link;
pub(super) use product::Native;
pub use product::{
    Activation, Assumption, Bound, CallSite, Compiler, Entry, FrameState, Held, Pause, Translation,
};
pub use routines::{Routine, SIGNAL_LEAVE, SIGNAL_THROW};
pub use status::NativeStatus;
pub use survey::Survey;
pub(super) use suspension::Suspension;
pub(super) use tiering::Tiering;
pub(super) use verifier::Invalidation;
