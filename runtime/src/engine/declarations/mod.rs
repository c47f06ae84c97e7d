//! The declarations of built-ins, and a system's table of them.
//!
//! A declaration is the one source of a built-in's arity, help, effects and instruction. In the
//! table, an id is never reused, and a name that has been overridden stays so. Code can therefore
//! rely on either for as long as it lives.
//!
//! A [`Builtin`] and its [`Args`] refer to each other, so that an error can name the parameter.

mod arguments;
mod builtin;
mod intrinsic;
mod table;

pub use arguments::Args;
pub use builtin::{Body, Builtin, Topic, arguments};
pub use intrinsic::Intrinsic;
pub use table::Builtins;
