//! The `balm` command, as a shell sees it.

mod appending;
mod blocking;
mod building;
mod bundles;
mod delivery;
mod descriptors;
mod encodings;
mod flags;
mod foresight;
mod forgeries;
mod images;
mod limits;
mod linking;
mod memory;
mod objects;
mod paths;
mod replacing;
mod reports;
mod running;
mod signals;
mod streams;
#[path = "../support/mod.rs"]
mod support;
