//! Libraries that are written in BALM, built into the binary, and read when first wanted.
//!
//! A library is an ordinary series of commands. It is read in a nameset of its own, and translated
//! by the standard syntax, so nothing that the program has done can disturb it. The operators and
//! macros that it defines are added to the program's. A library is loaded if its nameset exists.
//!
//! A program reaches a library in one of two ways: through a built-in whose body is
//! [`Library::call`], or, if the library is in [`OFFERED`], by ACCESS to its permanent names.

pub mod means;

use balm_runtime::engine::System;
use balm_runtime::item::Item;
use balm_runtime::store::{Fault, FaultKind, Outcome, Store};
use balm_runtime::text::{Cursor, Input, Supply};

use crate::reader::Reader;
use crate::translate::{analyze, expand, seal, with_standard_syntax};

pub struct Library {
    /// That of its nameset. It is in lower case, so that a program's own cannot clash with it.
    pub title: &'static str,
    source: &'static str,
}

macro_rules! library {
    ($title:literal) => {
        Library {
            title: $title,
            source: include_str!(concat!($title, ".balm")),
        }
    };
    ($title:literal: $($file:literal),+) => {
        Library {
            title: $title,
            source: concat!($(include_str!(concat!($title, "/", $file, ".balm"))),+),
        }
    };
}

pub const FUNARGS: Library = library!("funargs");
const GRAMMARS: Library = library!("grammars": "tables", "scanner", "parser", "phrases");
const LEXICAL: Library = library!("lexical");
const MEANS: Library = library!("means");
pub const RECORDS: Library = library!("records");

/// The libraries that ACCESS knows by name.
pub const OFFERED: &[Library] = &[GRAMMARS, LEXICAL];

const ALL: &[Library] = &[FUNARGS, GRAMMARS, LEXICAL, MEANS, RECORDS];

/// What tells this release's library with `title` from another's. `None` if there is no such.
pub fn digest(title: &str) -> Option<u64> {
    let library = ALL.iter().find(|library| library.title == title)?;
    Some(xxhash_rust::xxh3::xxh3_64(library.source.as_bytes()))
}

impl Library {
    /// Calls one of the library's procedures, which need not be permanent.
    pub fn call(&self, system: &mut System, procedure: &str, values: &[Item]) -> Outcome {
        let mut outcome = system.rooted_all(values, |system, values| {
            self.load(system)?;
            // An image, or the host of an embedded system, can bring a nameset with this title.
            let entries = &system.store.names.sets.all[self.title].entries;
            let Some(name) = entries.get(procedure).map(|entry| entry.name) else {
                let message = format!("the library {} has lost {procedure}", self.title);
                return Err(Fault::new(FaultKind::Call, message).into());
            };
            let values: Vec<Item> = values.iter().map(|value| value.get()).collect();
            system.apply_named(name, &values)
        });
        // To its caller the library is one built-in, whose insides are no part of a backtrace.
        if let Some(fault) = outcome.as_mut().err().and_then(|error| error.fault_mut()) {
            fault.backtrace.retain(|call| call.place.is_some());
            fault.left_procedure = false;
        }
        outcome
    }

    /// Loads the library, unless that has been done. It may collect.
    pub fn load(&self, system: &mut System) -> Outcome<()> {
        debug_assert!(ALL.iter().any(|it| it.title == self.title));
        let sets = &mut system.store.names.sets;
        if sets.all.contains_key(self.title) {
            return Ok(());
        }
        let outer = std::mem::replace(&mut sets.current, self.title.into());
        let outcome = with_standard_syntax(system, |system| run(system, self.source));
        let names = &mut system.store.names;
        names.sets.current = outer;
        if outcome.is_err() {
            // The heap or the stack was full. The next use starts afresh.
            names.drop_nameset(self.title);
        }
        outcome
    }
}

fn run(system: &mut System, source: &'static str) -> Outcome<()> {
    let (mut cursor, mut unread) = (Cursor::default(), Unread(Some(source)));
    while let Some(items) = read_command(&mut system.store, &mut cursor, &mut unread)? {
        let tree = analyze(system, items)?;
        let form = expand::expand(system, tree)?;
        let form = seal(system, form)?;
        system.evaluate(form)?;
    }
    Ok(())
}

struct Unread(Option<&'static str>);

impl Supply for Unread {
    fn more(&mut self, text: &mut String) -> Outcome<bool> {
        Ok(self.0.take().map(|all| text.push_str(all)).is_some())
    }
}

/// A library is read as data, which has no places, so that errors point at the program.
fn read_command(
    store: &mut Store,
    cursor: &mut Cursor,
    unread: &mut Unread,
) -> Outcome<Option<Item>> {
    let semicolon = store.names.intern(";")?.item();
    let (mut items, mut warnings) = (Vec::new(), Vec::new());
    loop {
        let input = Input {
            store,
            cursor,
            supply: unread,
            name: "",
            warnings: &mut warnings,
        };
        match Reader::new(input).item()? {
            None if items.is_empty() => return Ok(None),
            Some(item) if item != semicolon => items.push(item),
            _ => return Ok(Some(store.heap.list(&items)?)),
        }
    }
}
