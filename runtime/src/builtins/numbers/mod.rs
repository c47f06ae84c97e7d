//! Numbers. The instructions in `engine::mbalm` do the common cases of many of these built-ins,
//! and the two must agree to the bit.

mod arithmetic;
mod bits;
mod comparison;
mod huge;
mod random;
mod reals;

pub use arithmetic::TOPIC as ARITHMETIC;
pub use bits::TOPIC as BITS;
pub use comparison::TOPIC as COMPARISON;
pub use random::TOPIC as RANDOM;
pub use reals::TOPIC as REALS;
