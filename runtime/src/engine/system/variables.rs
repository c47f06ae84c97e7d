//! Reading, assigning and binding variables, for code that has declared nothing of them: the list
//! interpreter and the built-ins. Each access first deals with the native code that it would upset.

use super::System;
use crate::engine::stacks::Binding;
use crate::item::{Item, Name};
use crate::store::{Fault, FaultKind, Outcome, Unwind};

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
    pub(in crate::engine) fn no_value(&self, name: Name) -> Unwind {
        let mut fault = Fault::new(
            FaultKind::NoValue,
            format!("{} has no value", self.store.names.text(name)),
        );
        fault.unknown_name = Some(name);
        fault.into()
    }

    pub(in crate::engine) fn bind(&mut self, name: Name, value: Item) {
        self.before_storing(name, value);
        self.stack.bindings.bind(name, value);
    }

    pub(in crate::engine) fn unbind(&mut self, count: usize) {
        for _ in 0..count {
            let Binding { name, saved } = self.stack.bindings[self.stack.bindings.len() - 1];
            self.before_restoring(name, saved);
            self.stack.bindings.unbind(1);
        }
    }

    /// Makes sure that the cell of `name` holds its current value.
    #[inline]
    pub(super) fn before_looking_at(&mut self, name: Name) {
        if self.assumptions.may_be_hidden(name) {
            self.reveal(name);
        }
    }

    /// Must come before the store, since native frames may still need the old value.
    #[inline]
    fn before_storing(&mut self, name: Name, value: Item) {
        self.before_restoring(name, value);
        self.check_override(name, value);
    }

    /// As [`System::before_storing`], for a value that a binding had shadowed. Whether that takes
    /// the place of a built-in was checked when it was first stored.
    #[inline]
    fn before_restoring(&mut self, name: Name, value: Item) {
        if self.breaks_constancy(name, value) {
            self.end_constancy(name);
        }
    }

    #[inline]
    pub(in crate::engine) fn breaks_constancy(&self, name: Name, value: Item) -> bool {
        self.assumptions.is_assumed_constant(name) && self.store.names.cell(name).get() != value
    }

    /// Storing a procedure in a variable named like a built-in retires the code that inlined the
    /// built-in.
    #[inline]
    pub(in crate::engine) fn check_override(&mut self, name: Name, value: Item) {
        if self.builtins.would_be_overridden(name, value) {
            self.override_builtin(name);
        }
    }
}
