//! What the prompt asks about BALM's syntax.

mod help;
mod outline;

pub use help::{GREETING, INTRODUCTION, explain};
pub use outline::outliner;
