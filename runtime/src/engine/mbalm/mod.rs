//! MBALM, the pseudo-machine between XLISP and native code: the compiler that makes its code
//! blocks, and the interpreter that runs them and notes what it sees.
//!
//! It has no state but its frames, which are on the value stack. The common cases of each
//! instruction are written once, against the trait [`Machine`], so the interpreter and the emitter
//! cannot disagree. The interpreter can take up a frame at any instruction, which is what
//! deoptimisation needs.

mod compile;
mod direct;
mod frame;
mod interpreter;
mod machine;
mod operations;
mod recovery;
mod vocabulary;

pub(super) use compile::compile;
pub(super) use frame::{Frame, Progress};
pub use machine::{Fast, LIST_WALK_LIMIT, Machine, Numbers, Slow};
pub use operations::perform;
pub use vocabulary::{Class, Comparison, IntegerOp, Part, RealFunction, RealOp, Sequence};

// What the emitter reads of a code block.
pub use super::code::{
    Code, CodeId, Fingerprint, Instruction, Location, Opcode, Operand, Role, Scope, ScopeKind,
    Seen, Shape, listing,
};
