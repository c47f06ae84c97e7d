//! Reading and writing items, lines and text.

use balm_runtime::builtins::files::{COUNT_LIMIT, tape_or, text};
use balm_runtime::engine::{Args, Builtin, Topic};
use balm_runtime::host::Host;
use balm_runtime::item::Item;
use balm_runtime::store::{Fault, FaultKind, Outcome, Store, interrupt};
use balm_runtime::text::{Style, print_onto};

use crate::reader::Reader;

pub const TOPIC: Topic = Topic {
    title: "Input and output",
    builtins: &[
        Builtin::host(
            "PRINT(ITEM)",
            "Adds ITEM to the current line of standard output, ends the line, and gives ITEM.",
            |store, host, args| write(store, host, args, Style::Readable, "\n"),
        ),
        Builtin::host(
            "PRINTNF(ITEM)",
            "As PRINT, but does not end the line.",
            |store, host, args| write(store, host, args, Style::Readable, ""),
        ),
        Builtin::host(
            "DISPLAY(ITEM...)",
            "Prints the items one after another, with no brackets around their strings, and ends \
             the line. Gives NIL.",
            display,
        ),
        Builtin::host(
            "TERPRI()",
            "Ends the current line of standard output, and gives NIL.",
            |_, host, _| host.write(Host::OUTPUT, "\n").map(|()| Item::NIL),
        ),
        Builtin::host(
            "PRINTPROP(NAME)",
            "Prints each property of NAME as a pair `(KEY . VALUE)`, newest first, and then NAME as \
             a string. Gives NAME.",
            print_properties,
        ),
        Builtin::host(
            "WRITE(ITEM, TAPE?)",
            "Adds ITEM to the current line of TAPE, ends the line, and gives ITEM. A TAPE that is \
             left out is standard output, or for reading standard input.",
            |store, host, args| write(store, host, args, Style::Readable, "\n"),
        ),
        Builtin::host(
            "WRITENF(ITEM, TAPE?)",
            "As WRITE, but does not end the line.",
            |store, host, args| write(store, host, args, Style::Readable, ""),
        ),
        Builtin::host(
            "WRITETEXT(ITEM, TAPE?)",
            "As WRITENF, but with no brackets around strings, and no wrapping.",
            |store, host, args| write(store, host, args, Style::Bare, ""),
        ),
        Builtin::host(
            "WRITELINE(STRING, TAPE?)",
            "Adds the characters of STRING to the current line of TAPE, ends the line, and gives \
             STRING. It must fit any line length that FILE was given.",
            write_line,
        ),
        Builtin::host(
            "BLANKS(N, TAPE?)",
            "Adds N blanks to the current line of TAPE, and gives NIL.",
            |_, host, args| {
                let blanks = " ".repeat(args.integer_between(0, 0, COUNT_LIMIT)?);
                host.write(tape_or(args, 1, Host::OUTPUT)?, &blanks)?;
                Ok(Item::NIL)
            },
        ),
        Builtin::host(
            "FLUSH(TAPE?)",
            "Ends the current line of TAPE, even an empty one, and sends all that is buffered. \
             Gives NIL.",
            |_, host, args| {
                let tape = tape_or(args, 0, Host::OUTPUT)?;
                host.write(tape, "\n")?;
                host.flush(tape).map(|()| Item::NIL)
            },
        ),
        Builtin::host(
            "READ(TAPE?)",
            "The next item of TAPE, over as many lines as it takes. It is an error if there is none.",
            read,
        ),
        Builtin::host(
            "READLINE(TAPE?)",
            "The next line of TAPE as a string, or NIL at the end. It is padded with blanks to any \
             line length that FILE was given.",
            read_line,
        ),
        Builtin::host(
            "EOFP(TAPE?)",
            "Whether TAPE is at its end. After a READ, blank lines and comments do not count.",
            |store, host, args| {
                let tape = tape_or(args, 0, Host::INPUT)?;
                host.is_at_end(store, tape).map(Item::from)
            },
        ),
    ],
};

fn write(store: &Store, host: &mut Host, args: Args, style: Style, ending: &str) -> Outcome {
    let tape = tape_or(args, 1, Host::OUTPUT)?;
    host.write_item(store, tape, args.get(0), style, ending)?;
    Ok(args.get(0))
}

fn display(store: &mut Store, host: &mut Host, args: Args) -> Outcome {
    let mut line = String::new();
    for item in args.iter() {
        print_onto(&mut line, store, item, Style::Bare)?;
    }
    line.push('\n');
    host.write(Host::OUTPUT, &line).map(|()| Item::NIL)
}

fn print_properties(store: &mut Store, host: &mut Host, args: Args) -> Outcome {
    let name = args.name(0)?;
    let spelling = store.heap.string_from(store.names.text(name))?;
    for item in store
        .names
        .properties(name)
        .elements()
        .chain([spelling.item()])
    {
        interrupt::check()?;
        host.write_item(store, Host::OUTPUT, item, Style::Readable, "\n")?;
    }
    Ok(name.item())
}

fn write_line(_: &mut Store, host: &mut Host, args: Args) -> Outcome {
    let (line, tape) = (text(args, 0)?, tape_or(args, 1, Host::OUTPUT)?);
    if let Some(length) = host.tape(tape).format.line_length
        && line.chars().count() > length
    {
        return Err(args.refuse(0, &format!("at most {length} characters")));
    }
    host.write(tape, &(line + "\n")).map(|()| args.get(0))
}

fn read(store: &mut Store, host: &mut Host, args: Args) -> Outcome {
    let tape = tape_or(args, 0, Host::INPUT)?;
    store.names.check_room()?;
    let item = host.read_item(store, tape, |input| Reader::new(input).item())?;
    item.ok_or_else(|| {
        let message = format!("READ has reached the end of {}", host.tape(tape).name);
        let fault = Fault::new(FaultKind::File, message);
        fault.help("EOFP tells whether a file is at its end").into()
    })
}

fn read_line(store: &mut Store, host: &mut Host, args: Args) -> Outcome {
    let tape = tape_or(args, 0, Host::INPUT)?;
    let Some(mut line) = host.read_line(store, tape)? else {
        return Ok(Item::NIL);
    };
    let length = host.tape(tape).format.line_length.unwrap_or(0);
    line.resize(line.len().max(length), ' ');
    Ok(store.heap.string(&line)?.item())
}
