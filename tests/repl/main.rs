//! The prompt, as a person at a terminal sees it.

mod breaks;
mod commands;
mod editing;
mod interrupts;
mod signals;
#[path = "../support/mod.rs"]
mod support;
mod terminal;
mod watching;
