//! The standard macros, other than those for assignment.

use balm_runtime::engine::System;
use balm_runtime::item::{Item, Name, Pair};
use balm_runtime::store::{Fault, Outcome, Place};

use super::draft::{Draft, Part, infix_operands};
use crate::known;
use crate::translate::lists::key_of;
use crate::translate::syntax_fault;

/// PROC, FPROC or NPROC, whose lists start with `kind`.
pub fn procedure(system: &mut System, tree: Item, kind: Name) -> Outcome {
    Draft::complete(system, tree, |draft| {
        let [inside] = draft.operands()?;
        let Some([parameters, body]) = infix_operands(inside.head(), known::COMMA) else {
            let fault = draft.fault("a procedure needs parameters, a comma and a body");
            return Err(fault.help("write `PROC(X, Y), BODY END`").into());
        };
        if key_of(body.head()) == Some(known::COMMA) {
            let fault = draft.fault_in(body, "the body of a procedure is one expression");
            let help = "put several in `DO ... END` or `BEGIN(), ... END`; or is an END missing?";
            return Err(fault.help(help).into());
        }
        let names = variables(draft, parameters)?;
        if kind != Name::LAMBDA && names.list_length() != Some(1) {
            let message = "an FPROC or an NPROC has one parameter, for the list of its arguments";
            return Err(draft.fault(message).into());
        }
        let list = draft.form(kind, &[draft.made(names), draft.operand(body)])?;
        draft.form(Name::QUOTE, &[draft.made(list)])
    })
}

pub fn block(system: &mut System, tree: Item) -> Outcome {
    Draft::complete(system, tree, |draft| {
        let [inside] = draft.operands()?;
        let holders = draft.between_commas(inside)?;
        let names = variables(draft, holders[0])?;
        let mut parts = vec![draft.made(names)];
        parts.extend(holders[1..].iter().map(|&holder| match holder.head() {
            label if label.as_name().is_some() => draft.verbatim(holder),
            _ => draft.operand(holder),
        }));
        draft.form(Name::PROG, &parts)
    })
}

/// The list of the names that `holder` declares.
fn variables(draft: &mut Draft, holder: Pair) -> Outcome {
    if holder.head().is_nil() {
        return Ok(Item::NIL);
    }
    let mut parts = Vec::new();
    for variable in draft.between_commas(holder)? {
        if variable.head().as_name().is_none() {
            let fault = draft.fault_in(variable, "a variable must be a name, unlike");
            let help =
                "the variables come first, and may be none: `BEGIN(X, Y), ...` or `PROC(), ...`";
            return Err(fault.about(variable.head()).help(help).into());
        }
        parts.push(draft.verbatim(variable));
    }
    draft.list(&parts)
}

pub fn compound(system: &mut System, tree: Item) -> Outcome {
    Draft::complete(system, tree, |draft| {
        let [inside] = draft.operands()?;
        let holders = draft.between_commas(inside)?;
        let parts: Vec<Part> = holders.iter().map(|&pair| draft.operand(pair)).collect();
        draft.form(Name::PROGN, &parts)
    })
}

pub fn expression(system: &mut System, tree: Item) -> Outcome {
    Draft::complete(system, tree, |draft| {
        let [inside] = draft.operands()?;
        draft.form(Name::QUOTE, &[draft.operand(inside)])
    })
}

/// PROPS differs from PROP only on the left of an assignment.
pub fn property(system: &mut System, tree: Item) -> Outcome {
    Draft::complete(system, tree, |draft| {
        let [name, key] = draft.operands()?;
        draft.form(known::PROP, &[draft.operand(name), draft.operand(key)])
    })
}

pub fn conditional(system: &mut System, tree: Item) -> Outcome {
    Draft::complete(system, tree, |draft| {
        let [branches] = draft.operands()?;
        let clauses = clauses(draft, branches)?;
        draft.form(Name::COND, &clauses)
    })
}

/// The list of clauses for a tree of ELSE or ELSEIF, which the manual's own macro for IF asks for.
pub fn alternatives(system: &mut System, tree: Item) -> Outcome {
    Draft::complete(system, tree, |draft| {
        let branches = draft.store.cons_at(tree, Item::NIL, draft.place)?;
        let clauses = clauses(draft, branches)?;
        draft.list(&clauses)
    })
}

