//! The running system, as a `Compiler` is given it. Nothing here collects.
//!
//! It serves to choose what to compile and to describe the result. What the code itself rests on
//! comes from a [`Survey`](super::Survey).

use std::cell::Cell;
use std::rc::Rc;

use crate::engine::System;
use crate::engine::code::{Assumption, Code, CodeId, Instruction, Role, shapes};
use crate::engine::lexical::request_of;
use crate::item::{Item, Name, Pair};
use crate::store::Convention;

pub struct Inspector<'system> {
    system: &'system mut System,
    pub(super) assumes_little: bool,
}

impl<'system> Inspector<'system> {
    pub(super) fn new(system: &'system mut System) -> Self {
        Inspector {
            system,
            assumes_little: false,
        }
    }

    pub(super) fn reborrow(&mut self) -> Inspector<'_> {
        Inspector {
            system: self.system,
            assumes_little: self.assumes_little,
        }
    }

    pub fn system(&self) -> &System {
        self.system
    }

    /// From now on, says that any variable may change or be seen, except one that holds a
    /// procedure. It is for code that must suit a run that has not been observed.
    pub fn assume_little(&mut self) {
        self.assumes_little = true;
    }

    /// A survey may compile callees to MBALM, which may break what it has already found.
    pub fn all_hold(&self, assumptions: &[Assumption]) -> bool {
        self.system.assumptions.all_hold(assumptions)
    }

    /// The cell of `name`, if it has a value that is worth assuming constant.
    pub(crate) fn stable_cell(&self, name: Name) -> Option<&Cell<Item>> {
        let cell = self.system.store.names.cell(name);
        let is_credible =
            cell.get().is_procedure() || (cell.get() != Item::NO_VALUE && !self.assumes_little);
        (is_credible && self.system.assumptions.is_stable(name)).then_some(cell)
    }

    /// Whether a call by `name` has a procedure to call.
    pub fn names_procedure(&self, name: Name) -> bool {
        self.system.builtins.meant_by(name).is_some()
            || self.system.store.names.cell(name).get().is_procedure()
    }

    /// The list of each procedure that is the value of a name.
    pub fn named_procedures(&self) -> Vec<Pair> {
        let names = &self.system.store.names;
        let values = names.all().map(|name| names.cell(name).get());
        values.filter_map(Item::running_list).collect()
    }

    /// The code of `procedure`, if it takes `count` values. That of a closure takes the closure too.
    /// A wrapper has none.
    pub(super) fn procedure_code(&mut self, procedure: Item, count: usize) -> Option<Rc<Code>> {
        let (list, arity) = match procedure.as_closure() {
            Some(closure) => (closure.procedure().item(), count + 1),
            None => (procedure.procedure_list()?.item(), count),
        };
        let takes_values = Convention::of_list(list) == Some(Convention::Values);
        (takes_values && list.wrapped_closure().is_none()).then_some(())?;
        self.code_for(list, Role::Procedure)
            .filter(|code| code.arity() == arity)
    }

    /// The code of `list` in any role but that of a command.
    pub fn code_for(&mut self, list: Item, role: Role) -> Option<Rc<Code>> {
        let code = self.system.code_for(list.as_pair()?, role)?;
        self.system.code_cache.get(code.get().id).cloned()
    }

    /// The code of a command that is not going to be run.
    pub fn command_code(&mut self, command: Pair) -> Option<Rc<Code>> {
        self.system.compile_block(command, Role::Command)
    }

    /// What evaluating `form` would convert, if it is a LET, a CLOSURE or a FUNARG of constants. It
    /// is for finding a program's procedures without running it.
    pub fn converted_ahead(&mut self, form: Pair) -> Option<Pair> {
        let (source, request) = request_of(&mut self.system.store, &self.system.builtins, form)?;
        self.system.converted(source, &request, None, &mut 0).ok()
    }

    pub fn has_loop(&self, form: Pair) -> bool {
        shapes::has_loop(form)
    }

    /// Every code block that a new call could use, the newest last.
    pub(crate) fn current_codes(&self) -> Vec<Rc<Code>> {
        let code_cache = &self.system.code_cache;
        let current = code_cache.all().filter(|code| !code.is_retired());
        let mut codes = Vec::from_iter(current.filter_map(|code| code_cache.get(code.id).cloned()));
        codes.sort_by_key(|code| code.id.0);
        codes
    }

    /// Makes `callee` the usual callee of `call`.
    pub(crate) fn suggest_callee(&self, caller: &Code, call: &Instruction, callee: &Code) {
        caller.callees[call.b.number()].reset_to(callee.id);
    }

    /// The one code block that the `Call` or `Eval` has been seen to reach, if there is just one.
    pub(crate) fn usual_callee(&self, caller: &Code, call: &Instruction) -> Option<Rc<Code>> {
        self.current_code(caller.callees[call.b.number()].only()?)
    }

    /// One of the code blocks that it has been seen to reach, if there are several.
    pub(super) fn other_callee(
        &self,
        caller: &Code,
        call: &Instruction,
        rank: usize,
    ) -> Option<Rc<Code>> {
        self.current_code(caller.callees[call.b.number()].one_of_several(rank)?)
    }

    fn current_code(&self, id: CodeId) -> Option<Rc<Code>> {
        let code = self.system.code_cache.get(id);
        code.filter(|code| !code.is_retired()).cloned()
    }

    /// How many times native code for `code` has been given up for guessing wrong.
    pub fn failed_speculations(&self, code: &Code) -> u32 {
        code.tiering.failed_speculations()
    }
}
