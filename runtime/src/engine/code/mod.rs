//! The three forms of a program's code, as data: XLISP lists, MBALM code blocks, native functions.
//!
//! Nothing here runs or compiles anything. What the compiler puts in a code block is fixed from
//! then on. Only its profile, its counters and its native functions change, and one that has been
//! retired or invalidated never becomes current again.
//!
//! A code block owns its native functions, whose frame states refer back to it. So `block`,
//! `tiering`, `native` and `frame_state` import one another. The code cache breaks that cycle of
//! ownership when it frees the block.

mod block;
mod callees;
mod fingerprint;
mod frame_state;
mod instruction;
mod listing;
mod native;
mod opcode;
mod operand;
mod outline;
pub mod shapes;
mod tiering;

pub use block::{Code, CodeId, Role, Scope, ScopeKind};
pub use block::{CodeRef, Fallback, NamesUsed, Origin, Then};
pub(super) use callees::{Callees, REMEMBERED_CALLEES};
pub use fingerprint::Fingerprint;
pub use frame_state::{Activation, Bound, FrameState, Held, Pause};
pub use instruction::{Instruction, Seen};
pub use listing::listing;
pub use native::{Assumption, CallSite, Dependents, Entry, Invalidation, Native, Translation};
pub use opcode::{Opcode, Shape};
pub use operand::{Location, Operand};
pub use outline::Outline;
pub use tiering::{LoopEntry, Tiering};
