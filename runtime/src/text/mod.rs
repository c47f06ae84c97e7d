//! Items to and from text.

mod printer;

pub use printer::describe;
