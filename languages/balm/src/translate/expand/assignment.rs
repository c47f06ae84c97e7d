//! The macro for `=`, and the standard macros for what can stand on its left.

use balm_runtime::engine::System;
use balm_runtime::item::{Item, Name, Pair};
use balm_runtime::store::Outcome;

use super::draft::{Draft, Part};
use super::origin::apply_macro;
use crate::known;
use crate::translate::SyntaxList;
use crate::translate::lists::key_of;

pub fn assignment(system: &mut System, tree: Item) -> Outcome {
    let target = tree.exactly().map_or(Item::NIL, |[_, left, _]| left.head());
    if let Some(procedure) = SyntaxList::LeftMacros.macro_for(system, target)? {
        return apply_macro(system, procedure, tree);
    }
    // A macro may yet turn the target into a name. If it does not, SETQ will say so.
    let has_macro = SyntaxList::Macros.macro_for(system, target)?.is_some();
    Draft::complete(system, tree, |draft| {
        let [left, value] = draft.operands()?;
        if target.as_name().is_none() && !has_macro {
            let help = match key_of(target) {
                Some(_) => "to compare, write `A EQ B`; LMACRO defines a new left-hand side",
                None => "to compare, write `A EQ B`",
            };
            let fault = draft.fault("there is no way to assign to");
            return Err(fault.about(target).help(help).into());
        }
        draft.form(Name::SETQ, &[draft.operand(left), draft.operand(value)])
    })
}

/// Turns `F(A, ...) = X`, where F takes `N` arguments, into `SETTER(A, ..., X)`.
pub fn through_setter<const N: usize>(system: &mut System, tree: Item, setter: Name) -> Outcome {
    Draft::complete(system, tree, |draft| {
        let (_, arguments, value) = sides::<N>(draft)?;
        let holders = arguments.into_iter().chain([value]);
        let parts: Vec<Part> = holders.map(|holder| draft.operand(holder)).collect();
        draft.form(setter, &parts)
    })
}

pub fn to_pattern(system: &mut System, tree: Item) -> Outcome {
    Draft::complete(system, tree, |draft| {
        let [pattern, value] = draft.operands()?;
        draft.form(
            known::BREAKUP,
            &[draft.verbatim(pattern), draft.operand(value)],
        )
    })
}

/// `MACRO(NAME) = PROCEDURE` or the same with LMACRO, where NAME needs no quote mark.
pub fn to_macro(system: &mut System, tree: Item) -> Outcome {
    Draft::complete(system, tree, |draft| {
        let (definer, [name], procedure) = sides(draft)?;
        let name = match name.head().as_name() {
            Some(_) => {
                let quoted = draft.form(Name::QUOTE, &[draft.verbatim(name)])?;
                draft.made(quoted)
            }
            None => draft.operand(name),
        };
        draft.list(&[draft.verbatim(definer), name, draft.operand(procedure)])
    })
}

/// The holders of F, of its `N` arguments and of X, in `F(A, ...) = X`.
fn sides<const N: usize>(draft: &Draft) -> Outcome<(Pair, [Pair; N], Pair)> {
    let [left, value] = draft.operands()?;
    let call = left.head().as_pair();
    call.and_then(|call| Some((call, call.tail().exactly()?, value)))
        .ok_or_else(|| {
            let plural = if N == 1 { "" } else { "s" };
            let message = format!("this left-hand side takes {N} argument{plural}, unlike");
            draft.fault_in(left, message).about(left.head()).into()
        })
}
