//! A walk through every part of some items, which may be circular.

use balm_runtime::item::Item;
use rustc_hash::FxHashSet;

/// Nothing may collect while it is in use.
pub struct Walk {
    unvisited: Vec<Item>,
    visited: FxHashSet<Item>,
}

impl Walk {
    pub fn new(roots: Vec<Item>) -> Walk {
        Walk {
            unvisited: roots,
            visited: FxHashSet::default(),
        }
    }

    pub fn add(&mut self, roots: impl IntoIterator<Item = Item>) {
        self.unvisited.extend(roots);
    }
}

impl Iterator for Walk {
    type Item = Item;

    fn next(&mut self) -> Option<Item> {
        let mut candidates = std::iter::from_fn(|| self.unvisited.pop());
        let item = candidates.find(|&item| !item.is_pointer() || self.visited.insert(item))?;
        if let Some(pair) = item.as_pair() {
            self.unvisited.extend([pair.tail(), pair.head()]);
        } else if let Some(vector) = item.as_vector() {
            self.unvisited.extend(vector.elements());
        } else if let Some(entry) = item.as_compiled() {
            self.unvisited.push(entry.procedure());
        } else if let Some(closure) = item.as_closure() {
            self.unvisited.push(closure.procedure().item());
            self.unvisited.extend(closure.captured());
        } else if let Some(block) = item.as_block() {
            self.unvisited.extend(block.items());
        } else if let Some(table) = item.as_table() {
            let entries = table.entries().map(|it| [table.key(it), table.value(it)]);
            self.unvisited.extend(entries.flatten());
        }
        Some(item)
    }
}
