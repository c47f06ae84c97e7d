//! Calling a procedure of any kind, on whichever engine it has reached.

use std::cell::Cell;

use crate::engine::System;
use crate::engine::code::{CodeRef, Role};
use crate::engine::declarations::{Args, Body};
use crate::item::{BuiltinId, Closure, Item, Name, Pair};
use crate::store::{Complaint, Convention, Fault, FaultKind, Outcome, Unwind};
use crate::text::describe;

impl System {
    /// Calls `procedure` on values. An FLAMBDA or an FSUBR takes them as its forms.
    pub fn apply(&mut self, procedure: Item, values: &[Item]) -> Outcome {
        self.rooted_all(values, |system, values| {
            system.apply_to_roots(procedure, values)
        })
    }

    /// As [`System::apply`]. No form makes this call, so its own errors are worded here.
    #[inline]
    pub(super) fn apply_to_roots(&mut self, procedure: Item, values: &[Cell<Item>]) -> Outcome {
        let procedure = self.safepoint_keeping(procedure)?;
        (self.call(procedure, values)).map_err(|unwind| self.worded(unwind))
    }

    /// Calls what a call by `name` means now.
    pub fn apply_named(&mut self, name: Name, values: &[Item]) -> Outcome {
        let procedure = self.procedure_named(name)?;
        self.apply(procedure, values)
    }

    /// What a call by `name` means: its value, or its built-in unless the value is a procedure.
    #[inline]
    pub fn procedure_named(&mut self, name: Name) -> Outcome {
        if let Some(builtin) = self.builtins.meant_by(name) {
            return Ok(builtin.into());
        }
        let value = self.variable(name)?;
        self.procedure_given(name, value)
    }

    /// What a call by `name` means when its cell holds `value`.
    pub(in crate::engine) fn procedure_given(&self, name: Name, value: Item) -> Outcome {
        match self.builtins.original(name) {
            Some(builtin) if !value.is_procedure() => Ok(builtin.into()),
            _ if value == Item::NO_VALUE => Err(self.no_value(name)),
            _ => Ok(value),
        }
    }

    /// Whether a call by `name` still means its own built-in.
    pub fn means_builtin(&mut self, name: Name) -> bool {
        let builtin = self.builtins.original(name);
        builtin.is_some() && self.procedure_named(name).ok() == builtin.map(Item::from)
    }

    /// The built-in EVAL.
    pub fn evaluate(&mut self, form: Item) -> Outcome {
        self.evaluate_as(form, Role::Form)
    }

    /// Evaluates a command, through the program's own EVAL if it has one.
    pub fn evaluate_command(&mut self, form: Item) -> Outcome {
        let form = self.in_scope_of_break(form)?;
        if self.means_builtin(Name::EVAL) {
            self.evaluate_as(form, Role::Command)
        } else {
            self.apply_named(Name::EVAL, &[form])
        }
    }

    pub(in crate::engine) fn evaluate_as(&mut self, form: Item, role: Role) -> Outcome {
        let form = self.safepoint_keeping(form)?;
        if let Some(code) = self
            .code_cache
            .calls()
            .form(form)
            .filter(|_| role == Role::Form)
        {
            return self.call_code(code, &[]);
        }
        let Some(form) = form.as_pair() else {
            return self.interpret(form);
        };
        match (self.code_if_warm(form, role), role) {
            (Some(code), Role::Command) => {
                // A collection may free the block as soon as its frame has ended.
                let id = code.get().id;
                let outcome = self.call_code(code, &[]);
                self.discard_command(id);
                outcome
            }
            (Some(code), _) => self.call_code(code, &[]),
            (None, Role::Part) => self.interpret(form.item()),
            (None, _) => {
                self.stack.bindings.push_mark(Name::EVAL_MARK, Item::NIL);
                let outcome = self.interpret(form.item());
                self.stack.bindings.unbind(1);
                outcome
            }
        }
    }

    /// How `procedure` takes its arguments, or the error for calling it. Any list whose head is
    /// not LAMBDA, FLAMBDA or NLAMBDA is a program's own kind of procedure, and takes forms.
    #[inline]
    pub fn convention(&self, procedure: Item) -> Outcome<Convention> {
        if let Some(id) = procedure.as_builtin() {
            return Ok(self.builtin(id).convention());
        }
        match procedure.list_convention() {
            Some(convention) => Ok(convention),
            None if procedure.exactly::<3>().is_some() => Ok(Convention::Forms),
            None => Err(not_a_procedure(procedure)),
        }
    }

    /// The call that a form makes, on values that are already roots.
    pub(in crate::engine) fn call(&mut self, procedure: Item, values: &[Cell<Item>]) -> Outcome {
        // Every way on is a tail call, so that a deep recursion pays no stack for this frame.
        if let Some(code) = self.code_cache.calls().procedure(procedure, values.len()) {
            return self.call_code(code, values);
        }
        match (procedure.as_builtin(), self.convention(procedure)?) {
            (Some(id), Convention::Values | Convention::ValueList) => self.call_builtin(id, values),
            (None, Convention::Values) => self.call_list(procedure, values),
            _ => self.call_with_values_listed(procedure, values),
        }
    }

