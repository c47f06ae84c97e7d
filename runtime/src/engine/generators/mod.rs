//! Generators: procedures that run on stacks of their own, and can be left and resumed.
//!
//! A running generator is a slice of the system's one logical stack. Its bindings, CATCH tags and
//! native segments lie on top of those of its resumer, so nothing that reads those stacks has to
//! know of it. Only its machine stack and its value stack, which cannot move, are separate.
//!
//! This room owns those stacks. It guarantees that a generator runs in one place at a time, and
//! that its stacks last until it finishes or becomes garbage. What runs on them is a function
//! that the caller supplies, so it knows nothing of the `System`.

mod coroutine;
mod fiber;
mod switching;
mod table;

pub use fiber::{Context, Exit};
pub use switching::Generators;
