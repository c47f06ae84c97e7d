//! The prompt, as a person at a terminal sees it.

mod breaks;
mod commands;
mod editing;
mod interrupts;
mod terminal;
mod watching;