fn clauses(draft: &mut Draft, branches: Pair) -> Outcome<Vec<Part>> {
    let (mut guarded, last) = draft.chain(branches, known::ELSEIF)?;
    let ending = infix_operands(last.head(), known::ELSE);
    guarded.push(ending.map_or(last, |[branch, _]| branch));
    let mut clauses = Vec::new();
    for branch in guarded {
        let Some([test, value]) = infix_operands(branch.head(), known::THEN) else {
            let fault = draft.fault_in(branch, "this test has no THEN after it");
            return Err(fault.help(IF_SHAPE).into());
        };
        let clause = draft.list(&[draft.operand(test), draft.operand(value)])?;
        clauses.push(draft.made(clause));
    }
    if let Some([_, value]) = ending {
        let clause = draft.list(&[draft.made(true), draft.operand(value)])?;
        clauses.push(draft.made(clause));
    }
    Ok(clauses)
}

const IF_SHAPE: &str = "write `IF A THEN B ELSEIF C THEN D ELSE E`";
const NEAREST_IF: &str =
    "it goes with the nearest IF, which may have had its ELSE: put an inner IF in parentheses";
const FOR_SHAPE: &str = "write `FOR I = (FIRST, LAST) REPEAT BODY`, or `(FIRST, LAST, STEP)`";

pub fn for_loop(system: &mut System, tree: Item) -> Outcome {
    Draft::complete(system, tree, |draft| {
        let [control, body] = loop_parts(draft, FOR_SHAPE)?;
        let refuse = |fault: Fault| Err(fault.help(FOR_SHAPE).into());
        let Some([counter, range]) = infix_operands(control.head(), Name::SETQ) else {
            return refuse(draft.fault("FOR needs a variable, `=` and a range"));
        };
        if counter.head().as_name().is_none() {
            return refuse(draft.fault_in(counter, "the variable of a FOR must be a name"));
        }
        let (first, last, step) = match draft.between_commas(range)?[..] {
            [first, last] => (first, last, draft.made(1)),
            [first, last, step] => (first, last, draft.operand(step)),
            _ => return refuse(draft.fault_in(range, "the range of a FOR has two or three parts")),
        };
        let [first, last, body] = [first, last, body].map(|holder| draft.operand(holder));
        let counter = draft.verbatim(counter);
        draft.form(Name::FORLOOP, &[counter, first, last, step, body])
    })
}

pub fn while_loop(system: &mut System, tree: Item) -> Outcome {
    Draft::complete(system, tree, |draft| {
        let [test, body] = loop_parts(draft, "write `WHILE TEST REPEAT BODY`")?;
        draft.form(Name::WHILE, &[draft.operand(test), draft.operand(body)])
    })
}

/// What stands on each side of a loop's REPEAT.
fn loop_parts(draft: &Draft, shape: &str) -> Outcome<[Pair; 2]> {
    let [inside] = draft.operands()?;
    infix_operands(inside.head(), known::REPEAT)
        .ok_or_else(|| draft.fault("this loop has no REPEAT").help(shape).into())
}

/// Refuses a tree whose operator means something only to the macro of another.
pub fn stray(system: &mut System, tree: Item) -> Outcome {
    let place = tree.as_pair().and_then(|first| system.store.place(first));
    Err(stray_fault(tree, place).into())
}

fn stray_fault(tree: Item, place: Option<Place>) -> Fault {
    let (message, help) = match key_of(tree) {
        Some(known::COMMA) => (
            "this comma is out of place",
            "commas separate arguments, and the statements of `DO ... END` or `BEGIN(), ... END`; `;` separates commands",
        ),
        Some(known::THEN) => ("this THEN has no IF", IF_SHAPE),
        Some(known::ELSE) => ("this ELSE has no IF", NEAREST_IF),
        Some(known::ELSEIF) => ("this ELSEIF has no IF", NEAREST_IF),
        Some(known::REPEAT) => (
            "this REPEAT has no FOR or WHILE",
            "write `WHILE TEST REPEAT BODY` or `FOR I = (FIRST, LAST) REPEAT BODY`",
        ),
        _ => return syntax_fault("this is out of place:", place).about(tree),
    };
    syntax_fault(message, place).help(help)
}
