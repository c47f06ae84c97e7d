//! Reading a program for `balm build`, without running it.
//!
//! The result of a build keeps the source, and runs from that. So all this serves only to find the
//! program's files, its syntax errors, and the code that is worth compiling.
//!
//! - `reading`: going through the commands, as the executive would.
//! - `inert`: which of them may be run. `reach` and `ending`: what the others may do.
//! - `space`: what is known of one system. `overlays`: following COMPILETO to another.
//! - `files`: finding what the program loads.

mod ending;
mod files;
mod inert;
mod overlays;
mod reach;
mod reading;
mod space;

pub use reading::preview;
