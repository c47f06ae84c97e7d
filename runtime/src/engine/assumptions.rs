//! What compiled code takes for granted about each name, and what happens when that changes.
//!
//! Compiled code never checks a cell. Instead, a code block announces at its making which names it
//! changes and which it uses free. Only the list interpreter and the built-ins check as they go.

use std::rc::{Rc, Weak};

use super::System;
use super::mbalm::{Code, Role};
use super::native::{Invalidation, Native};
use crate::item::{BuiltinId, Item, Name};
use crate::store::Convention;

/// After this many broken promises, a cell is no longer taken to be constant.
const CHANGES_TOLERATED: u8 = 3;

/// How far down the binding stack to search for proof that a name is the interpreter's own.
const OWN_BINDING_SEARCH: usize = 64;

/// The native code that relies on one fact.
#[derive(Default)]
pub(super) struct Dependents(Vec<Weak<Native>>);

impl Dependents {
    pub fn add(&mut self, native: &Rc<Native>) {
        if self.0.len() == self.0.capacity() {
            self.0
                .retain(|known| known.upgrade().is_some_and(|known| known.is_valid()));
        }
        self.0.push(Rc::downgrade(native));
    }

    pub fn take(&mut self) -> Vec<Rc<Native>> {
        self.0
            .drain(..)
            .filter_map(|native| native.upgrade())
            .collect()
    }
}

#[derive(Default)]
pub(super) struct CellFacts {
    pub builtin: Option<BuiltinId>,
    /// The name of a built-in has held another procedure, so calls must look at its cell.
    pub overridden: bool,
    /// Some code uses the name without binding it, and so may see a caller's variable.
    pub used_free: bool,
    /// How many code blocks bind or assign it.
    writers: u32,
    /// How many use it free now. `used_free` outlasts them.
    readers: u32,
    changes: u8,
    /// Takes the value to be constant.
    pub constant_for: Dependents,
    /// Keeps a variable of this name out of the cell, because no code uses the name free.
    pub hidden_by: Dependents,
}

impl CellFacts {
    pub fn is_in_code(&self) -> bool {
        self.readers > 0 || self.writers > 0 || self.builtin.is_some()
    }
}

impl System {
    #[inline]
    pub(super) fn facts(&self, name: Name) -> Option<&CellFacts> {
        self.cell_facts.get(name.index())
    }

    pub(super) fn facts_mut(&mut self, name: Name) -> &mut CellFacts {
        if name.index() >= self.cell_facts.len() {
            self.cell_facts
                .resize_with(name.index() + 1, CellFacts::default);
        }
        &mut self.cell_facts[name.index()]
    }

    /// Whether the value of `name` may be assumed constant.
    pub(super) fn is_stable(&self, name: Name) -> bool {
        let is_stable = |facts: &CellFacts| facts.writers == 0 && facts.changes < CHANGES_TOLERATED;
        self.facts(name).is_none_or(is_stable)
    }

    /// Whether any code uses `name` without binding it.
    pub(super) fn is_used_free(&self, name: Name) -> bool {
        self.facts(name).is_some_and(|facts| facts.used_free)
    }

    /// The built-in that a call by `name` means, whatever is in its cell.
    #[inline]
    pub(super) fn standing_builtin(&self, name: Name) -> Option<BuiltinId> {
        self.facts(name).filter(|facts| !facts.overridden)?.builtin
    }

    /// The built-in that `name` began as, whatever it has come to mean.
    pub(super) fn original(&self, name: Name) -> BuiltinId {
        self.facts(name)
            .and_then(|facts| facts.builtin)
            .expect("the name has a built-in")
    }

    /// Makes the new name `twin` start as `builtin` does, and be compiled as it is.
    pub fn make_twin(&mut self, twin: Name, builtin: BuiltinId) {
        self.store.names.cell(twin).set(builtin.into());
        self.facts_mut(twin).builtin = Some(builtin);
    }

    /// What the cell of `name` holds, unless that is nothing or the built-in that it began as.
    pub(crate) fn own_value(&self, name: Name) -> Option<Item> {
        let builtin = self.facts(name).and_then(|facts| facts.builtin);
        let first = builtin.map_or(Item::NO_VALUE, Item::from);
        Some(self.store.names.cell(name).get()).filter(|&value| value != first)
    }

