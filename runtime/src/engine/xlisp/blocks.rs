//! Blocks, and the forms that leave things.

use super::forms::progn;
use super::interpreter::rooted_pair;
use crate::engine::System;
use crate::engine::code::Role;
use crate::engine::code::shapes::{self, LetForm, operands};
use crate::engine::stacks::marks::Arrival;
use crate::item::{Item, Name, Pair};
use crate::store::{Outcome, Transfer, Unwind};

pub fn prog(system: &mut System, forms: Item) -> Outcome {
    let forms = forms.as_pair().expect("the arity was checked");
    let (variables, statements) = (forms.head(), forms.tail());
    shapes::count_variables(variables)?;
    system
        .stack
        .bindings
        .push_mark(Name::BLOCK_MARK, statements);
    let mut count = 1;
    for (name, value) in shapes::names(variables)
        .map(|name| (name, Item::NIL))
        .chain(shapes::labels(statements))
    {
        system.bind(name, value);
        count += 1;
    }
    let outcome = run_block_from(system, statements);
    system.unbind(count);
    outcome
}

/// Binds as a procedure does, but is no target for RETURN or GO.
pub fn bind(system: &mut System, operands: Item) -> Outcome {
    let operands = operands.as_pair().expect("the arity was checked");
    let LetForm { names, values } = LetForm::parse(operands)?;
    let holders = values.into_iter().map(Pair::item);
    let parts = holders.chain(names.iter().map(|name| name.item()));
    let parts = Vec::from_iter(parts.chain([operands.tail()]));
    system.rooted_all(&parts, |system, parts| {
        let (values, forms) = (&parts[..names.len()], &parts[2 * names.len()]);
        for value in values {
            value.set(system.interpret_head(rooted_pair(value))?);
        }
        for (&name, value) in names.iter().zip(values) {
            system.bind(name, value.get());
        }
        let outcome = progn(system, forms.get());
        system.unbind(names.len());
        outcome
    })
}

/// Its mark is that of a procedure with no list.
pub fn body(system: &mut System, forms: Item) -> Outcome {
    let [form] = operands(forms)?;
    (system.stack.bindings).push_mark(Name::PROCEDURE_MARK, Item::NIL);
    let outcome = system
        .interpret_head(form)
        .or_else(|unwind| match unwind.arrive()? {
            Arrival::Leave(value) => Ok(value),
            Arrival::Continue(_) => unreachable!("GO ends at a block"),
        });
    system.unbind(1);
    outcome
}

/// Runs the rest of the innermost block, whose variables are bound, and gives its value.
pub fn run_block_from(system: &mut System, statements: Item) -> Outcome {
    system.rooted([statements], |system, [rest]| {
        while let Some(statement) = rest.get().as_pair() {
            rest.set(statement.tail());
            let outcome = match statement.head() {
                form if form.is_pair() => system.interpret(form).map(drop),
                _label => system.safepoint(),
            };
            if let Err(unwind) = outcome {
                match unwind.arrive()? {
                    Arrival::Leave(value) => return Ok(value),
                    Arrival::Continue(statements) => rest.set(statements),
                }
            }
        }
        Ok(Item::NIL)
    })
}

pub fn go(system: &mut System, forms: Item) -> Outcome {
    let [target] = operands(forms)?;
    let label = target.head().as_name();
    let statements = system.interpret_head(target)?;
    Err(system.go(statements, label))
}

pub fn leave(system: &mut System, forms: Item) -> Outcome {
    let value = match forms.as_pair() {
        Some(holder) => system.interpret_head(holder)?,
        None => Item::NIL,
    };
    Err(system.leave(value))
}

pub fn catch(system: &mut System, forms: Item) -> Outcome {
    let [tag, body] = operands(forms)?;
    system.rooted([body.item()], |system, [body]| {
        let tag = system.interpret_head(tag)?;
        system.stack.push_catch(tag)?;
        let outcome = system
            .interpret_head(rooted_pair(body))
            .or_else(|unwind| system.stack.catches.receive(unwind));
        system.stack.catches.pop();
        outcome
    })
}

/// The compiler leaves this form to the list interpreter, which hands each part back to it.
pub fn finally(system: &mut System, forms: Item) -> Outcome {
    let [body, cleanup] = operands(forms)?;
    let roots = [cleanup.head(), Item::NIL, Item::NIL];
    system.rooted(roots, |system, [cleanup, kept, tag]| {
        let mut outcome = system.evaluate_as(body.head(), Role::Part);
        if let Err(Unwind(transfer)) = &outcome
            && let Transfer::Throw { value, depth } = **transfer
        {
            // If the cleanup yields, other CATCHes may be running by its end.
            tag.set(system.stack.catches.tags()[depth].get());
            kept.set(value);
            system.evaluate_as(cleanup.get(), Role::Part)?;
            return Err(system.throw(tag.get(), kept.get()));
        }
        let payload = match &mut outcome {
            Ok(value) => Some(value),
            Err(unwind) => unwind.payload_mut(),
        };
        kept.set(payload.as_deref().copied().unwrap_or(Item::NIL));
        system.evaluate_as(cleanup.get(), Role::Part)?;
        if let Some(payload) = payload {
            *payload = kept.get();
        }
        outcome
    })
}
