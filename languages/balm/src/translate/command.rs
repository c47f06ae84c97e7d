//! The translation of a whole command, as the executive asks for it.

use balm_runtime::engine::{Stage, System};
use balm_runtime::executive::show;
use balm_runtime::item::Item;
use balm_runtime::store::Outcome;

use super::seal;
use crate::known;

/// The XLISP of a command, by the current TRANSLATE. It may collect.
pub fn translate_command(system: &mut System, items: Item) -> Outcome {
    let form = if system.options().dump == Some(Stage::Tree) {
        system.rooted([items], |system, [items]| {
            show_tree(system, items.get())?;
            system.apply_named(known::TRANSLATE, &[items.get()])
        })?
    } else {
        system.apply_named(known::TRANSLATE, &[items])?
    };
    seal(system, form)
}

/// The manual speaks of a STOP statement, so `STOP;` does what `STOP();` does.
pub fn is_stop_statement(system: &System, items: Item) -> bool {
    let only_name = items.exactly().and_then(|[only]| only.head().as_name());
    only_name.is_some_and(|name| system.store.names.text(name) == "STOP")
}

fn show_tree(system: &mut System, items: Item) -> Outcome<()> {
    let earlier = system.host.take_warnings();
    let tree = system.apply_named(known::ANALYZE, &[items]);
    // Translation will give the warnings of the analysis again.
    system.host.take_warnings();
    for warning in earlier {
        system.host.warn(warning);
    }
    show(system, Stage::Tree, tree?);
    Ok(())
}
