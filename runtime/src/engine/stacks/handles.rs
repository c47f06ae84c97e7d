//! Roots with no scope, for a program that embeds a system.

use std::cell::Cell;
use std::rc::{Rc, Weak};

use crate::heap::Collector;
use crate::item::Item;

#[derive(Default)]
pub struct Handles {
    kept: Vec<Weak<Cell<Item>>>,
    /// Its address tells this system from every other, even one that has been dropped.
    identity: Rc<()>,
}

/// A root that lasts until its last clone is dropped.
#[derive(Clone)]
pub struct Kept {
    root: Rc<Cell<Item>>,
    system: Rc<()>,
}

impl PartialEq for Kept {
    fn eq(&self, other: &Kept) -> bool {
        Rc::ptr_eq(&self.root, &other.root)
    }
}

impl Handles {
    pub(in crate::engine) fn visit_roots(&self, collector: &mut Collector) {
        let visit = |root: Rc<Cell<Item>>| collector.visit(&root);
        self.kept.iter().filter_map(Weak::upgrade).for_each(visit);
    }

    pub fn keep(&mut self, item: Item) -> Kept {
        let Handles { kept, identity } = self;
        if kept.len() == kept.capacity() {
            kept.retain(|root| root.strong_count() > 0);
            kept.reserve(kept.len());
        }
        let root = Rc::new(Cell::new(item));
        kept.push(Rc::downgrade(&root));
        Kept {
            root,
            system: identity.clone(),
        }
    }

    /// The item, unless it is another system's.
    pub fn get(&self, kept: &Kept) -> Option<Item> {
        Rc::ptr_eq(&kept.system, &self.identity).then(|| kept.root.get())
    }
}
