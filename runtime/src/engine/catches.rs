//! The running CATCHes, and finding the one at which a THROW ends.

use std::cell::Cell;

use super::System;
use crate::item::Item;
use crate::store::{Fault, FaultKind, Outcome, Transfer, Unwind, stack_overflow};

impl System {
    /// The tags of the running CATCHes. Their top is a register, since native code pushes too.
    pub(super) fn catch_tags(&self) -> &[Cell<Item>] {
        let first = self.tags.bottom();
        let count = (self.registers().catch_top.get() - first) / size_of::<Item>();
        // SAFETY: the words below the top have been pushed.
        unsafe { std::slice::from_raw_parts(first as *const Cell<Item>, count) }
    }

    pub(super) fn push_catch(&mut self, tag: Item) -> Outcome<()> {
        self.check_catch_room(1)?;
        self.push_catch_unchecked(tag);
        Ok(())
    }

    #[inline]
    pub(super) fn check_catch_room(&self, tags: usize) -> Outcome<()> {
        if !(self.tags).can_reach(self.registers().catch_top.get() + tags * size_of::<Item>()) {
            self.values.stacks().have_overflowed.set(true);
            return Err(stack_overflow());
        }
        Ok(())
    }

    /// For the tags of a generator, which cannot be refused.
    pub(super) fn push_catches_into_reserve(&mut self, tags: &[Item]) {
        (self.tags).extend_into_reserve(self.registers().catch_top.get() + size_of_val(tags));
        tags.iter().for_each(|&tag| self.push_catch_unchecked(tag));
    }

    fn push_catch_unchecked(&mut self, tag: Item) {
        let top = &self.registers().catch_top;
        // SAFETY: each caller has had the word committed.
        unsafe { (top.get() as *mut Item).write(tag) };
        top.update(|top| top + size_of::<Item>());
    }

    pub(super) fn pop_catch(&mut self) {
        self.registers()
            .catch_top
            .update(|top| top - size_of::<Item>());
    }

    /// Offers `unwind` to the innermost CATCH, which gets a value if it is the target.
    pub(super) fn reach_catch(&self, unwind: Unwind) -> Outcome {
        match *unwind.0 {
            Transfer::Throw { value, depth } if depth + 1 == self.catch_tags().len() => Ok(value),
            _ => Err(unwind),
        }
    }

    pub fn throw(&mut self, tag: Item, value: Item) -> Unwind {
        match self
            .catch_tags()
            .iter()
            .rposition(|running| running.get().is_same(tag))
        {
            Some(depth) => Transfer::Throw { value, depth }.into(),
            None => Fault::new(FaultKind::Control, "no CATCH is running for the tag")
                .about(tag)
                .into(),
        }
    }
}
