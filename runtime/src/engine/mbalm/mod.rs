//! MBALM, the pseudo-machine between XLISP and native code: its instructions, the compiler that
//! makes them, and the interpreter that runs them and notes what it sees.

mod code;
mod compile;
mod direct;
mod fingerprint;
mod frame;
mod instruction;
mod interpreter;
mod listing;
mod machine;
mod opcode;
mod operand;
mod operations;
mod recovery;
mod vocabulary;

pub(super) use code::{Callees, CodeRef};
pub use code::{Code, CodeId, Role, Scope, ScopeKind};
pub(super) use compile::{compile, has_loop};
pub use fingerprint::Fingerprint;
pub(super) use frame::Frame;
pub use instruction::{Instruction, Seen};
pub(super) use interpreter::Progress;
pub use listing::listing;
pub use machine::{Fast, LIST_WALK_LIMIT, Machine, Numbers, Slow};
pub use opcode::{Opcode, Shape};
pub use operand::{Location, Operand};
pub use operations::perform;
pub use vocabulary::{Class, Comparison, IntegerOp, Part, RealFunction, RealOp, Sequence};
