//! The language BALM, on the machine in `balm-runtime`.
//!
//! **Use the `balm` crate instead.** Anything here may change in any release.

// Each module imports only from those listed before it.

mod known;

mod walk;

pub mod reader;

mod printer;

mod translate;

pub mod unparse;

mod libraries;

pub mod builtins;

mod wording;

mod prompt;

mod preview;

mod language;

pub use language::Balm;
