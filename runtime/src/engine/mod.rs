//! Running programs. This is the map: each folder is a *room*, which owns its state, and whose
//! `mod.rs` says what it guarantees. A room imports only from those above it. Its fields are private,
//! but for the stacks and the parts of a code block, which all three engines work on.
//!
//! | room | owns |
//! |---|---|
//! | `options`, `statistics` | a system's settings, and the figures of `--stats` |
//! | `code` | code as data: the shapes of forms, code blocks, native functions, frame states |
//! | `code_cache` | every code block, the call cache, and the assumptions of native code |
//! | `declarations` | the declarations of built-ins, and which names mean them |
//! | `stacks` | values, bindings, CATCH tags and native frames: the roots |
//! | `generators` | the stacks of started generators |
//! | `lexical` | closure conversion, and its results |
//! | `debug` | interrupts, breaks, traces, profiles and listings |
//! | [`language`] | the trait that a language implements |
//! | `system` | the [`System`]: one of each of those, and the rules that cross them |
//! | [`xlisp`] | the first engine: the list interpreter |
//! | [`mbalm`] | the second: the MBALM compiler and interpreter |
//! | [`native`] | the third: compiling, entering and serving native code |
//! | `calls` | the way in to a procedure of any kind, and the ways out |
//! | `overlays` | other systems, run as coroutines |
//! | `boot` | putting a system together |
//!
//! Two things go against that order, since any procedure can call any other:
//!
//! - The rooms from `system` down call one another through methods of `System`. An engine calls a
//!   procedure without knowing which engine will run it, and a safepoint can start a break loop.
//! - A system holds four things that themselves take or hold a `System`, and so name the type: the
//!   bodies of built-ins, its language, its compiler and its overlays.

mod boot;
mod calls;
mod code;
mod code_cache;
mod debug;
mod declarations;
mod generators;
pub mod language;
mod lexical;
pub mod mbalm;
pub mod native;
mod options;
mod overlays;
mod stacks;
mod statistics;
mod system;
pub mod xlisp;

pub use boot::{boot, boot_overlay};
pub use calls::Tier;
pub use code::Opcode;
pub use debug::{Cause, DisplayNames, InterruptLine, Interrupter, Profile, StackFrame, signals};
pub use declarations::{Args, Body, Builtin, Intrinsic, Topic};
pub use language::{Definition, Language};
pub(crate) use lexical::wrapper_parts;
pub use options::{Engine, Options, Stage};
pub use overlays::{Delivery, Message, Overlays};
pub use stacks::{Kept, Root};
pub use statistics::Statistics;
pub use system::{BreakLoop, System};
