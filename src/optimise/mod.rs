//! What the emitter knows beyond the instruction at hand. Nothing here deals in Cranelift.
//!
//! The emitter is optimistic. It goes through a procedure assuming the best: that no callee sees
//! a variable, that a loop keeps the types that it began with. Where that proves false it records
//! the fact in a [`Plan`] and starts again. A plan only ever gives ground, so this ends.

#![deny(unsafe_code)]

mod facts;
mod flow;
mod kinds;
#[cfg(test)]
mod laws;
mod plan;
mod summary;

pub use balm_runtime::engine::native::Known;
pub use facts::Facts;
pub use flow::{Flow, SlotSet};
pub use kinds::Kinds;
pub use plan::{Candidate, Caution, LoopKey, Path, Plan};
pub use summary::{Form, Home, Note, Summary};
