//! The little that the runtime must know of a language's text.

use super::Store;
use crate::item::View;

/// How a language is spelt, as far as the printer, the files and the prompt care.
#[derive(Clone, Copy)]
pub struct Notation {
    /// Appends the language's own readable form of an item, and says whether it has one. The
    /// printer deals with the rest, and with circles and wrapping. Once the text is longer than
    /// the limit, in bytes, it is refused, so it need not be finished.
    pub print: fn(text: &mut String, store: &Store, item: &View, limit: usize) -> bool,
    /// What starts a comment that runs to the end of its line.
    pub comment: Option<&'static str>,
    /// The character that ends a command. Text from a pipe that ends with it is read at once,
    /// without waiting for the end of the line.
    pub terminator: Option<u8>,
    /// Whether a character can be part of a word.
    pub is_in_name: fn(char) -> bool,
    /// The spelling of the name that is meant by a word as it was typed.
    pub spelling: fn(&str) -> String,
}

impl Notation {
    /// The printer's own forms, no comments, and names that are spelt as they are typed.
    pub const PLAIN: Notation = Notation {
        print: |_, _, _, _| false,
        comment: None,
        terminator: None,
        is_in_name: |character| character.is_alphanumeric() || character == '_',
        spelling: str::to_owned,
    };
}
