//! The `balm` command, as a shell sees it.

mod building;
mod encodings;
mod flags;
mod forgeries;
mod images;
mod limits;
mod linking;
mod memory;
mod objects;
mod reports;
mod running;
mod streams;
