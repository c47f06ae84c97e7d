//! The running CATCHes, and finding the one at which a THROW ends.

use std::cell::Cell;
use std::rc::Rc;

use crate::heap::{SharedRegisters, TagStack};
use crate::item::Item;
use crate::store::{Fault, FaultKind, Outcome, Transfer, Unwind};

/// Its top is a register, since native code pushes too.
pub struct CatchStack {
    memory: Rc<TagStack>,
    registers: SharedRegisters,
}

impl CatchStack {
    pub(super) fn new(registers: &SharedRegisters, memory: Rc<TagStack>) -> CatchStack {
        registers.catch_top.set(memory.bottom());
        let registers = registers.clone();
        CatchStack { memory, registers }
    }

    /// Each machine stack commits some of this as it grows, for the tags that native code pushes.
    pub fn memory(&self) -> &Rc<TagStack> {
        &self.memory
    }

    #[inline]
    pub(super) fn has_room(&self, tags: usize) -> bool {
        (self.memory).can_reach(self.registers.catch_top.get() + tags * size_of::<Item>())
    }

    /// Moves the tags above the address `top` to `slice`.
    pub(super) fn move_out(&mut self, top: usize, slice: &mut Vec<Item>) {
        let kept = (top - self.memory.bottom()) / size_of::<Item>();
        slice.extend(self.tags()[kept..].iter().map(Cell::get));
        self.registers.catch_top.set(top);
    }

    /// The tags of the running CATCHes, the outermost first.
    pub fn tags(&self) -> &[Cell<Item>] {
        let first = self.memory.bottom();
        let count = (self.registers.catch_top.get() - first) / size_of::<Item>();
        // SAFETY: the words below the top have been pushed.
        unsafe { std::slice::from_raw_parts(first as *const Cell<Item>, count) }
    }

    /// For the tags of a generator, which cannot be refused.
    pub(super) fn push_into_reserve(&mut self, tags: &[Item]) {
        (self.memory).extend_into_reserve(self.registers.catch_top.get() + size_of_val(tags));
        tags.iter().for_each(|&tag| self.push_unchecked(tag));
    }

    pub(super) fn push_unchecked(&mut self, tag: Item) {
        let top = &self.registers.catch_top;
        // SAFETY: each caller has had the word committed.
        unsafe { (top.get() as *mut Item).write(tag) };
        top.update(|top| top + size_of::<Item>());
    }

    pub fn pop(&mut self) {
        self.registers
            .catch_top
            .update(|top| top - size_of::<Item>());
    }

    /// Offers `unwind` to the innermost CATCH, which gets a value if it is the target.
    pub fn receive(&self, unwind: Unwind) -> Outcome {
        match *unwind.0 {
            Transfer::Throw { value, depth } if depth + 1 == self.tags().len() => Ok(value),
            _ => Err(unwind),
        }
    }

    /// Leaves the value of a THROW to the innermost CATCH where native code looks for it.
    pub fn set_thrown(&self, value: Item) {
        self.registers.thrown.set(value.bits());
    }

    /// The transfer for the THROW that has been passing through native frames.
    pub fn thrown(&self) -> Unwind {
        let value = Item::from_bits(self.registers.thrown.get());
        let depth = self.tags().len() - 1;
        Transfer::Throw { value, depth }.into()
    }

    /// The transfer for a THROW.
    pub fn throw(&self, tag: Item, value: Item) -> Unwind {
        match self
            .tags()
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
