//! The stacks: all that the running calls of a system hold, and so most of the collector's roots.
//!
//! A [`CallStack`] is one logical stack, kept in several parts:
//!
//! | part | holds |
//! |---|---|
//! | `values` | the temporaries of MBALM frames and of Rust code |
//! | `bindings` | the values that variables shadow, and the `marks` by which GO and RETURN find their targets |
//! | `catches` | the tags of running CATCHes |
//! | `native` | where native frames are on the machine stack |
//!
//! It guarantees that at a safepoint it can find every item that a running call holds, and that a
//! full stack is an error of the program. A generator takes its share away as one of the `slices`.
//! `handles` are the roots that belong to no call.

mod bindings;
mod call_stack;
mod catches;
mod handles;
pub mod marks;
mod native;
mod slices;
mod values;

pub use bindings::Binding;
pub use call_stack::{CallStack, Span};
pub use handles::{Handles, Kept};
pub use native::{CodeMap, Words};
pub use slices::{Heights, StackSlice};
pub use values::{Root, ValueStack};
