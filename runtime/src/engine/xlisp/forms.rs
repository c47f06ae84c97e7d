//! Constants, assignment, conditions and loops.

use std::cell::Cell;

use super::interpreter::rooted_pair;
use crate::engine::System;
use crate::engine::code::shapes::{self, operands};
use crate::item::{Item, Name, Pair};
use crate::store::Outcome;

pub fn quote(_: &mut System, forms: Item) -> Outcome {
    let [constant] = operands(forms)?;
    Ok(constant.head())
}

pub fn setq(system: &mut System, forms: Item) -> Outcome {
    let [target, value] = operands(forms)?;
    shapes::target(target)?;
    system.rooted([target.head()], |system, [name]| {
        let value = system.interpret_head(value)?;
        system.assign(name.get().as_name().expect("it was checked"), value);
        Ok(value)
    })
}

pub fn progn(system: &mut System, forms: Item) -> Outcome {
    sequence(system, forms, Item::NIL, |_| false)
}

pub fn and(system: &mut System, forms: Item) -> Outcome {
    sequence(system, forms, Item::TRUE, Item::is_nil)
}

pub fn or(system: &mut System, forms: Item) -> Outcome {
    sequence(system, forms, Item::NIL, |value| !value.is_nil())
}

/// The last value computed, or `value` if there are no forms.
#[inline]
fn sequence(
    system: &mut System,
    forms: Item,
    mut value: Item,
    settles: impl Fn(Item) -> bool,
) -> Outcome {
    system.rooted([forms], |system, [rest]| {
        while let Some(next) = system.interpret_next(rest)? {
            value = next;
            if settles(value) {
                break;
            }
        }
        Ok(value)
    })
}

pub fn cond(system: &mut System, clauses: Item) -> Outcome {
    system.rooted([clauses, Item::NIL], |system, [clauses, forms]| {
        while clauses.get().is_pair() {
            let clause = shapes::clause(system.step_along(clauses)?.head())?;
            forms.set(clause.tail());
            let test = system.interpret_head(clause)?;
            if !test.is_nil() {
                return sequence(system, forms.get(), test, |_| false);
            }
        }
        Ok(Item::NIL)
    })
}

pub fn while_loop(system: &mut System, forms: Item) -> Outcome {
    let [test, body] = operands(forms)?.map(Pair::item);
    system.rooted([test, body, Item::NIL], |system, [test, body, value]| {
        while !system.interpret_head(rooted_pair(test))?.is_nil() {
            value.set(system.interpret_head(rooted_pair(body))?);
            system.safepoint()?;
        }
        Ok(value.get())
    })
}

pub fn for_loop(system: &mut System, forms: Item) -> Outcome {
    let [counter, first, last, step, body] = operands(forms)?;
    let counter = shapes::target(counter)?;
    let roots = [
        first.item(),
        last.item(),
        step.item(),
        body.item(),
        counter.item(),
        Item::NIL,
    ];
    system.rooted(roots, |system, [first, last, step, body, _, value]| {
        for limit in [first, last, step] {
            limit.set(system.interpret_head(rooted_pair(limit))?);
        }
        let descends = !original(system, Name::LESSP, step.get(), 0.into())?.is_nil();
        let has_passed = if descends {
            Name::LESSP
        } else {
            Name::GREATERP
        };
        system.assign(counter, first.get());
        loop {
            let count = system.variable(counter)?;
            if !original(system, has_passed, count, last.get())?.is_nil() {
                return Ok(value.get());
            }
            value.set(system.interpret_head(rooted_pair(body))?);
            let count = system.variable(counter)?;
            let count = original(system, Name::PLUS, count, step.get())?;
            system.assign(counter, count);
            system.safepoint()?;
        }
    })
}

/// FORLOOP counts with the built-in arithmetic, whatever its names have come to mean.
fn original(system: &mut System, name: Name, a: Item, b: Item) -> Outcome {
    system.call_builtin(
        system.builtins.required(name),
        &[Cell::new(a), Cell::new(b)],
    )
}
