//! The numbers that a writer has given to the pairs and objects that it has met.

use rustc_hash::FxHashMap;

use crate::item::Item;

/// How many words of the heap share a page.
const PAGE: usize = 1024;

/// Neighbours in the heap are met together. With one hash table for all of them, each would miss
/// the cache, and a large heap would take more than its share of time.
#[derive(Default)]
pub struct Numbering {
    /// A page holds each number plus one, and otherwise zero.
    pages: Vec<Box<[u32; PAGE]>>,
    positions: FxHashMap<usize, usize>,
    /// The last page that was asked for, and its position.
    recent: Option<(usize, usize)>,
}

impl Numbering {
    #[inline]
    pub fn get(&mut self, item: Item) -> Option<u32> {
        self.entry(item).checked_sub(1)
    }

    #[inline]
    pub fn insert(&mut self, item: Item, number: u32) {
        *self.entry(item) = number + 1;
    }

    #[inline]
    fn entry(&mut self, item: Item) -> &mut u32 {
        let word = item.bits() as usize / size_of::<Item>();
        let position = match self.recent {
            Some((page, position)) if page == word / PAGE => position,
            _ => self.turn_to(word / PAGE),
        };
        &mut self.pages[position][word % PAGE]
    }

    fn turn_to(&mut self, page: usize) -> usize {
        let position = *self.positions.entry(page).or_insert_with(|| {
            self.pages.push(Box::new([0; PAGE]));
            self.pages.len() - 1
        });
        self.recent = Some((page, position));
        position
    }
}
