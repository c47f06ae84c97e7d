//! The code cache: every code block of a system, and what native code assumes.
//!
//! It guarantees that a lookup never gives a block whose list has been edited since the last
//! safepoint, and that a block is freed only once its list and all of its frames have gone. It
//! only says which native code a change makes invalid. The `System` deoptimises that code.

mod assumptions;
mod blocks;
mod call_cache;

pub use assumptions::Assumptions;
pub use blocks::{CacheEntry, CodeCache};
pub use call_cache::{EVAL_KEY, key_offset};
