//! Calls: getting into a procedure of any kind, on whichever engine it has reached, and out again.
//!
//! It has no state of its own. It guarantees that a caller need not know what runs the callee: each
//! engine takes the same values, and gives the same value, error or transfer.
//!
//! - `apply`: finding what a call means, and making it.
//! - `compiling`: giving a list a code block, once it is warm.
//! - `unwinding`: GO and RETURN, and what an error learns on its way out.
//! - `generators`: RESUME and YIELD.

mod apply;
mod compiling;
mod generators;
mod unwinding;

pub use compiling::Tier;
