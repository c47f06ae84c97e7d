//! Giving the code of a nameset its own names for the built-ins.
//!
//! Every nameset reads APPEND or LIST as the same name, since trees and constants are made of such
//! names. But they are variables too, which a library and its user could capture from each other.
//! So in a command's code, though not in its constants, each is replaced by the nameset's *twin*:
//! a private name that starts with the same built-in, and is compiled in the same way.

use super::lists::key_of;
use crate::engine::System;
use crate::item::{Item, Name, Pair};
use crate::store::{Convention, Outcome};

/// The names that give XLISP its shape, and those by which a program steers the system.
const SHARED: [Name; 16] = [
    Name::LAMBDA,
    Name::FLAMBDA,
    Name::NLAMBDA,
    Name::QUOTE,
    Name::SETQ,
    Name::COND,
    Name::PROG,
    Name::PROGN,
    Name::FORLOOP,
    Name::WHILE,
    Name::GO,
    Name::RETURN,
    Name::EVAL,
    Name::TRANSLATE,
    Name::ANALYZE,
    Name::EXPAND,
];

/// What a part of a command is.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Form,
    /// A form that, if it is quoted, quotes a form.
    Deferred,
    /// A form that, if it is quoted, quotes a pattern.
    PatternForm,
    /// Its names are variables, except after a quote mark.
    Pattern,
    Constant,
}

/// `form`, as the current nameset is to run it. It does not collect.
pub fn seal(system: &mut System, form: Item) -> Outcome {
    if system.store.names.sets.is_in_main() {
        return Ok(form);
    }
    sealed(system, form, Role::Form)
}

/// What stands for `name` in the code of the current nameset.
pub fn twin(system: &mut System, name: Name) -> Outcome<Name> {
    let store = &mut system.store;
    let spelling = store.names.text(name).to_owned();
    let is_general = store.names.find(&spelling) == Some(name) && !SHARED.contains(&name);
    let was_asked_for = (store.names.sets.entry(&spelling)).is_some_and(|it| it.name == name);
    if !is_general || was_asked_for {
        return Ok(name);
    }
    if let Some(&twin) = store.names.sets.open().twins.get(spelling.as_str()) {
        return Ok(twin);
    }
    let Some(builtin) = store.find_builtin(&spelling) else {
        return Ok(name);
    };
    let twin = store.names.add(&spelling)?;
    store.names.sets.open().twins.insert(spelling.into(), twin);
    system.make_twin(twin, builtin);
    Ok(twin)
}

/// Makes a copy, since a macro's form may share pairs with its template.
fn sealed(system: &mut System, item: Item, role: Role) -> Outcome {
    system.store.check_stack()?;
    match (role, item.as_name(), item.as_vector()) {
        (Role::Constant, ..) => Ok(item),
        (_, Some(name), _) => Ok(twin(system, name)?.item()),
        (Role::Pattern, _, Some(vector)) => {
            let elements = sealed_each(system, vector.elements().collect(), role)?;
            Ok(system.store.heap.vector(&elements)?.item())
        }
        _ => sealed_list(system, item, role),
    }
}

fn sealed_list(system: &mut System, list: Item, role: Role) -> Outcome {
    let holders: Vec<Pair> = list.pairs().collect();
    // A circular list is left for evaluation to refuse.
    let Some(end) = holders
        .last()
        .map(|it| it.tail())
        .filter(|it| !it.is_pair())
    else {
        return Ok(list);
    };
    let elements = sealed_each(system, list.elements().collect(), role)?;
    let mut copy = sealed(system, end, role)?;
    for (holder, element) in holders.into_iter().zip(elements).rev() {
        let place = system.store.place(holder);
        copy = system.store.cons_at(element, copy, place)?.item();
    }
    Ok(copy)
}

fn sealed_each(system: &mut System, mut elements: Vec<Item>, role: Role) -> Outcome<Vec<Item>> {
    let operator = elements.first().and_then(|first| first.as_name());
    let is_closure = operator.is_some_and(|name| system.store.names.text(name) == "FUNARG");
    let mut previous = None;
    for (index, element) in elements.iter_mut().enumerate() {
        let inner = match (role, previous) {
            (Role::Pattern, Some(Name::QUOTE_MARK)) => Role::Constant,
            (Role::Pattern, _) => Role::Pattern,
            (_, _) if index == 2 && is_closure => Role::PatternForm,
            (_, Some(operator)) if index == 1 => operand_role(system, operator, *element, role),
            _ => Role::Form,
        };
        previous = element.as_name().filter(|_| inner != Role::Constant);
        *element = sealed(system, *element, inner)?;
    }
    Ok(elements)
}

/// The role of the first `operand` of `operator`, in a form whose own role is `outer`.
fn operand_role(system: &System, operator: Name, operand: Item, outer: Role) -> Role {
    match (system.store.names.text(operator), outer) {
        ("QUOTE", Role::PatternForm) => Role::Pattern,
        ("QUOTE", Role::Deferred) => Role::Form,
        ("QUOTE", _) if Convention::of_list(operand).is_some() => Role::Form,
        ("QUOTE", _) => Role::Constant,
        _ if key_of(operand) != Some(Name::QUOTE) => Role::Form,
        ("BREAKUP" | "CONSTRUCT", _) => Role::PatternForm,
        ("ERRORSET" | "EVAL" | "VALUE" | "SETVALUE" | "COMPILE", _) => Role::Deferred,
        _ => Role::Form,
    }
}
