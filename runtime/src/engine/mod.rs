//! Running programs: the [`System`], its two interpreters, and its side of native code.
//!
//! The engines call one another freely, so they share this one module and the state in `system`.

mod arguments;
mod assumptions;
mod backtrace;
mod bindings;
mod boot;
mod builtin;
mod call_cache;
mod calls;
mod catches;
mod collection;
mod control;
mod debug;
mod dump;
mod embedding;
mod generators;
mod intrinsic;
pub mod language;
pub(crate) mod lexical;
mod library;
pub mod mbalm;
pub mod native;
mod options;
mod overlays;
mod roots;
mod safepoint;
mod stacks;
mod statistics;
mod system;
mod tapes;
mod titles;
pub(crate) mod xlisp;

pub use arguments::Args;
pub use boot::boot;
pub use builtin::{Body, Builtin, Topic};
pub use debug::{BreakLoop, Cause, Profile, StackFrame};
pub use debug::{InterruptLine, Interrupter, signals};
pub use embedding::Kept;
pub use intrinsic::Intrinsic;
pub use language::{Definition, Language};
pub use library::Tier;
pub use mbalm::Opcode;
pub use options::{Engine, Options, Stage};
pub use overlays::{Delivery, Message, Overlays};
pub use roots::Root;
pub use statistics::Statistics;
pub use system::System;
