//! The code cache: every code block of a system, and what native code assumes.
//!
//! It guarantees that a lookup never gives a block whose list was edited before the last
//! safepoint, and that no block is freed while a lookup could give it or a frame runs it. It
//! only says which native code a change makes invalid. The `System` deoptimises that code.

mod assumptions;
mod blocks;
mod call_cache;

pub use assumptions::Assumptions;
pub use blocks::{CacheEntry, CodeCache};
pub use call_cache::{EVAL_KEY, key_offset};
