//! A machine stack that can be entered, left and entered again.
//!
//! Corosensei enters with a call and leaves with a return. That puts the processor's record of
//! return addresses off by one, so that it mispredicts each return after a switch. Where there is
//! native code to keep up with, a fiber switches by jumps instead.
//!
//! A fiber that is dropped forgets its frames, since unwinding cannot pass native ones. Nothing
//! outside the stack refers to them, and they own nothing but memory.

#[cfg_attr(target_arch = "x86_64", path = "jumping.rs")]
#[cfg_attr(not(target_arch = "x86_64"), path = "portable.rs")]
mod switching;

pub use switching::{Exit, Fiber};

/// The address of what the two sides share. It crosses each switch, so that the compiler knows the
/// other side to have used it.
pub type Context = *mut ();

/// What runs on a fiber. After it has ended, the fiber must not be entered again.
pub type Body = fn(Context, *const Exit);
