//! Lexical variables and closures, by closure conversion.
//!
//! The engines know one kind of variable, the dynamic one. Before an outermost LET or CLOSURE runs,
//! on any engine, it is converted to a form that needs no other:
//!
//! | in the source | once converted |
//! |---|---|
//! | a lexical variable | a dynamic one with a fresh name, which no other code can mention |
//! | one that is both captured and assigned | the same, holding a *box* that holds its value |
//! | CLOSURE | a constant LAMBDA list, and a primitive that pairs it with what it captures |
//! | a captured variable | bound again from the closure, at the start of each call |
//!
//! That is lexical scope, because a fresh name is used only within a binding of it in the same
//! procedure, so the innermost binding is always the right one. And it is fast, because native code
//! keeps a variable that no other code mentions in a register. Frame states, generators, FINALLY
//! and the break loop need to know nothing more.
//!
//! The result is cached with the source, so all closures of one CLOSURE have one list, and hence
//! one code block and one native function. This room owns that cache. An edit to the source
//! drops the result. Nothing here runs a program or collects.

mod builder;
mod cache;
mod convert;
mod funarg;
mod patterns;
mod primitives;
mod requests;

pub use cache::{Conversions, Request};
pub use funarg::wrapper_parts;
pub use primitives::Primitive;
pub use requests::{convert_among, convert_source, request_of};
