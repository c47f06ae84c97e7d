//! The macro for MEANS, which checks a rule and hands it to `means.balm`.

use balm_runtime::engine::System;
use balm_runtime::item::{Item, Pair};
use balm_runtime::store::{Fault, FaultKind, Outcome, Store};

use super::MEANS;

pub fn add_rule(system: &mut System, tree: Item) -> Outcome {
    let store = &system.store;
    let parts = tree.exactly::<3>();
    let Some([_, pattern, template]) = parts.filter(|parts| has_operator(store, parts[1])) else {
        let place = tree.as_pair().and_then(|first| store.place(first));
        let message = "the pattern of a rule must be an operator with operands, or a call by name";
        let help = "declare its operators in an earlier command, with UNARY, INFIX or BRACKET";
        let fault = Fault::new(FaultKind::Syntax, message);
        return Err(fault.at(place).help(help).into());
    };
    MEANS.call(system, "ADD_RULE", &[pattern.head(), template.head()])?;
    Ok(Item::NIL)
}

fn has_operator(store: &Store, holder: Pair) -> bool {
    let head = holder.head().elements().next().and_then(Item::as_name);
    head.is_some_and(|head| !matches!(store.names.text(head).as_bytes(), [b'X', b'1'..=b'9']))
}
