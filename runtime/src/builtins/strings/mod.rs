//! Strings. Wherever one is only read, a short string does as well.

mod building;
mod characters;
mod numerals;
mod searching;

pub use building::{Pieces, TOPIC as BUILDING, lengthen};
pub use characters::TOPIC as CHARACTERS;
pub use numerals::TOPIC as NUMERALS;
pub use searching::TOPIC as SEARCHING;
