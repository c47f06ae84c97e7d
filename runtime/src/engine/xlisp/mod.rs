//! The list interpreter. It is the definition of XLISP: the other engines must agree with it.
//!
//! It has no state of its own, and assumes nothing: it reads each form as it comes to it, and tells
//! the `System` of each variable that it reads or changes. So it is always safe to fall back on.

mod blocks;
mod forms;
mod interpreter;
mod lexical;

pub(super) use blocks::run_block_from;
pub(crate) use blocks::{catch, finally, go, leave, prog};
pub(crate) use forms::{and, cond, for_loop, or, progn, quote, setq, while_loop};
pub(super) use lexical::PRIMITIVES;
pub use lexical::funarg;
pub(crate) use lexical::{closure_form, let_form};