    /// Whether calls by the name of a built-in look at its cell. The value there does not tell,
    /// since an edit can make a list a procedure, or end its being one. `None` for any other name.
    pub(crate) fn is_overridden(&self, name: Name) -> Option<bool> {
        let facts = self.facts(name)?;
        facts.builtin.map(|_| facts.overridden)
    }

    /// For a system that is being given an image, and so has no code yet.
    pub(crate) fn restore_overridden(&mut self, name: Name, is_overridden: bool) {
        if self.is_overridden(name).is_some() {
            self.facts_mut(name).overridden = is_overridden;
        }
    }

    /// Whether `name` stands for a built-in in the code of a nameset.
    pub fn is_twin(&self, name: Name) -> bool {
        let names = &self.store.names;
        self.facts(name)
            .is_some_and(|facts| facts.builtin.is_some())
            && !names.is_general(name)
    }

    /// Makes sure that the cell of `name` holds its current value.
    #[inline]
    pub(super) fn before_looking_at(&mut self, name: Name) {
        if self
            .facts(name)
            .is_some_and(|facts| !facts.hidden_by.0.is_empty())
        {
            self.reveal(name);
        }
    }

    #[cold]
    fn reveal(&mut self, name: Name) {
        let Some(height) = self.native.innermost_live_height() else {
            return;
        };
        let mut since_native = self.bindings[height..]
            .iter()
            .rev()
            .take(OWN_BINDING_SEARCH);
        if !since_native.any(|binding| binding.name == name) {
            self.note_free_use(name);
        }
    }

    fn note_free_use(&mut self, name: Name) {
        let facts = self.facts_mut(name);
        facts.used_free = true;
        let hiders = facts.hidden_by.take();
        self.invalidate(hiders, Invalidation::NameSeen);
    }

    /// Must come before the store, since native frames may still need the old value.
    #[inline]
    pub(super) fn before_storing(&mut self, name: Name, value: Item) {
        self.before_restoring(name, value);
        self.check_override(name, value);
    }

    /// As [`System::before_storing`], for a value that a binding had shadowed. Whether that takes
    /// the place of a built-in was checked when it was first stored.
    #[inline]
    pub(super) fn before_restoring(&mut self, name: Name, value: Item) {
        if self.breaks_constancy(name, value) {
            self.end_constancy(name);
        }
    }

    #[inline]
    pub(super) fn breaks_constancy(&self, name: Name, value: Item) -> bool {
        self.facts(name).is_some_and(|facts| {
            !facts.constant_for.0.is_empty() && self.store.names.cell(name).get() != value
        })
    }

    #[cold]
    pub(super) fn end_constancy(&mut self, name: Name) {
        let facts = self.facts_mut(name);
        let dependents = facts.constant_for.take();
        if !dependents.is_empty() {
            facts.changes = facts.changes.saturating_add(1);
        }
        self.invalidate(dependents, Invalidation::CellChanged);
    }

    /// Notices a procedure taking the place of a built-in.
    #[inline]
    pub(super) fn check_override(&mut self, name: Name, value: Item) {
        if let Some(builtin) = self.standing_builtin(name)
            && value != builtin.into()
            && value.is_procedure()
        {
            self.facts_mut(name).overridden = true;
            for code in self.library.users_of_builtin(name) {
                self.retire(&code);
                code.defer_to_lists();
            }
        }
    }

    /// Tells native code what a new code block will do to the cells.
    pub(super) fn announce(&mut self, code: &Code) {
        for &name in &code.names.changed {
            self.facts_mut(name).writers += 1;
            self.end_constancy(name);
        }
        for &name in &code.names.free {
            self.facts_mut(name).readers += 1;
            // No procedure calls a command, so it can see only the frames beneath it now.
            match code.role {
                Role::Command => self.before_looking_at(name),
                _ => self.note_free_use(name),
            }
        }
    }

    /// Undoes `announce` for a code block that will never run again.
    pub(super) fn withdraw(&mut self, code: &Code) {
        for &name in &code.names.changed {
            self.facts_mut(name).writers -= 1;
        }
        for &name in &code.names.free {
            self.facts_mut(name).readers -= 1;
        }
    }
}

impl Item {
    /// Whether this is an entry point, a closure, or a LAMBDA, FLAMBDA or NLAMBDA list.
    #[inline]
    pub fn is_procedure(self) -> bool {
        self.as_builtin().is_some()
            || Convention::of_list(self).is_some()
            || self.as_compiled().is_some()
            || self.as_closure().is_some()
    }
}
