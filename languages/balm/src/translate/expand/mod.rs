//! Macro expansion: from a tree to XLISP.

pub mod assignment;
mod draft;
pub mod macros;
mod origin;

use balm_runtime::engine::System;
use balm_runtime::item::Item;
use balm_runtime::store::Outcome;

use super::lists::key_of;
use super::{SyntaxList, standard};
use crate::known;
use draft::{Draft, Part};

/// The built-in EXPAND.
pub fn expand(system: &mut System, tree: Item) -> Outcome {
    system.store.check_stack()?;
    match SyntaxList::Macros.macro_for(system, tree)? {
        Some(procedure) => origin::apply_macro(system, procedure, tree),
        None => expand_elements(system, tree),
    }
}

/// Expands a tree as a call, whether or not its operator has a macro.
pub fn expand_elements(system: &mut System, tree: Item) -> Outcome {
    if !tree.is_pair() {
        return Ok(tree);
    }
    Draft::complete(system, tree, |draft| {
        let parts: Vec<Part> = tree.pairs().map(|pair| draft.operand(pair)).collect();
        draft.list(&parts)
    })
}

/// Expands, by the current EXPAND, a tree that stands where a value is wanted.
pub(super) fn expand_operand(system: &mut System, tree: Item) -> Outcome {
    // The standard macro for ELSE gives clauses, which only a macro for IF can have a use for.
    if matches!(key_of(tree), Some(known::ELSE | known::ELSEIF)) {
        let standard = standard::entry_point(&system.store, "ELSE_MACRO");
        if SyntaxList::Macros.macro_for(system, tree)? == Some(standard) {
            return macros::stray(system, tree);
        }
    }
    if system.means_builtin(known::EXPAND) {
        expand(system, tree)
    } else {
        system.apply_named(known::EXPAND, &[tree])
    }
}
