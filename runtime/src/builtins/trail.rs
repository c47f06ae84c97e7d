//! Noticing that a walk through a structure is going round in a circle.

use crate::engine::Args;
use crate::item::Item;
use crate::store::{Outcome, interrupt};

/// The way from the top of a structure down to one of its parts, by heads, tails and elements.
///
/// A walk that never ends takes the same turning each time that it meets the same part, so its
/// way down repeats. One landmark, moved at each power of two, is then enough to see that (Brent's
/// method). A part that is merely shared is not on its own way down, and passes.
#[derive(Clone, Copy)]
pub struct Trail {
    landmark: Item,
    steps: usize,
}

impl Trail {
    pub const START: Trail = Trail {
        landmark: Item::NIL,
        steps: 0,
    };

    /// Goes down into `part`, a pair or a vector, and says whether that has closed a circle.
    #[inline]
    pub fn circles_at(&mut self, part: Item) -> bool {
        let is_back = part == self.landmark;
        self.steps += 1;
        if self.steps.is_power_of_two() {
            self.landmark = part;
        }
        is_back
    }

    /// Goes down into `part`, which belongs to the argument at `index`, and refuses a circle.
    /// Shared parts can make a walk endless for all practical purposes, so Ctrl-C stops it here.
    #[inline]
    pub fn enter(&mut self, part: Item, args: Args, index: usize) -> Outcome<()> {
        if self.circles_at(part) {
            return Err(args.refuse(index, "a structure that is not circular"));
        }
        interrupt::check()
    }
}
