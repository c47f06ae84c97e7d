//! Running other files, ending, and what the program was started with.

use std::path::Path;

use super::{integer, tape, tape_or, text};
use crate::engine::{Args, Builtin, System, Topic};
use crate::executive::{Deck, run_deck};
use crate::host::{Host, Tape};
use crate::item::Item;
use crate::store::{Outcome, Store, Transfer};

pub const TOPIC: Topic = Topic {
    title: "Running programs",
    builtins: &[
        Builtin::calling(
            "EXECUTE(TAPE, REPORTS?)",
            "Runs the commands of TAPE up to STOP or its end, and gives NIL. Their errors are \
             reported on the file REPORTS, or on standard error if that is OUTPUT or left out.",
            execute,
        ),
        Builtin::calling(
            "LOAD(PATH)",
            "Runs the commands of the file at PATH, which is relative to the file whose commands \
             are running. Gives NIL.",
            load,
        ),
        Builtin::host(
            "STOP()",
            "Ends the commands of the innermost EXECUTE or LOAD, or else the program. As a whole \
             command it needs no parentheses.",
            |_, _, _| Err(Transfer::Stop.into()),
        ),
        Builtin::host(
            "EXIT(STATUS?)",
            "Ends the program. Without STATUS, the exit status is 1 if a command has failed and \
             otherwise 0.",
            |_, _, args| {
                let status = args
                    .optional(0)
                    .map(|_| integer(args, 0, 0, u8::MAX.into()));
                Err(Transfer::Exit(status.transpose()?.map(|status| status as u8)).into())
            },
        ),
        Builtin::host(
            "ARGUMENTS()",
            "A list of the words that follow the program on the command line, as strings.",
            arguments,
        ),
        Builtin::host(
            "GETENV(NAME)",
            "The environment variable whose name is the string NAME, or NIL if it is not set.",
            |store, _, args| match std::env::var_os(text(args, 0)?) {
                Some(value) => Ok(store.heap.string_from(&value.to_string_lossy())?.item()),
                None => Ok(Item::NIL),
            },
        ),
    ],
};

fn execute(system: &mut System, args: Args) -> Outcome {
    let commands = tape(args, 0)?;
    let reports = match tape_or(args, 1, Host::ERRORS)? {
        Host::OUTPUT => Host::ERRORS,
        other => other,
    };
    run_in_main(system, Deck { commands, reports }).map(|()| Item::NIL)
}

fn load(system: &mut System, args: Args) -> Outcome {
    let host = &mut system.host;
    let running = host.decks.last().and_then(|&deck| host.tape(deck).path());
    let folder = running.and_then(Path::parent).unwrap_or(Path::new(""));
    let commands = host.mount(Tape::at(folder.join(text(args, 0)?)));
    let reports = Host::ERRORS;
    let outcome = run_in_main(system, Deck { commands, reports });
    // Nothing was written, so closing cannot fail.
    let _ = system.host.tape_mut(commands).close();
    outcome.map(|()| Item::NIL)
}

/// A file starts in the main nameset, and cannot change that of whoever runs it.
fn run_in_main(system: &mut System, deck: Deck) -> Outcome<()> {
    let outer = std::mem::take(&mut system.store.names.sets.current);
    let outcome = run_deck(system, deck);
    system.store.names.sets.current = outer;
    outcome
}

fn arguments(store: &mut Store, host: &mut Host, _: Args) -> Outcome {
    let mut list = Item::NIL;
    for argument in host.arguments.iter().rev() {
        let string = store.heap.string_from(argument)?;
        list = store.heap.cons(string.item(), list)?.item();
    }
    Ok(list)
}
