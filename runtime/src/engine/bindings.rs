//! Variables, by shallow binding: a name's current value is in its cell, and the values that it
//! shadows are on the binding stack.
//!
//! The stack also records what is running. A block, a procedure and an EVAL each push a *mark*,
//! an entry for a name that no program can spell, so undoing it needs no special case.
//!
//! Entries are always popped by count, never to a saved height: native frames keep their bindings
//! to themselves, and may have to insert them later beneath those of their callees.

use super::System;
use crate::heap::Collector;
use crate::heap::quota::can_spare;
use crate::item::{Item, Name};
use crate::store::{Fault, FaultKind, Outcome, Unwind, stack_overflow};

/// This many bindings fit in the headroom of any quota.
const FEW_BINDINGS: usize = 1 << 14;

#[derive(Clone, Copy)]
pub(super) struct Binding {
    pub name: Name,
    /// The shadowed value. For a mark, the block's statements or the procedure.
    pub saved: Item,
}

impl Binding {
    pub fn trace(&mut self, collector: &mut Collector) {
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

impl System {
    /// The current value of `name`, if it has one. It does not collect.
    #[inline]
    pub fn value(&mut self, name: Name) -> Option<Item> {
        self.before_looking_at(name);
        Some(self.store.names.cell(name).get()).filter(|&value| value != Item::NO_VALUE)
    }

    /// The current value of `name`, or the error for having none.
    #[inline]
    pub fn variable(&mut self, name: Name) -> Outcome {
        self.value(name).ok_or_else(|| self.no_value(name))
    }

    /// Changes the current value of `name`. It does not collect.
    #[inline]
    pub fn assign(&mut self, name: Name, value: Item) {
        self.before_looking_at(name);
        self.before_storing(name, value);
        self.store.names.cell(name).set(value);
    }

    /// Whether `name` has a value that Rust can see, for a report made after unwinding.
    pub fn has_value(&self, name: Name) -> bool {
        !name.is_mark() && self.store.names.cell(name).get() != Item::NO_VALUE
    }

    #[cold]
    pub(super) fn no_value(&self, name: Name) -> Unwind {
        let mut fault = Fault::new(
            FaultKind::NoValue,
            format!("{} has no value", self.store.names.text(name)),
        );
        fault.unknown_name = Some(name);
        fault.into()
    }

    pub(super) fn bind(&mut self, name: Name, value: Item) {
        self.before_storing(name, value);
        self.bind_announced(name, value);
    }

    pub(super) fn unbind(&mut self, count: usize) {
        for _ in 0..count {
            let Binding { name, saved } = self.bindings[self.bindings.len() - 1];
            self.before_restoring(name, saved);
            self.unbind_announced(1);
        }
    }

    /// Binds for compiled code, which announced the names that it changes when it was made.
    #[inline]
    pub(super) fn bind_announced(&mut self, name: Name, value: Item) {
        let saved = self.store.names.cell(name).replace(value);
        self.push_binding(Binding { name, saved });
    }

    #[inline]
    pub(super) fn unbind_announced(&mut self, count: usize) {
        let height = self.bindings.len() - count;
        for binding in self.bindings[height..].iter().rev() {
            self.store.names.cell(binding.name).set(binding.saved);
        }
        self.bindings.truncate(height);
    }

    #[inline]
    pub(super) fn push_mark(&mut self, name: Name, saved: Item) {
        self.push_binding(Binding { name, saved });
    }

    #[inline]
    fn push_binding(&mut self, binding: Binding) {
        if self.bindings.len() == self.bindings.capacity() {
            self.grow_bindings();
        }
        self.bindings.push(binding);
    }

    /// Growth stops at the limit, so that to pass it is to come here and ask for the check.
    #[cold]
    #[inline(never)]
    fn grow_bindings(&mut self) {
        let count = self.bindings.len();
        let mut room = self
            .most_bindings()
            .saturating_sub(count)
            .min(count.max(256));
        if count >= FEW_BINDINGS && !can_spare((count + room) * size_of::<Binding>()) {
            (room, self.are_bindings_refused) = (0, true);
        }
        self.bindings.reserve_exact(room.max(256));
        if room == 0 {
            self.registers().request_attention();
        }
    }

    /// Bindings are not on the machine stack, but may take only as much room as it has.
    pub(super) fn check_bindings(&mut self) -> Outcome<()> {
        let is_refused = std::mem::take(&mut self.are_bindings_refused);
        if self.bindings.len() <= self.most_bindings() && !is_refused {
            return Ok(());
        }
        self.bindings.shrink_to_fit();
        self.values.stacks().have_overflowed.set(true);
        Err(stack_overflow())
    }

    fn most_bindings(&self) -> usize {
        self.options.stack_size / size_of::<Binding>()
    }
}
