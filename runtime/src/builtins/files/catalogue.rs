//! Whole files: dropping, copying, appending and listing them.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use super::arguments::path;
use crate::engine::{Args, Builtin, Topic};
use crate::host::{Descriptor, Host, file_fault, is_same_file, os_to_text};
use crate::item::Item;
use crate::store::{Outcome, Store, Unwind};

pub const TOPIC: Topic = Topic {
    title: "Whole files",
    builtins: &[
        Builtin::host(
            "DROPFILE(FILE)",
            "Deletes FILE, and gives NIL. FILE is a path, or a tape, which is left rewound.",
            |_, host, args| {
                let file = settled(host, args, 0)?;
                fs::remove_file(&file).map_err(failure("drop", &file))?;
                host.note_drop(&file);
                Ok(Item::NIL)
            },
        ),
        Builtin::host(
            "COPYFILE(FROM, TO)",
            "Makes the file TO hold just what FROM does, and gives TO. Each is a path, or a tape, which is left rewound.",
            |_, host, args| pour(host, args, Descriptor::create),
        ),
        Builtin::host(
            "APPENDFILE(FROM, TO)",
            "Adds what the file FROM holds to the end of TO, which is made if need be. Gives TO. It takes paths or tapes, as COPYFILE does.",
            |_, host, args| pour(host, args, Descriptor::append),
        ),
        Builtin::host(
            "CATALOGUE(FOLDER?)",
            "The names of the files in the folder at the path FOLDER, or in the current one, as a sorted list of strings.",
            catalogue,
        ),
    ],
};

fn failure(verb: &str, path: &Path) -> impl Fn(io::Error) -> Unwind {
    move |error| file_fault(verb, &path.display().to_string(), &error).into()
}

/// The path of a file that has been sent all that the program has written.
fn settled(host: &mut Host, args: Args, index: usize) -> Outcome<PathBuf> {
    host.check_writable(args.callee())?;
    host.flush_files()?;
    let Some(id) = args.get(index).as_file() else {
        return path(host, args, index);
    };
    let tape = host.tape_mut(id);
    let Some(path) = tape
        .path()
        .filter(|_| id.0 > Host::ERRORS.0)
        .map(PathBuf::from)
    else {
        return Err(args.refuse(index, "a path, or a tape that FILE has made"));
    };
    tape.rewind().map_err(failure("rewind", &path))?;
    Ok(path)
}

fn pour(host: &mut Host, args: Args, open: fn(&Path) -> io::Result<Descriptor>) -> Outcome {
    let (from, to) = (settled(host, args, 0)?, settled(host, args, 1)?);
    let source = fs::metadata(&from).map_err(failure("read", &from))?;
    if !source.is_file() {
        return Err(failure("read", &from)(io::Error::other(
            "it is not an ordinary file",
        )));
    }
    if is_same_file(&from, &to) {
        return Err(failure("write", &to)(io::Error::other(
            "it is the file being read",
        )));
    }
    let source = Descriptor::open(&from).map_err(failure("read", &from))?;
    let mut target = open(&to).map_err(failure("write", &to))?;
    host.note_change(&to);
    // Once an ordinary file has been emptied, an interrupt waits until it is whole.
    target.pour(source.file()).map_err(failure("write", &to))?;
    Ok(args.get(1))
}

fn catalogue(store: &mut Store, host: &mut Host, args: Args) -> Outcome {
    let folder = match args.optional(0) {
        Some(_) => path(host, args, 0)?,
        None => ".".into(),
    };
    let names = |entries: fs::ReadDir| entries.map(|entry| Ok(entry?.file_name())).collect();
    let listed: io::Result<Vec<_>> = fs::read_dir(&folder).and_then(names);
    let mut names = listed.map_err(failure("list", &folder))?;
    names.sort();
    let strings = (names.iter()).map(|it| Ok(store.heap.string_from(&os_to_text(it))?.item()));
    let strings: Vec<Item> = strings.collect::<Outcome<_>>()?;
    Ok(store.heap.list(&strings)?)
}
