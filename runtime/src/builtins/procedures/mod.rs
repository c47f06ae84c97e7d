//! Calling procedures, and the parts from which a program can build its own EVAL.

mod compile;

use super::mapping::evaluate_each;
use crate::engine::{Args, Builtin, System, Topic};
use crate::item::{Item, Name};
use crate::store::{Convention, Outcome};

pub const TOPIC: Topic = Topic {
    title: "Procedures",
    builtins: &[
        Builtin::calling(
            "APPLY(PROCEDURE, ARGUMENTS)",
            "Calls PROCEDURE on the elements of the list ARGUMENTS, without evaluating them.",
            |system, args| system.apply(args.procedure(0, system)?, &args.list(1)?),
        ),
        Builtin::calling(
            "XEQ(PROCEDURE, ARGUMENTS)",
            "As APPLY, except that an FSUBR, an NSUBR, an FLAMBDA or an NLAMBDA takes one argument: the list of its forms or values.",
            execute,
        ),
        Builtin::calling(
            "EVLIS(FORMS)",
            "The list of the results of EVAL on each element of FORMS.",
            |system, args| values_of_forms(system, args, 0),
        ),
        Builtin::calling(
            "LAMBDA(PARAMETERS, BODY, FORMS)",
            "Calls the procedure `(LAMBDA PARAMETERS BODY)` on the values of FORMS.",
            |system, args| call_parts(system, args, Name::LAMBDA),
        ),
        Builtin::calling(
            "FLAMBDA(PARAMETERS, BODY, FORMS)",
            "Calls the procedure `(FLAMBDA PARAMETERS BODY)` on FORMS themselves.",
            |system, args| call_parts(system, args, Name::FLAMBDA),
        ),
        Builtin::calling(
            "NLAMBDA(PARAMETERS, BODY, FORMS)",
            "Calls the procedure `(NLAMBDA PARAMETERS BODY)` on the values of FORMS.",
            |system, args| call_parts(system, args, Name::NLAMBDA),
        ),
        Builtin::leaf(
            "CLOSURENAME(PROCEDURE)",
            "A new string of the name that was given to the form CLOSURE which made PROCEDURE, or NIL if there was none.",
            |store, args| {
                let closure = args.expect(0, "a closure", Item::as_closure)?;
                match store.closure_name(closure.procedure()).map(str::to_owned) {
                    Some(name) => Ok(store.heap.string_from(&name)?.item()),
                    None => Ok(Item::NIL),
                }
            },
        ),
        Builtin::calling(
            "COMPILE(NAME, ENTRY?)",
            "Changes the value of NAME from a procedure's list to an entry point, which prints as the short string ENTRY or else as NAME, and gives the entry point. The procedures that it calls by name are changed likewise, and print as COMPED.",
            compile::compile,
        ),
    ],
};

fn execute(system: &mut System, args: Args) -> Outcome {
    let procedure = args.procedure(0, system)?;
    let arguments = if system.convention(procedure)? == Convention::Values {
        args.list(1)?
    } else {
        args.expect(1, "a list of one list", |arguments| {
            let [only] = arguments.exactly()?;
            only.head().list_length()?;
            Some(only.head().elements().collect())
        })?
    };
    system.apply(procedure, &arguments)
}

fn values_of_forms(system: &mut System, args: Args, index: usize) -> Outcome {
    args.expect(index, "a list", Item::list_length)?;
    evaluate_each(system, args.get(index))
}

fn call_parts(system: &mut System, args: Args, kind: Name) -> Outcome {
    let arguments = match kind {
        Name::FLAMBDA => args.list(2)?,
        _ => values_of_forms(system, args, 2)?.elements().collect(),
    };
    let parts = [kind.item(), args.get(0), args.get(1)];
    let procedure = system.store.heap.list(&parts)?;
    system.apply(procedure, &arguments)
}
