//! Variables. A *hidden* one is a local like any other. An *exposed* one, which some callee may
//! see, is bound in its cell, and its local keeps the value that it shadows.

use std::rc::Rc;

use balm_runtime::engine::mbalm::{Code, Location, Operand, Scope, ScopeKind};
use balm_runtime::engine::native::Survey;
use balm_runtime::item::Name;
use cranelift_codegen::ir;

use super::state::{Resident, Value};
use super::{Activation, Emitter};
use crate::optimise::{Facts, Form, Home, Kinds, Known};

#[derive(Clone, Copy)]
pub struct Binding {
    pub name: Name,
    pub local: usize,
    pub is_exposed: bool,
    first: Operand,
}

impl Binding {
    pub fn first_value(self, survey: &mut Survey, code: &Code) -> Known {
        let Location::Constant(index) = self.first.location() else {
            unreachable!("a binding starts as a constant");
        };
        survey.constant(code, index)
    }
}

impl Activation {
    /// Those of the open scopes, outermost first.
    pub fn bindings(&self) -> Vec<Binding> {
        let scopes: Vec<&Scope> = self.code.scopes_at(self.pc).collect();
        self.numbered(
            scopes.into_iter().rev().flat_map(|scope| &scope.bindings),
            0,
        )
    }

    fn numbered<'a>(
        &self,
        bindings: impl Iterator<Item = &'a (Name, Operand)>,
        earlier: usize,
    ) -> Vec<Binding> {
        let locals = self.base + self.code.slots + earlier..;
        let binding = |(&(name, first), local)| Binding {
            name,
            local,
            is_exposed: self.exposed.contains(&name),
            first,
        };
        bindings.zip(locals).map(binding).collect()
    }
}

impl Emitter<'_, '_> {
    /// Where the current value of `name` is.
    pub(super) fn home_of(&self, name: Name) -> Home {
        let mut innermost_first = self
            .activations
            .iter()
            .rev()
            .flat_map(|activation| activation.bindings().into_iter().rev());
        match innermost_first.find(|binding| binding.name == name) {
            Some(binding) if !binding.is_exposed => Home::Local(binding.local),
            _ => Home::Cell(name),
        }
    }

    fn bind(&mut self, binding: Binding, value: Value) {
        self.exits.end_stretch();
        if binding.is_exposed {
            let shadowed = self.fetch(Home::Cell(binding.name));
            self.put(Home::Local(binding.local), shadowed);
            self.put(Home::Cell(binding.name), value);
            self.remarks.bound.insert(binding.name);
        } else if !binding.name.is_mark() {
            self.put(Home::Local(binding.local), value);
            self.remarks.unbound.insert(binding.name);
        }
    }

    /// Undoes the bindings of the current activation, all but the first `kept`.
    pub(super) fn unbind_all_but(&mut self, kept: usize) {
        for binding in self.current().bindings().into_iter().skip(kept).rev() {
            if binding.is_exposed {
                let shadowed = self.fetch(Home::Local(binding.local));
                self.put(Home::Cell(binding.name), shadowed);
            }
            self.state.residents.remove(&Home::Local(binding.local));
        }
    }

    pub(super) fn bind_parameters(&mut self, arguments: Vec<Value>) {
        let parameters = self.current().bindings().into_iter().skip(1);
        parameters
            .zip(arguments)
            .for_each(|(parameter, argument)| self.bind(parameter, argument));
    }

    /// Starts from an interpreter's frame, given the addresses of its slots and its variables.
    pub(super) fn take_over_frame(&mut self, head: usize, slots: ir::Value, values: ir::Value) {
        self.current_mut().pc = head;
        let live = self.current().flow.live_before[head];
        for slot in (1..self.current().code.slots).filter(|&slot| live.contains(slot)) {
            let word = self.load(slots, 8 * slot as i32);
            self.put(Home::Local(slot), Value::unknown(word));
        }
        for (index, binding) in self.current().bindings().into_iter().enumerate() {
            let word = self.load(values, 8 * index as i32);
            self.bind(binding, Value::unknown(word));
        }
    }

    pub(super) fn enter_block(&mut self, scope: usize) {
        let activation = self.current();
        let code = activation.code.clone();
        for binding in activation.numbered(
            code.scopes[scope].bindings.iter(),
            code.bindings_at(activation.pc),
        ) {
            let first = binding.first_value(self.survey, &code);
            self.bind(binding, Value::known(first));
        }
    }

    pub(super) fn leave_scope(&mut self, scope: usize) {
        let code = self.current().code.clone();
        match code.scopes[scope].kind {
            ScopeKind::Catch => self.move_catch_top(-1),
            _ => self.unbind_all_but(
                code.bindings_at(self.current().pc) - code.scopes[scope].bindings.len(),
            ),
        }
    }

    /// Makes sure that a call of `callee`, or of anything if it is `None`, misses no variable.
    pub(super) fn expose_to(&mut self, callee: Option<&Rc<Code>>) {
        let mut shadowed: Vec<Name> = Vec::new();
        for depth in (0..self.activations.len()).rev() {
            for binding in self.activations[depth].bindings().into_iter().rev() {
                let name = binding.name;
                if binding.is_exposed {
                    self.forget_shadowed(Home::Local(binding.local));
                } else if !name.is_mark()
                    && !shadowed.contains(&name)
                    && !self.can_hide(name, callee)
                {
                    self.plan.expose(&self.activations[depth].code, name);
                }
                shadowed.push(name);
            }
        }
    }

    /// If the callee yields, the next RESUME may put any other value in the place of a shadowed
    /// one. So across a call that is a tagged word in the frame, of which nothing is known.
    fn forget_shadowed(&mut self, home: Home) {
        let (facts, resident) = (Facts::of(Kinds::CELL), self.state.residents[&home]);
        if resident.memory == Some(Form::Tagged) && resident.value.known.is_none() {
            let value = Value::described(facts);
            self.state
                .residents
                .insert(home, Resident { value, ..resident });
        } else {
            let shadowed = self.fetch(home);
            let word = self.word(shadowed);
            self.put(home, Value::new(word, facts));
        }
    }

    fn can_hide(&mut self, name: Name, callee: Option<&Rc<Code>>) -> bool {
        self.survey.is_unseen(name)
            || callee.is_some_and(|callee| self.survey.is_unseen_by(name, callee))
    }
}
