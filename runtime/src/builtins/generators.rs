//! Generators.

use crate::engine::{Args, Builtin, Topic};
use crate::item::{Generator, GeneratorState, Item};
use crate::store::{Outcome, Store};

pub const TOPIC: Topic = Topic {
    title: "Generators",
    builtins: &[
        Builtin::leaf(
            "GENERATOR(PROCEDURE, ARGUMENT...)",
            "A generator that will call PROCEDURE on the arguments when it is first resumed.",
            make,
        ),
        Builtin::calling(
            "RESUME(GENERATOR, VALUE?)",
            "Runs GENERATOR, and gives what it next yields, or at its end the value of its procedure. The YIELD at which it was waiting gives VALUE, or NIL.",
            |system, args| {
                system.resume_generator(generator(args)?, args.optional(1).unwrap_or(Item::NIL))
            },
        ),
        Builtin::calling(
            "YIELD(VALUE?)",
            "Suspends the innermost running generator, whose RESUME gives VALUE, or NIL.",
            |system, args| system.yield_value(args.optional(0).unwrap_or(Item::NIL)),
        ),
        Builtin::leaf(
            "DONEP(GENERATOR)",
            "Whether the procedure of GENERATOR has ended, so that it cannot be resumed.",
            |_, args| Ok(matches!(generator(args)?.state(), GeneratorState::Finished).into()),
        ),
        Builtin::leaf(
            "GENERATORQ(ITEM)",
            "Whether ITEM is a generator.",
            |_, args| Ok(args.get(0).as_generator().is_some().into()),
        ),
    ],
};

fn generator(args: Args) -> Outcome<Generator> {
    args.expect(0, "a generator", Item::as_generator)
}

fn make(store: &mut Store, args: Args) -> Outcome {
    if !args.get(0).is_procedure() {
        return Err(args.refuse(0, "a procedure"));
    }
    let heap = &mut store.heap;
    let arguments = heap.list(&args.iter().skip(1).collect::<Vec<Item>>())?;
    let (call, generator) = (heap.cons(args.get(0), arguments)?, heap.blank_generator()?);
    heap.set_call(generator, call);
    Ok(generator.item())
}
