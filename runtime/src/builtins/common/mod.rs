//! What the built-ins of several topics need. Nothing here imports from a topic.

mod characters;
mod cycles;
mod equality;
mod number;
mod procedure;
mod sequences;

pub use characters::Characters;
pub use cycles::CycleDetector;
pub use equality::{equal, find_key, has_key, order, put_key};
pub use number::{Integer, Number, check_length};
pub use sequences::{ListBuilder, reversed, starts_list, subrange, vector_of};
