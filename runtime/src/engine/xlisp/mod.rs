//! The list interpreter. It is the definition of XLISP: the other engines must agree with it.

mod blocks;
mod forms;
pub(super) mod shapes;

use std::cell::Cell;

pub use blocks::{bind, catch, finally, go, leave, prog};
pub use forms::{and, cond, for_loop, or, progn, quote, setq, while_loop};

use super::{Root, System};
use crate::item::{Item, Name, Pair};
use crate::store::{Call, Convention, Outcome, Unwind};
use shapes::{Lambda, malformed};

impl System {
    #[inline]
    pub(super) fn interpret(&mut self, form: Item) -> Outcome {
        match (form.is_pair(), form.as_name()) {
            (true, _) => self.interpret_call(form),
            (_, Some(name)) => self.variable(name),
            _ => Ok(form),
        }
    }

    /// The value of the form in the head of `holder`, which knows where a name was written.
    #[inline]
    fn interpret_head(&mut self, holder: Pair) -> Outcome {
        match holder.head().as_name() {
            Some(name) => self
                .variable(name)
                .or_else(|error| self.fail_at(holder, None, error)),
            None => self.interpret(holder.head()),
        }
    }

    /// The value of the first form of `rest`, which moves on to the next; `None` at the end.
    #[inline]
    fn interpret_next(&mut self, rest: Root) -> Outcome<Option<Item>> {
        if !rest.get().is_pair() {
            return Ok(None);
        }
        let holder = self.step_along(rest)?;
        self.interpret_head(holder).map(Some)
    }

    /// The first pair of `rest`, which moves on. It is a safepoint, since a program can make the
    /// list that it is running circular.
    #[inline]
    fn step_along(&mut self, rest: Root) -> Outcome<Pair> {
        self.safepoint()?;
        let first = rooted_pair(rest);
        rest.set(first.tail());
        Ok(first)
    }

    fn interpret_call(&mut self, form: Item) -> Outcome {
        let height = self.values.height();
        let form = self.values.push(form)?;
        let outcome = self.perform_call(form).or_else(|unwind| {
            let form = rooted_pair(form);
            self.fail_at(form, form.head().as_name(), unwind)
        });
        self.values.cut(height);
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
        let procedure = self.values.push(procedure)?;
        let rest = self.values.push(operands)?;
        let first_value = self.values.height();
        while let Some(value) = self.interpret_next(rest)? {
            self.values.push(value)?;
        }
        self.call(procedure.get(), self.values.above(first_value))
    }

    #[inline]
    pub(super) fn interpret_procedure(
        &mut self,
        procedure: Pair,
        values: &[Cell<Item>],
    ) -> Outcome {
        if self.debugging.traces.include(procedure) {
            return self.call_traced(procedure, values);
        }
        self.bind_and_interpret(procedure, values)
    }

    pub(super) fn bind_and_interpret(&mut self, procedure: Pair, values: &[Cell<Item>]) -> Outcome {
        let Lambda {
            variables,
            count,
            body,
        } = Lambda::parse(procedure)?;
        if count != values.len() {
            return Err(self.wrong_arity(variables, values.len()));
        }
        self.push_mark(Name::PROCEDURE_MARK, procedure.item());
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
fn rooted_pair(root: Root) -> Pair {
    root.get()
        .as_pair()
        .expect("a collection leaves a pair a pair")
}
