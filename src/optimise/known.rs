//! Constants, as the optimiser holds them.

use std::cell::Cell;

use balm_runtime::item::Item;

/// An item that is the same whenever the code runs. Its address, if it has one, is good only
/// while compiling: the code loads it from `root`.
#[derive(Clone, Copy, Debug)]
pub struct Known {
    pub item: Item,
    pub root: *const Cell<Item>,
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

    /// This as it is now, since a collection may have moved it.
    ///
    /// # Safety
    /// Its root, if it has one, still exists.
    pub unsafe fn reloaded(self) -> Known {
        // SAFETY: the caller's promise.
        unsafe { self.root.as_ref() }.map_or(self, Known::at)
    }
}

impl PartialEq for Known {
    fn eq(&self, other: &Known) -> bool {
        self.item == other.item
    }
}
