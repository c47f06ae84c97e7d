//! Items to and from text.
//!
//! A [`Cursor`] holds text that has arrived. The scanner cuts it into tokens, and the [`Reader`]
//! builds items of them. The printer goes the other way.

mod brackets;
mod cursor;
mod habits;
mod lines;
mod numbers;
mod printer;
mod reader;
mod scanner;
mod wrapping;

pub use brackets::Brackets;
pub use cursor::{Cursor, Progress, Supply};
pub use habits::is_foreign_sign;
pub use lines::{LineIndex, Position};
pub use numbers::{decimal, literal_length, parse_number, written_sign};
pub use printer::{Style, abridged, describe, displayed, print_onto, printed};
pub use reader::{Command, Reader};
pub use scanner::is_in_name;
pub use wrapping::{Margin, print_wrapped};

/// Within a string or a short string, makes the next character an ordinary one.
pub const ESCAPE: char = '→';
