//! Looking at a program while it runs.

use super::phrases;
use crate::engine::{Args, Builtin, Cause, System, Topic};
use crate::item::{Item, Pair};
use crate::store::Outcome;
use crate::text::displayed;

pub const TOPIC: Topic = Topic {
    title: "Debugging",
    builtins: &[
        Builtin::calling(
            "BREAK(MESSAGE?)",
            "Stops at a prompt, where the program's variables can be seen and changed. It gives the value that `:continue` is given there, or NIL.",
            |system, args| {
                let message = args.optional(0).map(|item| displayed(&system.store, item));
                system.suspend(Cause::Request(message.transpose()?))
            },
        ),
        Builtin::calling(
            "TRACE(PROCEDURE...)",
            "Shows each call of each PROCEDURE, and its value, on standard error. It takes procedures or their names, and gives the names of all that are traced.",
            |system, args| {
                system.deoptimise_all();
                for procedure in procedures(system, args)? {
                    system.start_tracing(procedure);
                }
                traced_names(system)
            },
        ),
        Builtin::calling(
            "UNTRACE(PROCEDURE...)",
            "Stops tracing each PROCEDURE, or with none all of them. It gives the names of those still traced.",
            |system, args| {
                system.deoptimise_all();
                let chosen = match args.count() {
                    0 => system.traces.procedures(),
                    _ => procedures(system, args)?,
                };
                for procedure in chosen {
                    system.stop_tracing(procedure);
                }
                traced_names(system)
            },
        ),
    ],
};

fn procedures(system: &mut System, args: Args) -> Outcome<Vec<Pair>> {
    let mut lists = Vec::new();
    for (index, item) in args.iter().enumerate() {
        let value = item.as_name().map_or(Some(item), |name| system.value(name));
        let list = value.and_then(|value| value.procedure_list().or(value.running_list()));
        lists.push(list.ok_or_else(|| args.refuse(index, phrases::TRACEABLE))?);
    }
    Ok(lists)
}

fn traced_names(system: &mut System) -> Outcome {
    let procedures = system.traces.procedures().into_iter();
    let names: Vec<Item> = procedures
        .filter_map(|procedure| Some(system.display_names().global_name(procedure)?.item()))
        .collect();
    Ok(system.store.heap.list(&names)?)
}
