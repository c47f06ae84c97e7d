//! Evaluating a form, and calling a list.

use std::cell::Cell;

use crate::engine::System;
use crate::engine::code::shapes::{self, Lambda, malformed};
use crate::engine::debug::write_trace;
use crate::engine::stacks::Root;
use crate::item::{Item, Name, Pair};
use crate::store::{Call, Convention, Outcome, Unwind};
use crate::text::describe;

impl System {
    #[inline]
    pub(in crate::engine) fn interpret(&mut self, form: Item) -> Outcome {
        match (form.is_pair(), form.as_name()) {
            (true, _) => self.interpret_call(form),
            (_, Some(name)) => self.variable(name),
            _ => Ok(form),
        }
    }

    /// The value of the form in the head of `holder`, which knows where a name was written.
    #[inline]
    pub(super) fn interpret_head(&mut self, holder: Pair) -> Outcome {
        match holder.head().as_name() {
            Some(name) => self
                .variable(name)
                .or_else(|error| self.fail_at(holder, None, error)),
            None => self.interpret(holder.head()),
        }
    }

    /// The value of the first form of `rest`, which moves on to the next; `None` at the end.
    #[inline]
    pub(super) fn interpret_next(&mut self, rest: Root) -> Outcome<Option<Item>> {
        if !rest.get().is_pair() {
            return Ok(None);
        }
        let holder = self.step_along(rest)?;
        self.interpret_head(holder).map(Some)
    }

    /// The first pair of `rest`, which moves on. It is a safepoint, since a program can make the
    /// list that it is running circular.
    #[inline]
    pub(super) fn step_along(&mut self, rest: Root) -> Outcome<Pair> {
        self.safepoint()?;
        let first = rooted_pair(rest);
        rest.set(first.tail());
        Ok(first)
    }

    fn interpret_call(&mut self, form: Item) -> Outcome {
        let height = self.stack.values.height();
        let form = self.stack.values.push(form)?;
        let outcome = self.perform_call(form).or_else(|unwind| {
            let form = rooted_pair(form);
            self.fail_at(form, form.head().as_name(), unwind)
        });
        self.stack.values.cut(height);
        outcome
    }

    /// What becomes of a transfer out of the form whose place is that of `pair`.
    #[cold]
    fn fail_at(&mut self, pair: Pair, callee: Option<Name>, unwind: Unwind) -> Outcome {
        let place = self.store.place(pair);
        self.offer(self.locate(unwind, Call { callee, place }), callee)
    }

    /// Leaves the procedure and its arguments on the value stack.
    #[inline(always)]
    fn perform_call(&mut self, form: Root) -> Outcome {
        self.safepoint()?;
        if form.get().list_length().is_none() {
            return Err(malformed(
                "a form is a list that ends in NIL, unlike",
                form.get(),
            ));
        }
        let operator = rooted_pair(form).head();
        let procedure = match operator.as_name() {
            Some(name) => self.procedure_named(name)?,
            None => self.interpret(operator)?,
        };
        let operands = rooted_pair(form).tail();
        if self.convention(procedure)? == Convention::Forms {
            return self.call_with_list(procedure, operands);
        }
        let procedure = self.stack.values.push(procedure)?;
        let rest = self.stack.values.push(operands)?;
        let first_value = self.stack.values.height();
        while let Some(value) = self.interpret_next(rest)? {
            self.stack.values.push(value)?;
        }
        self.call(procedure.get(), self.stack.values.above(first_value))
    }

    #[inline]
    pub(in crate::engine) fn interpret_procedure(
        &mut self,
        procedure: Pair,
        values: &[Cell<Item>],
    ) -> Outcome {
        if self.traces.include(procedure) {
            return self.call_traced(procedure, values);
        }
        self.bind_and_interpret(procedure, values)
    }

    #[cold]
    fn call_traced(&mut self, procedure: Pair, values: &[Cell<Item>]) -> Outcome {
        let name = self.traces.display_name(procedure);
        let name = name.unwrap_or_default().to_owned();
        let parameters = procedure.item().elements().nth(1);
        let own = parameters.and_then(|parameters| self.store.closure_parameter(parameters));
        let arguments = values
            .iter()
            .skip(own.iter().count())
            .map(|value| describe(&self.store, value.get()));
        let arguments = arguments.collect::<Vec<_>>().join(", ");
        write_trace(
            &mut self.host,
            self.stack.nesting.traced_calls,
            &format!("{name}({arguments})"),
        )?;
        self.stack.nesting.traced_calls += 1;
        let outcome = match procedure.item().wrapped_closure() {
            Some(closure) => self.call_closure(closure, values),
            None => self.bind_and_interpret(procedure, values),
        };
        self.stack.nesting.traced_calls -= 1;
        write_trace(
            &mut self.host,
            self.stack.nesting.traced_calls,
            &match outcome {
                Ok(value) => format!("{name} gives {}", describe(&self.store, value)),
                Err(_) => format!("{name} is abandoned"),
            },
        )?;
        outcome
    }

    fn bind_and_interpret(&mut self, procedure: Pair, values: &[Cell<Item>]) -> Outcome {
        let Lambda {
            variables,
            count,
            body,
        } = Lambda::parse(procedure)?;
        if count != values.len() {
            return Err(self.wrong_arity(variables, values.len()));
        }
        self.stack
            .bindings
            .push_mark(Name::PROCEDURE_MARK, procedure.item());
        for (name, value) in shapes::names(variables).zip(values) {
            self.bind(name, value.get());
        }
        let outcome = self
            .interpret_head(body)
            .or_else(|unwind| unwind.leave_procedure());
        self.unbind(count + 1);
        outcome
    }
}

/// The pair in a root that was given one.
#[inline]
pub(super) fn rooted_pair(root: Root) -> Pair {
    root.get()
        .as_pair()
        .expect("a collection leaves a pair a pair")
}
