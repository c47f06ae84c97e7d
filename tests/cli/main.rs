//! The `balm` command, as a shell sees it.

mod encodings;
mod flags;
mod reports;
mod running;
mod streams;
