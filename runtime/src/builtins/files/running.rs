//! Running other files, ending, and what the program was started with.

use super::arguments::{tape, tape_or, text};
use crate::engine::{Args, Builtin, System, Topic};
use crate::executive::{Deck, Script, in_main_nameset, run_deck, run_file};
use crate::host::{Host, os_to_text, text_to_os};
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
             are running. It may be an object file. Gives NIL.",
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
                    .map(|_| args.integer_between(0, 0, u8::MAX.into()));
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
            |store, _, args| match std::env::var_os(text_to_os(&text(args, 0)?)) {
                Some(value) => Ok(store.heap.string_from(&os_to_text(value))?.item()),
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
    let deck = Deck { commands, reports };
    system.rooted([commands.into(), reports.into()], |system, _| {
        in_main_nameset(system, |system| run_deck(system, deck)).map(|()| Item::NIL)
    })
}

fn load(system: &mut System, args: Args) -> Outcome {
    let name = text(args, 0)?;
    system.make_room_for_tape()?;
    let script = Script::named(&mut system.host, &name)?;
    in_main_nameset(system, |system| script.with(system, run_file)).map(|()| Item::NIL)
}

fn arguments(store: &mut Store, host: &mut Host, _: Args) -> Outcome {
    let mut list = Item::NIL;
    for argument in host.arguments.iter().rev() {
        let string = store.heap.string_from(argument)?;
        list = store.heap.cons(string.item(), list)?.item();
    }
    Ok(list)
}
