//! What a language's reader is given, and what it gives.

use super::cursor::{Cursor, Supply};
use crate::item::Item;
use crate::store::{Fault, Place, Store};

/// A text that is open for reading. It has only the store, so nothing moves while it is read.
pub struct Input<'a> {
    pub store: &'a mut Store,
    pub cursor: &'a mut Cursor,
    /// Where the cursor gets more text.
    pub supply: &'a mut dyn Supply,
    /// What messages call the text.
    pub name: &'a str,
    pub warnings: &'a mut Vec<Fault>,
}

/// A command that has been read, and is yet to be translated.
pub struct Command {
    /// In whatever shape the language's translator takes.
    pub items: Item,
    /// That of the whole command, for an error that has no place of its own.
    pub place: Option<Place>,
}
