//! The running CATCHes, and finding the one at which a THROW ends.

use std::cell::Cell;
use std::io;

use super::System;
use crate::heap::{Region, Registers};
use crate::item::Item;
use crate::store::{Fault, FaultKind, Outcome, Transfer, Unwind, stack_overflow};

/// The tags of the running CATCHes. Its top is a register, since native code pushes on it too.
pub(super) struct CatchStack(Region);

impl CatchStack {
    pub fn new(registers: &Registers, stack_size: usize) -> io::Result<CatchStack> {
        // Rust stops at a third. A native frame is at least as large as the tags that it pushes.
        let memory = Region::reserve(3 * stack_size + (8 << 20))?;
        // The first word matches no tag, for code that looks at the top tag of an empty stack.
        registers.catch_top.set(memory.start() + size_of::<Item>());
        // SAFETY: the word is within the region.
        unsafe { (memory.start() as *mut Item).write(Item::NO_VALUE) };
        Ok(CatchStack(memory))
    }
}

impl System {
    pub(super) fn catch_tags(&self) -> &[Cell<Item>] {
        let first = self.catches.0.start() + size_of::<Item>();
        let count = (self.registers().catch_top.get() - first) / size_of::<Item>();
        // SAFETY: the words below the top are within the region, and have been pushed.
        unsafe { std::slice::from_raw_parts(first as *const Cell<Item>, count) }
    }

    pub(super) fn push_catch(&mut self, tag: Item) -> Outcome<()> {
        self.check_catch_room(1)?;
        self.push_catch_into_reserve(tag);
        Ok(())
    }

    #[inline]
    pub(super) fn check_catch_room(&self, tags: usize) -> Outcome<()> {
        if (self.catch_tags().len() + tags) * size_of::<Item>() > self.options.stack_size {
            return Err(stack_overflow());
        }
        Ok(())
    }

    pub(super) fn push_catch_into_reserve(&mut self, tag: Item) {
        let top = &self.registers().catch_top;
        // SAFETY: the top is within the region, whose reserve holds the tags of any generator.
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
