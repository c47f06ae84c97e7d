//! What a compiler may ask about the running system. Nothing here collects.

use std::cell::Cell;
use std::rc::Rc;

use crate::engine::System;
use crate::engine::mbalm::{Callees, Code, CodeRef, Instruction, Role};
use crate::item::{Item, Name};
use crate::store::Convention;

pub struct Survey<'system>(pub(super) &'system mut System);

impl Survey<'_> {
    pub fn system(&self) -> &System {
        self.0
    }

    /// The cell of `name`, if it has a value that is worth assuming constant.
    pub fn steady_cell(&self, name: Name) -> Option<&Cell<Item>> {
        let cell = self.0.store.names.cell(name);
        (cell.get() != Item::NO_VALUE && self.0.facts(name).is_none_or(|facts| facts.is_steady()))
            .then_some(cell)
    }

    /// Whether any code uses `name` without binding it.
    pub fn is_used_free(&self, name: Name) -> bool {
        self.0.facts(name).is_some_and(|facts| facts.used_free)
    }

    /// Whether calls by `name` still mean its built-in.
    pub fn names_builtin(&self, name: Name) -> bool {
        self.0.standing_builtin(name).is_some()
    }

    /// The code of `procedure`, if it takes `count` values.
    pub fn procedure_code(&mut self, procedure: Item, count: usize) -> Option<Rc<Code>> {
        let list = procedure
            .as_compiled()
            .map_or(procedure, |entry| entry.procedure());
        Convention::of_list(list).filter(|&convention| convention == Convention::Values)?;
        let code = self.0.code_for(list.as_pair()?, Role::Procedure)?;
        self.share(code).filter(|code| code.arity() == count)
    }

    /// The code by which EVAL runs `form`.
    pub fn form_code(&mut self, form: Item) -> Option<Rc<Code>> {
        let code = self.0.code_for(form.as_pair()?, Role::Form)?;
        self.share(code)
    }

    fn share(&self, code: CodeRef) -> Option<Rc<Code>> {
        self.0.library.get(code.get().id).cloned()
    }

    /// The one code block that the `Call` or `Eval` has been seen to reach, if there is just one.
    pub fn usual_callee(&self, caller: &Code, call: &Instruction) -> Option<Rc<Code>> {
        let Callees::One(id) = caller.callees[call.b.number()].get() else {
            return None;
        };
        self.0
            .library
            .get(id)
            .filter(|code| !code.is_retired())
            .cloned()
    }

    /// How many times native code for `code` has been given up for guessing wrong.
    pub fn setbacks(&self, code: &Code) -> u32 {
        code.tiering.setbacks.get()
    }
}
