//! MBALM, the pseudo-machine between XLISP and native code: its instructions, the compiler that
//! makes them, and the interpreter that runs them and notes what it sees.

mod code;
mod compile;
mod direct;
mod frame;
mod instruction;
mod interpreter;
mod listing;
mod operations;
mod recovery;

pub(super) use code::{Callees, CodeRef};
pub use code::{Code, CodeId, Role, Scope, ScopeKind};
pub(super) use compile::{compile, has_loop};
pub(super) use frame::Frame;
pub use instruction::{Instruction, Location, Opcode, Operand, Seen, Shape};
pub(super) use interpreter::Progress;
pub use listing::listing;
pub use operations::{
    Class, Comparison, Fast, IntegerOp, LIST_WALK_LIMIT, Machine, Numbers, Part, RealFunction,
    RealOp, Sequence, Slow, perform,
};
