//! Items as a compiler sees them.

use std::cell::Cell;

use super::Link;
use crate::engine::code::{Held, Outline};
use crate::item::{Block, Closure, Header, Item};

/// An item that is the same whenever the code runs. A compiler can learn only its [`Outline`] and
/// which others it equals, and an object's code is linked only where those are as they were.
///
/// Its address, if it has one, is good only while compiling: the code loads it from its root.
#[derive(Clone, Copy, Debug)]
pub struct Known {
    pub(crate) item: Item,
    /// Null if it comes from no constant or cell.
    pub(crate) root: *const Cell<Item>,
}

impl Known {
    pub fn at(root: &Cell<Item>) -> Known {
        Known {
            item: root.get(),
            root,
        }
    }

    pub fn immediate(item: Item) -> Known {
        debug_assert!(!item.is_pointer());
        Known {
            item,
            root: std::ptr::null(),
        }
    }

    pub fn outline(self) -> Outline {
        Outline::of(self.item)
    }

    /// The item, if its word can be written in the code.
    pub fn as_immediate(self) -> Option<Item> {
        match self.outline() {
            Outline::Immediate(item) => Some(item),
            _ => None,
        }
    }

    pub fn as_real(self) -> Option<f64> {
        match self.outline() {
            Outline::BoxedReal(bits) => Some(f64::from_bits(bits)),
            _ => self.as_immediate()?.as_real(),
        }
    }

    pub fn header(self) -> Option<Header> {
        match self.outline() {
            Outline::Object(header) => Some(header),
            _ => None,
        }
    }

    pub fn is_type_of(self, block: Block) -> bool {
        block.is_of(self.item)
    }

    pub fn is_procedure_of(self, closure: Closure) -> bool {
        closure.procedure().item() == self.item
    }

    /// For a verifier: this as it is now, since a collection may have moved it.
    ///
    /// # Safety
    /// Its root, if it has one, still exists.
    pub unsafe fn reloaded(self) -> Known {
        // SAFETY: the caller's promise.
        unsafe { self.root.as_ref() }.map_or(self, Known::at)
    }

    /// For a verifier. An emitter that read it would learn what no survey has recorded.
    ///
    /// # Safety
    /// Nothing has moved the item since this was made.
    pub unsafe fn item(self) -> Item {
        self.item
    }

    /// The item itself, or its root if it can move.
    pub fn link(self) -> Link {
        match self.item.is_pointer() {
            true => Link::Root(self.root),
            false => Link::Item(self.item),
        }
    }

    /// Where a frame state finds it.
    pub fn held(self) -> Held {
        match self.item.is_pointer() {
            true => Held::Root(self.root),
            false => Held::Fixed(self.item),
        }
    }
}

impl PartialEq for Known {
    fn eq(&self, other: &Known) -> bool {
        self.item == other.item
    }
}

impl Eq for Known {}
