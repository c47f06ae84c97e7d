//! Overlays: other systems, which take turns with the main one as coroutines.
//!
//! Each has its own names, heap, stacks and native code, and no item passes between two of them.
//! What they share, such as the files, belongs to whichever is running, and moves with control.
//! Every transfer goes by way of the main system, which resumes the overlay that it is meant for.

mod table;
mod tapes;
mod transfer;

pub use table::{Delivery, Message, Overlays};
