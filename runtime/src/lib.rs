//! The runtime of BALM: everything that a program needs except a compiler to native code.
//!
//! Each module imports only from those listed before it. This crate serves the `balm` package,
//! and its interface may change in any release.

pub mod item;

pub mod heap;

pub mod store;

pub mod text;

pub mod host;

pub mod engine;

pub mod translate;

pub mod object;

pub mod unparse;

mod libraries;

pub mod image;

pub mod report;

pub mod executive;

pub mod builtins;

mod boot;

pub mod embed;

pub use boot::boot;
