//! What a compiler may ask about the running system. Nothing here collects.

use std::cell::Cell;
use std::rc::Rc;

use super::Compiler;
use crate::engine::System;
use crate::engine::mbalm::{self, Callees, Code, Instruction, Role};
use crate::item::{Item, Name, Pair};
use crate::store::Convention;

pub struct Survey<'system>(pub(super) &'system mut System);

impl System {
    pub fn survey(&mut self) -> Survey<'_> {
        Survey(self)
    }

    /// Puts a compiler in front of the present one, if the engine is to run native code at all.
    pub fn wrap_compiler(
        &mut self,
        wrap: impl FnOnce(Option<Box<dyn Compiler>>) -> Box<dyn Compiler>,
    ) {
        let compiler = wrap(self.native.compiler.take());
        self.set_compiler(compiler);
    }
}

impl Survey<'_> {
    pub fn system(&self) -> &System {
        self.0
    }

    /// From now on, says that any variable may change or be seen, except one that holds a
    /// procedure. It is for code that must suit a run that has not been observed.
    pub fn assume_little(&mut self) {
        self.0.native.assumes_little = true;
    }

    /// The cell of `name`, if it has a value that is worth assuming constant.
    pub fn steady_cell(&self, name: Name) -> Option<&Cell<Item>> {
        let cell = self.0.store.names.cell(name);
        let is_credible = cell.get().is_procedure()
            || (cell.get() != Item::NO_VALUE && !self.0.native.assumes_little);
        (is_credible && self.0.facts(name).is_none_or(|facts| facts.is_steady())).then_some(cell)
    }

    /// Whether any code uses `name` without binding it.
    pub fn is_used_free(&self, name: Name) -> bool {
        self.0.native.assumes_little || self.0.facts(name).is_some_and(|facts| facts.used_free)
    }

    /// Whether calls by `name` still mean its built-in.
    pub fn names_builtin(&self, name: Name) -> bool {
        self.0.standing_builtin(name).is_some()
    }

    /// Whether a call by `name` has a procedure to call.
    pub fn names_procedure(&self, name: Name) -> bool {
        self.names_builtin(name) || self.0.store.names.cell(name).get().is_procedure()
    }

    /// The list of each procedure that is the value of a name.
    pub fn named_procedures(&self) -> Vec<Pair> {
        let names = &self.0.store.names;
        let values = names.all().map(|name| names.cell(name).get());
        values.filter_map(Item::procedure_list).collect()
    }

    /// The code of `procedure`, if it takes `count` values.
    pub fn procedure_code(&mut self, procedure: Item, count: usize) -> Option<Rc<Code>> {
        let list = procedure.procedure_list()?.item();
        Convention::of_list(list).filter(|&convention| convention == Convention::Values)?;
        self.code_for(list, Role::Procedure)
            .filter(|code| code.arity() == count)
    }

    /// The code by which EVAL runs `form`.
    pub fn form_code(&mut self, form: Item) -> Option<Rc<Code>> {
        self.code_for(form, Role::Form)
    }

    /// The code of `list` in any role but that of a command.
    pub fn code_for(&mut self, list: Item, role: Role) -> Option<Rc<Code>> {
        let code = self.0.code_for(list.as_pair()?, role)?;
        self.0.library.get(code.get().id).cloned()
    }

    /// The code of a command that is not going to be run.
    pub fn command_code(&mut self, command: Pair) -> Option<Rc<Code>> {
        self.0.compile_block(command, Role::Command)
    }

    pub fn has_loop(&self, form: Pair) -> bool {
        mbalm::has_loop(form)
    }

    /// Every code block that a new call could use, the newest last.
    pub fn current_codes(&self) -> Vec<Rc<Code>> {
        let ids = self
            .0
            .library
            .all()
            .filter(|code| !code.is_retired())
            .map(|code| code.id);
        let mut codes: Vec<Rc<Code>> = ids
            .filter_map(|id| self.0.library.get(id).cloned())
            .collect();
        codes.sort_by_key(|code| code.id.0);
        codes
    }

    /// Makes `callee` the usual callee of `call`.
    pub fn suggest_callee(&self, caller: &Code, call: &Instruction, callee: &Code) {
        caller.callees[call.b.number()].set(Callees::One(callee.id));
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
