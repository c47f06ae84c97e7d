//! The shapes of XLISP's forms, checked in one place for the interpreter and the compiler.

use crate::item::{Item, Name, Pair};
use crate::store::{Fault, FaultKind, Outcome, Unwind};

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

#[cold]
pub fn malformed(message: &str, culprit: Item) -> Unwind {
    Fault::new(FaultKind::Syntax, message).about(culprit).into()
}
