//! BALM, Malcolm Harrison's extensible language, with a Cranelift JIT.
//!
//! This package holds what needs Cranelift or a terminal. The rest is in `balm-runtime`.

mod optimise;

mod emit;

mod jit;

pub mod object;
mod repl;

mod cli;

#[doc(hidden)]
pub use cli::main;
