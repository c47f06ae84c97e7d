//! What the compiler remembers of the scopes that it is inside.

use crate::engine::code::Then;
use crate::item::{Item, Name};

pub(super) struct OpenScope {
    pub index: usize,
    /// What becomes of the scope's value.
    pub then: Then,
    pub labels: Vec<Label>,
}

#[derive(Clone, Copy)]
pub(super) struct Label {
    pub name: Name,
    pub statements: Item,
    pub start: usize,
}
