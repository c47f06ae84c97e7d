//! Giving up code that has become wrong, and deoptimising its frames. Nothing here collects.
//!
//! The code cache says which code a change affects, and why that is enough.

use std::rc::Rc;

use super::System;
use crate::engine::code::{Code, Invalidation, Native, Role};
use crate::engine::declarations::Intrinsic;
use crate::item::Name;

/// How far down the binding stack to search for proof that a name is the interpreter's own.
const OWN_BINDING_SEARCH: usize = 64;

impl System {
    /// Tells native code what a new code block will do to the cells.
    pub(in crate::engine) fn declare_names(&mut self, code: &Code) {
        self.assumptions.add_block(code);
        for &name in &code.names.changed {
            self.end_constancy(name);
        }
        for &name in &code.names.free {
            // No procedure calls a command, so it can see only the frames beneath it now.
            match code.role {
                Role::Command => self.before_looking_at(name),
                _ => self.note_free_use(name),
            }
        }
    }

    /// Brings `name` out of native frames, unless a binding that is inside them all hides it.
    #[cold]
    pub(super) fn reveal(&mut self, name: Name) {
        let Some(height) = self.stack.native.innermost_live_height() else {
            return;
        };
        let mut since_native = self.stack.bindings[height..]
            .iter()
            .rev()
            .take(OWN_BINDING_SEARCH);
        if !since_native.any(|binding| binding.name == name) {
            self.note_free_use(name);
        }
    }

    /// A procedure that is given forms may keep them, and they may mention lexical variables. It is
    /// recorded as a free use of the name FLAMBDA, so that it needs no assumption of its own.
    #[inline]
    pub(in crate::engine) fn note_forms_passed(&mut self) {
        if !self.assumptions.is_used_free(Name::FLAMBDA) {
            self.note_free_use(Name::FLAMBDA);
        }
    }

    fn note_free_use(&mut self, name: Name) {
        let dependents = self.assumptions.note_free_use(name);
        self.invalidate(dependents, Invalidation::NameSeen);
    }

    #[cold]
    pub(in crate::engine) fn end_constancy(&mut self, name: Name) {
        let dependents = self.assumptions.note_change(name);
        self.invalidate(dependents, Invalidation::CellChanged);
    }

    #[cold]
    pub(super) fn override_builtin(&mut self, name: Name) {
        self.builtins.set_overridden(name, true);
        // The quoted operands of these have been converted as code.
        let intrinsic = self
            .builtins
            .original(name)
            .and_then(|id| self.builtin(id).intrinsic);
        if let Some(Intrinsic::Errorset | Intrinsic::Breakup | Intrinsic::Construct) = intrinsic {
            self.note_forms_passed();
        }
        for code in self.code_cache.users_of_builtin(name) {
            self.retire(&code);
            code.defer_to_lists();
        }
    }

    pub(super) fn retire_edited_code(&mut self) {
        for pair in self.store.heap.take_edited() {
            let watchers = self.code_cache.take_watchers(pair).into_iter();
            for id in watchers.chain(self.conversions.drop_edited(pair)) {
                if let Some(code) = self.code_cache.get(id).cloned() {
                    self.retire(&code);
                }
            }
        }
    }

    /// Lets no new call use `code`.
    pub(super) fn retire(&mut self, code: &Code) {
        let dependents = self.code_cache.retire(code);
        self.invalidate(dependents, Invalidation::CodeRetired);
    }

    /// Makes sure that none of `natives` runs another instruction of the program.
    pub(in crate::engine) fn invalidate(
        &mut self,
        mut natives: Vec<Rc<Native>>,
        cause: Invalidation,
    ) {
        natives.retain(|native| native.invalidate());
        self.cover_invalidations(cause, natives.len());
        for native in &natives {
            native.code.tiering.note_invalidated(native, &self.options);
            self.stack.native.code.forget_constants(native);
            self.statistics.invalidations += 1;
        }
        if !natives.is_empty() {
            self.deoptimise_all_but(self.stack.native.valid_count());
        }
        if natives.iter().any(|native| native.was_suspended()) {
            (self.generators).deoptimise_suspended(&mut self.stack, &mut self.store.heap);
        }
    }

    pub(in crate::engine) fn cover_invalidations(&mut self, cause: Invalidation, count: usize) {
        if self.options.asserts_facts {
            (self.statistics).cover("invalidation", cause.name(), count as u64);
        }
    }

    /// Leaves the cells and the binding stack just as the interpreters would have.
    pub fn deoptimise_all(&mut self) {
        self.deoptimise_all_but(0);
    }

    /// Deoptimises the live segments other than the outermost `keep`.
    pub(in crate::engine) fn deoptimise_all_but(&mut self, keep: usize) {
        (self.generators).deoptimise_all_but(keep, &mut self.stack, &mut self.store.heap);
    }
}
