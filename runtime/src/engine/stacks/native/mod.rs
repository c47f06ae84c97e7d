//! Native frames on the machine stack: finding them, tracing them and deoptimising them.
//!
//! Native code calls Rust only through its *gate*, which records its own frame pointer. From
//! there the frame pointers lead outward through one *segment* of native frames, and end at the
//! trampoline by which Rust entered. Each return address on the way is that of a known call, with
//! a stack map and a frame state. No Rust frame is ever walked.

mod code_map;
mod deoptimisation;
mod frame;
mod segments;
mod suspension;

pub use code_map::CodeMap;
pub use frame::Words;
pub use segments::NativeStack;
pub use suspension::Suspension;
