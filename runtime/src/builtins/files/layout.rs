//! Making files, moving along them, and the layout of their lines.

use std::io;

use super::arguments::{COUNT_LIMIT, path, tape, tape_or};
use crate::engine::{Args, Builtin, System, Topic};
use crate::host::{Format, Host, Tape};
use crate::item::Item;
use crate::store::{Outcome, Store};

pub const TOPIC: Topic = Topic {
    title: "Files and their layout",
    builtins: &[
        Builtin::calling(
            "FILE(PATH, LINE?, BUFFER?)",
            "A tape on the file at PATH, at its start. Nothing is made or changed until it is \
             written. Items wrap at LINE characters, or at 72. BUFFER has no effect.",
            file,
        ),
        Builtin::host(
            "REWIND(TAPE)",
            "Moves TAPE to its start, and gives it.",
            |_, host, args| operate(host, args, "rewind", Tape::rewind),
        ),
        Builtin::host(
            "BACKSPACE(TAPE)",
            "Moves TAPE back over one line, and gives it.",
            |_, host, args| operate(host, args, "backspace", Tape::backspace),
        ),
        Builtin::host(
            "SEEKEND(TAPE)",
            "Moves TAPE to its end, so that writing adds to the file, and gives it.",
            |_, host, args| operate(host, args, "move along", Tape::wind_to_end),
        ),
        Builtin::host(
            "ENDFILE(TAPE)",
            "Ends the file at the current position, dropping all after it, and gives TAPE.",
            |_, host, args| host.end_file(tape(args, 0)?).map(|()| args.get(0)),
        ),
        Builtin::host(
            "CLOSE(TAPE)",
            "Sends what was written and releases the file. TAPE can no longer be used. Gives NIL.",
            |_, host, args| {
                if [Host::OUTPUT, Host::ERRORS].contains(&tape(args, 0)?) {
                    return Err(args.refuse(0, "a file other than OUTPUT and STDERR"));
                }
                operate(host, args, "write", Tape::close).map(|_| Item::NIL)
            },
        ),
        Builtin::host(
            "LINES(N, TAPE?)",
            "Ends any line that has been begun, writes N empty ones, and gives NIL.",
            |_, host, args| {
                let lines = "\n".repeat(args.integer_between(0, 0, COUNT_LIMIT)?);
                let tape = tape_or(args, 1, Host::OUTPUT)?;
                host.finish_line(tape)?;
                host.write(tape, &lines).map(|()| Item::NIL)
            },
        ),
        Builtin::host(
            "EJECT(TAPE?)",
            "Starts a new page with a form feed, or under carriage control with the line `1`. \
             Gives NIL.",
            |_, host, args| {
                host.eject(tape_or(args, 0, Host::OUTPUT)?)
                    .map(|()| Item::NIL)
            },
        ),
        Builtin::host(
            "CARRIAGE(FLAG, TAPE?, CHARACTER?)",
            "Sets whether each line written on TAPE starts with CHARACTER, or a blank. Gives FLAG.",
            carriage,
        ),
        Builtin::host(
            "ECHO(FLAG, TAPE?)",
            "Sets whether each line read from TAPE is copied to standard output. Gives FLAG.",
            |_, host, args| {
                let tape = host.tape_mut(tape_or(args, 1, Host::INPUT)?);
                tape.format.echoes = !args.get(0).is_nil();
                Ok(args.get(0))
            },
        ),
        Builtin::host(
            "PRETTYPRINT(FLAG, TAPE?)",
            "Sets whether an item that wraps on TAPE is indented, as it is at first. Gives FLAG.",
            |_, host, args| {
                let tape = host.tape_mut(tape_or(args, 1, Host::OUTPUT)?);
                tape.format.is_plain = args.get(0).is_nil();
                Ok(args.get(0))
            },
        ),
    ],
};

fn file(system: &mut System, args: Args) -> Outcome {
    let mut tape = Tape::at(path(&system.host, args, 0)?);
    let (least, most) = Format::LENGTHS.into_inner();
    if args.count() > 1 {
        tape.format.line_length = Some(args.integer_between(1, least, most)?);
        tape.format.width = tape.format.line_length;
    }
    if args.count() > 2 {
        args.integer_between(2, 1, COUNT_LIMIT)?;
    }
    system.make_file(tape)
}

/// Does `action` to the tape that is the first argument, and gives the tape.
fn operate(
    host: &mut Host,
    args: Args,
    verb: &str,
    action: fn(&mut Tape) -> io::Result<()>,
) -> Outcome {
    let id = tape(args, 0)?;
    host.flush_before_opening(id)?;
    action(host.tape_mut(id)).map_err(|error| host.failure(verb, id, &error))?;
    Ok(id.into())
}

fn carriage(_: &mut Store, host: &mut Host, args: Args) -> Outcome {
    let tape = host.tape_mut(tape_or(args, 1, Host::OUTPUT)?);
    let control = match args.optional(2) {
        Some(_) => args.expect(2, "a short string of one character", Item::as_character)?,
        None => ' ',
    };
    tape.format.carriage = (!args.get(0).is_nil()).then_some(control);
    Ok(args.get(0))
}
