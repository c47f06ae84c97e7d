//! Variables, by shallow binding: a name's current value is in its cell, and the values that it
//! shadows are on the binding stack.
//!
//! The stack also records what is running. A block, a procedure and an EVAL each push a *mark*,
//! an entry for a name that no program can spell, so undoing it needs no special case.
//!
//! Entries are always popped by count, never to a saved height: native frames keep their bindings
//! to themselves, and may have to insert them later beneath those of their callees.

use std::ops::Deref;

use crate::heap::quota::can_spare;
use crate::heap::{Collector, SharedRegisters};
use crate::item::{Item, Name};

/// This many bindings fit in the headroom of any quota.
const FEW_BINDINGS: usize = 1 << 14;

#[derive(Clone, Copy)]
pub struct Binding {
    pub name: Name,
    /// The shadowed value. For a mark, the block's statements or the procedure.
    pub saved: Item,
}

impl Binding {
    pub(super) fn trace(&mut self, collector: &mut Collector) {
        collector.visit_mut(&mut self.name.item());
        collector.visit_mut(&mut self.saved);
    }
}

impl Name {
    #[inline]
    pub fn is_mark(self) -> bool {
        matches!(
            self,
            Name::BLOCK_MARK | Name::PROCEDURE_MARK | Name::EVAL_MARK
        )
    }
}

/// It reads as a slice, the outermost first. It checks no assumption: whoever binds a name must
/// have seen to that, as a code block does once and for all when it declares its names.
pub struct BindingStack {
    entries: Vec<Binding>,
    registers: SharedRegisters,
    /// Bindings are not on the machine stack, but may take only as much room as it has.
    most: usize,
    /// Whether a quota has kept it from growing, which the next safepoint reports.
    is_refused: bool,
}

impl Deref for BindingStack {
    type Target = [Binding];

    #[inline(always)]
    fn deref(&self) -> &[Binding] {
        &self.entries
    }
}

impl BindingStack {
    pub(super) fn new(registers: &SharedRegisters, stack_size: usize) -> BindingStack {
        BindingStack {
            entries: Vec::new(),
            registers: registers.clone(),
            most: stack_size / size_of::<Binding>(),
            is_refused: false,
        }
    }

    #[inline]
    pub fn bind(&mut self, name: Name, value: Item) {
        let saved = self.registers.cell(name).replace(value);
        self.push(Binding { name, saved });
    }

    #[inline]
    pub fn unbind(&mut self, count: usize) {
        let height = self.entries.len() - count;
        for binding in self.entries[height..].iter().rev() {
            self.registers.cell(binding.name).set(binding.saved);
        }
        self.entries.truncate(height);
    }

    #[inline]
    pub fn push_mark(&mut self, name: Name, saved: Item) {
        self.push(Binding { name, saved });
    }

    #[inline]
    fn push(&mut self, binding: Binding) {
        if self.entries.len() == self.entries.capacity() {
            self.grow();
        }
        self.entries.push(binding);
    }

    /// Growth stops at the limit, so that to pass it is to come here and ask for the check.
    #[cold]
    #[inline(never)]
    fn grow(&mut self) {
        let count = self.entries.len();
        let mut room = self.most.saturating_sub(count).min(count.max(256));
        if count >= FEW_BINDINGS && !can_spare((count + room) * size_of::<Binding>()) {
            (room, self.is_refused) = (0, true);
        }
        self.entries.reserve_exact(room.max(256));
        if room == 0 {
            self.registers.request_attention();
        }
    }

    /// Gives whether it has passed its limit, or has been refused memory since the last time.
    pub(super) fn take_overflow(&mut self) -> bool {
        let has_overflowed = std::mem::take(&mut self.is_refused) || self.len() > self.most;
        if has_overflowed {
            self.entries.shrink_to_fit();
        }
        has_overflowed
    }

    /// Undoes the top binding, and gives what would make it again.
    pub fn undo(&mut self) -> (Name, Item) {
        let Binding { name, saved } = self.entries.pop().expect("the caller has counted them");
        match name.is_mark() {
            true => (name, saved),
            false => (name, self.registers.cell(name).replace(saved)),
        }
    }

    /// Makes again the bindings that were undone, the last undone first.
    pub fn redo(&mut self, mut undone: Vec<(Name, Item)>) {
        while let Some((name, value)) = undone.pop() {
            // The bindings of a deep stack should not be in memory twice over.
            if undone.capacity() - undone.len() > 1 << 20 {
                undone.shrink_to_fit();
            }
            match name.is_mark() {
                true => self.push_mark(name, value),
                false => self.bind(name, value),
            }
        }
    }

    /// Moves the entries above `height` to `slice`, and leaves the cells as they are.
    pub(super) fn move_out(&mut self, height: usize, slice: &mut Vec<Binding>) {
        slice.extend_from_slice(&self.entries[height..]);
        self.entries.truncate(height);
    }

    /// The reverse of [`BindingStack::move_out`].
    pub(super) fn move_in(&mut self, slice: &mut Vec<Binding>) {
        self.entries.append(slice);
    }

    pub(super) fn unused_bytes(&self) -> usize {
        (self.entries.capacity() - self.entries.len()) * size_of::<Binding>()
    }

    pub(super) fn shrink(&mut self) {
        self.entries.shrink_to(2 * self.entries.len());
    }

    pub(super) fn trace(&mut self, collector: &mut Collector) {
        for binding in &mut self.entries {
            binding.trace(collector);
        }
    }
}
