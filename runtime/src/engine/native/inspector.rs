//! The running system, as a `Compiler` is given it. Nothing here collects.
//!
//! It serves to choose what to compile and to describe the result. What the code itself rests on
//! comes from a [`Survey`].

use std::cell::Cell;
use std::rc::Rc;

use super::{Assumption, Compiler, Survey};
use crate::engine::System;
use crate::engine::mbalm::{self, Callees, Code, Instruction, Role};
use crate::item::{Item, Name, Pair};
use crate::store::Convention;

pub struct Inspector<'system> {
    system: &'system mut System,
    pub(super) assumes_little: bool,
}

impl System {
    pub fn inspector(&mut self) -> Inspector<'_> {
        Inspector {
            system: self,
            assumes_little: false,
        }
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

impl Inspector<'_> {
    pub fn system(&self) -> &System {
        self.system
    }

    /// Starts the survey for one translation of `code`.
    pub fn survey(&mut self, code: &Rc<Code>) -> Survey<'_> {
        let inspector = Inspector {
            system: self.system,
            assumes_little: self.assumes_little,
        };
        Survey::new(inspector, code)
    }

    /// From now on, says that any variable may change or be seen, except one that holds a
    /// procedure. It is for code that must suit a run that has not been observed.
    pub fn assume_little(&mut self) {
        self.assumes_little = true;
    }

    /// A survey may compile callees to MBALM, which may break what it has already found.
    pub fn all_hold(&self, assumptions: &[Assumption]) -> bool {
        assumptions.iter().all(|assumption| match assumption {
            Assumption::Constant(name) => self.system.is_stable(*name),
            Assumption::Unseen(name) => !self.system.is_used_free(*name),
            Assumption::Current(code) => !code.is_retired(),
        })
    }

    /// The cell of `name`, if it has a value that is worth assuming constant.
    pub(crate) fn stable_cell(&self, name: Name) -> Option<&Cell<Item>> {
        let cell = self.system.store.names.cell(name);
        let is_credible =
            cell.get().is_procedure() || (cell.get() != Item::NO_VALUE && !self.assumes_little);
        (is_credible && self.system.is_stable(name)).then_some(cell)
    }

    /// Whether a call by `name` has a procedure to call.
    pub fn names_procedure(&self, name: Name) -> bool {
        self.system.standing_builtin(name).is_some()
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
        self.system.library.get(code.get().id).cloned()
    }

    /// The code of a command that is not going to be run.
    pub fn command_code(&mut self, command: Pair) -> Option<Rc<Code>> {
        self.system.compile_block(command, Role::Command)
    }

    /// See [`System::converted_ahead`].
    pub fn converted_ahead(&mut self, form: Pair) -> Option<Pair> {
        self.system.converted_ahead(form)
    }

    pub fn has_loop(&self, form: Pair) -> bool {
        mbalm::has_loop(form)
    }

    /// Every code block that a new call could use, the newest last.
    pub(crate) fn current_codes(&self) -> Vec<Rc<Code>> {
        let library = &self.system.library;
        let current = library.all().filter(|code| !code.is_retired());
        let mut codes = Vec::from_iter(current.filter_map(|code| library.get(code.id).cloned()));
        codes.sort_by_key(|code| code.id.0);
        codes
    }

    /// Makes `callee` the usual callee of `call`.
    pub(crate) fn suggest_callee(&self, caller: &Code, call: &Instruction, callee: &Code) {
        caller.callees[call.b.number()].set(Callees::One(callee.id));
    }

    /// The one code block that the `Call` or `Eval` has been seen to reach, if there is just one.
    pub(crate) fn usual_callee(&self, caller: &Code, call: &Instruction) -> Option<Rc<Code>> {
        let Callees::One(id) = caller.callees[call.b.number()].get() else {
            return None;
        };
        let callee = self.system.library.get(id);
        callee.filter(|code| !code.is_retired()).cloned()
    }

    /// How many times native code for `code` has been given up for guessing wrong.
    pub fn failed_speculations(&self, code: &Code) -> u32 {
        code.tiering.failed_speculations.get()
    }
}
