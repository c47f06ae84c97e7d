//! The shapes of XLISP's forms, checked in one place for the interpreter and the compiler.

use crate::item::{Item, Name, Pair};
use crate::store::{Fault, FaultKind, Outcome, Unwind};

/// How many elements are looked at for a loop. The list may share its parts, or contain itself.
const LOOP_SEARCH_LIMIT: usize = 40_000;

/// `(LAMBDA variables body)`, or FLAMBDA or NLAMBDA.
pub struct Lambda {
    pub variables: Item,
    pub count: usize,
    /// The pair that holds the body.
    pub body: Pair,
}

impl Lambda {
    pub fn parse(procedure: Pair) -> Outcome<Lambda> {
        let Some([_, variables, body]) = procedure.item().exactly() else {
            return Err(malformed(
                "a procedure is a list of its kind, its parameters and its body, unlike",
                procedure.item(),
            ));
        };
        let variables = variables.head();
        Ok(Lambda {
            variables,
            count: count_variables(variables)?,
            body,
        })
    }
}

/// The operands `(((name form) ...) form ...)` of a LET or a `%BIND`.
pub struct LetForm {
    pub names: Vec<Name>,
    /// The pair that holds the form of each.
    pub values: Vec<Pair>,
}

impl LetForm {
    pub fn parse(operands: Pair) -> Outcome<LetForm> {
        check_form(operands)?;
        let bindings = operands.head();
        if bindings.list_length().is_none() {
            return Err(malformed(
                "the bindings of LET are a list, unlike",
                bindings,
            ));
        }
        let parse = |binding: Item| {
            let parts = binding.exactly();
            let parsed = parts.and_then(|[name, value]| Some((name.head().as_name()?, value)));
            parsed.ok_or_else(|| {
                malformed(
                    "a binding of LET is a list of a name and a form, unlike",
                    binding,
                )
            })
        };
        let (names, values) = bindings.elements().map(parse).collect::<Outcome<_>>()?;
        Ok(LetForm { names, values })
    }
}

/// The operands `(name? (parameter ...) form ...)` of a CLOSURE.
pub struct ClosureForm {
    pub name: Option<Name>,
    /// The pair that holds them, whose tail is the forms.
    pub parameters: Pair,
}

impl ClosureForm {
    pub fn parse(operands: Pair) -> Outcome<ClosureForm> {
        check_form(operands)?;
        let named = operands.head().as_name().zip(operands.tail().as_pair());
        let parameters = named.map_or(operands, |(_, rest)| rest);
        count_variables(parameters.head())?;
        Ok(ClosureForm {
            name: named.map(|(name, _)| name),
            parameters,
        })
    }
}

fn check_form(form: Pair) -> Outcome<()> {
    match form.item().list_length() {
        Some(_) => Ok(()),
        None => Err(malformed(
            "a form is a list that ends in NIL, unlike",
            form.item(),
        )),
    }
}

/// The length of a list of names.
pub fn count_variables(variables: Item) -> Outcome<usize> {
    variables
        .list_length()
        .filter(|&length| names(variables).count() == length)
        .ok_or_else(|| malformed("the variables must be a list of names, unlike", variables))
}

pub fn names(list: Item) -> impl Iterator<Item = Name> {
    list.elements().filter_map(Item::as_name)
}

/// Each label of a block, with the statements after it.
pub fn labels(statements: Item) -> impl Iterator<Item = (Name, Item)> {
    statements
        .pairs()
        .filter_map(|pair| Some((pair.head().as_name()?, pair.tail())))
}

/// The name that SETQ or FORLOOP assigns to.
pub fn target(holder: Pair) -> Outcome<Name> {
    holder
        .head()
        .as_name()
        .ok_or_else(|| malformed("only a name can be assigned to here, not", holder.head()))
}

/// A clause of COND: a test, then any forms.
pub fn clause(clause: Item) -> Outcome<Pair> {
    clause
        .as_pair()
        .filter(|_| clause.list_length().is_some())
        .ok_or_else(|| {
            malformed(
                "a clause of COND is a list that starts with a test, unlike",
                clause,
            )
        })
}

/// The pairs of the operands of a form that takes exactly `N`.
pub fn operands<const N: usize>(operands: Item) -> Outcome<[Pair; N]> {
    operands
        .exactly()
        .ok_or_else(|| malformed("the form has the wrong number of operands:", operands))
}

/// Whether one evaluation of `list` could take long enough to repay compiling it first.
pub fn has_loop(source: Pair) -> bool {
    let mut lists = smallvec::SmallVec::<[Pair; 16]>::from_slice(&[source]);
    let mut budget = LOOP_SEARCH_LIMIT;
    while let Some(list) = lists.pop() {
        match list.head().as_name() {
            Some(Name::WHILE | Name::FORLOOP | Name::GO) => return true,
            Some(Name::QUOTE) => {}
            // A procedure inside it is compiled by itself.
            Some(Name::LAMBDA) if list != source => {}
            _ => {
                let elements = list.item().elements().take(budget);
                lists.extend(elements.inspect(|_| budget -= 1).filter_map(Item::as_pair));
            }
        }
    }
    false
}

#[cold]
pub fn malformed(message: &str, culprit: Item) -> Unwind {
    Fault::new(FaultKind::Syntax, message).about(culprit).into()
}