    #[inline(never)]
    fn call_code(&mut self, code: CodeRef, values: &[Cell<Item>]) -> Outcome {
        self.invoke(code, values)
    }

    #[inline(never)]
    fn call_with_values_listed(&mut self, procedure: Item, values: &[Cell<Item>]) -> Outcome {
        let mut list = Item::NIL;
        for value in values.iter().rev() {
            list = self.store.heap.cons(value.get(), list)?.item();
        }
        self.call_with_list(procedure, list)
    }

    /// Calls a procedure that takes one list, of forms or of values.
    #[inline(always)]
    pub(in crate::engine) fn call_with_list(&mut self, procedure: Item, list: Item) -> Outcome {
        let Some(id) = procedure.as_builtin() else {
            return self.call_list_with_list(procedure, list);
        };
        let builtin = self.builtin(id);
        let Body::Special(body) = builtin.body else {
            unreachable!("other built-ins take their values in roots");
        };
        builtin.check_arity(list.elements().count())?;
        body(self, list)
    }

    /// A call of a program's own `(KIND A B)` is a call of the value of KIND on A, B and the list.
    #[inline(never)]
    fn call_list_with_list(&mut self, procedure: Item, list: Item) -> Outcome {
        if procedure.list_convention() != Some(Convention::ValueList) {
            self.note_forms_passed();
        }
        let Some([kind, a, b]) = procedure.exactly().filter(|_| !procedure.is_procedure()) else {
            return self.call_list(procedure, &[Cell::new(list)]);
        };
        self.store.check_stack()?;
        match kind.head().as_name().and_then(|name| self.value(name)) {
            Some(meaning) if meaning.is_procedure() => {
                self.apply(meaning, &[a.head(), b.head(), list])
            }
            _ => Err(not_a_procedure(procedure)),
        }
    }

    #[inline(never)]
    pub(in crate::engine) fn call_closure(
        &mut self,
        closure: Closure,
        values: &[Cell<Item>],
    ) -> Outcome {
        self.store.check_stack()?;
        let height = self.stack.values.height();
        let arguments = self.stack.values.extend(1 + values.len())?;
        arguments[0].set(closure.item());
        (arguments[1..].iter().zip(values)).for_each(|(slot, value)| slot.set(value.get()));
        let outcome = self.call(closure.procedure().item(), arguments);
        self.stack.values.cut(height);
        outcome
    }

    /// Calls a closure, a LAMBDA, FLAMBDA or NLAMBDA list, or the entry point that COMPILE made.
    /// The values are read before anything can collect.
    fn call_list(&mut self, procedure: Item, values: &[Cell<Item>]) -> Outcome {
        let list = procedure.procedure_list();
        let is_traced = list.is_some_and(|list| self.traces.include(list));
        if let Some(closure) = list.map_or(procedure, Pair::item).called_closure()
            && !is_traced
        {
            return self.call_closure(closure, values);
        }
        let list = list.expect("the convention was checked");
        match self.code_if_warm(list, Role::Procedure) {
            Some(code) if code.get().arity() == values.len() => {
                if Convention::of_list(list.item()) == Some(Convention::Values) {
                    self.code_cache
                        .calls()
                        .add_procedure(procedure, values.len(), code);
                }
                self.call_code(code, values)
            }
            _ => self.interpret_procedure(list, values),
        }
    }

    #[inline(always)]
    pub(in crate::engine) fn call_builtin(
        &mut self,
        id: BuiltinId,
        values: &[Cell<Item>],
    ) -> Outcome {
        let builtin = self.builtin(id);
        builtin.check_arity(values.len())?;
        let outcome = match builtin.body {
            Body::Leaf(body) => body(&mut self.store, Args::new(builtin, values)),
            Body::Host(body) => {
                let outcome = body(&mut self.store, &mut self.host, Args::new(builtin, values));
                self.collect_for_tapes();
                outcome
            }
            Body::Calling(body) => self
                .store
                .check_stack()
                .and_then(|()| body(self, Args::new(builtin, values))),
            Body::Special(_) => unreachable!("an FSUBR takes a list"),
        };
        self.attend_if_asked(outcome)
    }

    #[cold]
    pub(in crate::engine) fn wrong_arity(&self, variables: Item, given: usize) -> Unwind {
        let (variables, given) = match self.store.closure_parameter(variables) {
            Some(own) => (own.tail(), given.saturating_sub(1)),
            None => (variables, given),
        };
        let wanted = variables.elements().count();
        let fault = Fault::from(Complaint::Count { wanted, given });
        match variables.as_pair() {
            Some(_) => fault
                .help(format!(
                    "its parameters are {}",
                    describe(&self.store, variables)
                ))
                .into(),
            None => fault.into(),
        }
    }
}

#[cold]
fn not_a_procedure(item: Item) -> Unwind {
    Fault::new(
        FaultKind::Call,
        "only a procedure can be called, and this is",
    )
    .about(item)
    .into()
}
