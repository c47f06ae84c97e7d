//! Detecting a cycle during a depth-first walk of a structure.

use crate::engine::Args;
use crate::item::Item;
use crate::store::{Outcome, interrupt};

/// Watches the path from the root of a structure to one of its parts. Each branch takes a copy.
///
/// A walk that never ends takes the same branch each time that it meets the same part, so its path
/// repeats. One remembered part, replaced at each power of two, is then enough to see that (Brent's
/// algorithm). A part that is merely shared is not its own ancestor, and passes.
#[derive(Clone, Copy)]
pub struct CycleDetector {
    checkpoint: Item,
    steps: usize,
}

impl CycleDetector {
    pub const START: CycleDetector = CycleDetector {
        checkpoint: Item::NIL,
        steps: 0,
    };

    /// Goes down into `part`, a pair or a vector, and says whether that has closed a circle.
    #[inline]
    pub fn circles_at(&mut self, part: Item) -> bool {
        let is_back = part == self.checkpoint;
        self.steps += 1;
        if self.steps.is_power_of_two() {
            self.checkpoint = part;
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
