//! Items to text, and text on its way to a language's reader.
//!
//! A [`Cursor`] holds the text that has arrived. A reader is given it as part of an [`Input`], and
//! builds items from it. The printer goes the other way.

mod cursor;
mod input;
mod lines;
mod numbers;
mod printer;
mod wrapping;

pub use cursor::{Cursor, Progress, Span, Supply, is_blank};
pub use input::{Command, Input};
pub use lines::{LineIndex, Position};
pub use numbers::{decimal, parse_decimal};
pub use printer::{Style, abridged, describe, displayed, print_onto, printed};
pub use wrapping::{Margin, print_wrapped};
