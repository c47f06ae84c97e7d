//! From items to XLISP, in two passes that a program can steer or replace.
//!
//! `analyze` arranges a command's items into a tree, by the precedences in UNARYLIST and
//! INFIXLIST. `expand` rewrites the tree, by the macros in MACROLIST and LMACROLIST. Neither keeps
//! anything between calls, so an edit to one of the lists needs no announcement.
//!
//! Places ride along. The first pair of a tree has the place of its operator or procedure, and
//! each other pair has the whole extent of the operand that it holds.

mod analyze;
mod command;
pub mod expand;
mod lists;
mod operators;
mod seal;
mod standard;

pub use analyze::analyze;
pub use command::{is_stop_statement, translate_command};
pub use lists::SyntaxList;
pub use operators::Operator;
pub use seal::{PRIVATE_BUILTINS, seal, twin};
pub use standard::{install, with_standard_syntax};

use balm_runtime::engine::System;
use balm_runtime::item::Item;
use balm_runtime::store::{Fault, FaultKind, Outcome, Place};

use crate::known;

/// The XLISP for a list of items, by the current ANALYZE and EXPAND.
pub fn translate(system: &mut System, items: Item) -> Outcome {
    let tree = system.apply_named(known::ANALYZE, &[items])?;
    expand::expand_operand(system, tree)
}

fn syntax_fault(message: impl Into<String>, place: Option<Place>) -> Fault {
    Fault::new(FaultKind::Syntax, message).at(place)
}

/// The stretch of text that covers both places, or the first if they are in different texts.
fn span(a: Option<Place>, b: Option<Place>) -> Option<Place> {
    match (a, b) {
        (Some(a), Some(b)) if a.source == b.source => Some(Place {
            start: a.start.min(b.start),
            end: a.end.max(b.end),
            ..a
        }),
        _ => a.or(b),
    }
}
