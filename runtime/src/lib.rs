//! The machine: everything that a program needs except its language and a compiler to native code.
//!
//! **Use the `balm` crate instead.** This one is a separate package so that languages can share
//! it, and so that the C library can do without Cranelift. The types below are promised as `balm`
//! exports them. All else is hidden, and may change in any release.

// Each module imports only from those listed before it.

#[doc(hidden)]
pub mod item;

#[doc(hidden)]
pub mod heap;

#[doc(hidden)]
pub mod store;

#[doc(hidden)]
pub mod text;

#[doc(hidden)]
pub mod host;

#[doc(hidden)]
pub mod engine;

#[doc(hidden)]
pub mod object;

#[doc(hidden)]
pub mod image;

#[doc(hidden)]
pub mod report;

#[doc(hidden)]
pub mod executive;

#[doc(hidden)]
pub mod builtins;

#[doc(hidden)]
pub mod embed;

#[doc(hidden)]
pub use engine::{Definition, Language, boot};

pub use embed::{Error, ErrorKind, Item, Value};
pub use engine::Interrupter;

/// Whether machine code is made and run here. Where it has not been tested, the interpreters do
/// all the work.
#[doc(hidden)]
pub const HAS_NATIVE_CODE: bool = cfg!(all(target_arch = "x86_64", target_os = "linux"));
