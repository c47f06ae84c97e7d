//! The files that go into an object: finding those that a program loads by constant names.

use std::collections::{BTreeSet, VecDeque};
use std::path::PathBuf;

use balm_runtime::engine::System;
use balm_runtime::executive::Script;
use balm_runtime::host::{Bundle, Host, Tape, file_fault, is_stream};
use balm_runtime::host::{not_ordinary, text_to_os};
use balm_runtime::item::{Item, Name};
use balm_runtime::store::{Outcome, Store};
use balm_runtime::text::displayed;

use crate::walk::Walk;

pub struct Files {
    pub bundle: Bundle,
    /// Whether the program is itself an object, whose files are all in `bundle` already.
    is_rebuild: bool,
    /// The names in the LOADs that the build did not run.
    names: BTreeSet<String>,
    /// A procedure's LOAD is relative to the file that calls it, which may be in any of these.
    folders: BTreeSet<PathBuf>,
    postponed: VecDeque<PathBuf>,
}

impl Files {
    /// Starts from the `bundle` of the program on `tape`.
    pub fn new(bundle: Bundle, tape: &Tape) -> Files {
        Files {
            folders: BTreeSet::from([bundle.own_folder().to_owned()]),
            bundle,
            is_rebuild: tape.bundle.is_some(),
            names: BTreeSet::new(),
            postponed: VecDeque::new(),
        }
    }

    /// What `LOAD(name)` would run, which from now on is part of the object.
    pub fn embed(&mut self, host: &mut Host, name: &str) -> Outcome<Script> {
        let path = host.beside_commands(name);
        if is_stream(&path) {
            return Err(file_fault("read", name, &not_ordinary()).into());
        }
        // An object that is itself embedded has its own files.
        if host.bundle().is_none() {
            self.bundle.add_from_disk(&path);
        }
        Script::named(host, name)
    }

    /// `command` is a form, or the items of a command that could not be translated.
    pub fn postpone_loads(&mut self, system: &System, command: Item) {
        let store = &system.store;
        let loaded = Walk::new(vec![command]).filter_map(|part| {
            let mut elements = part.elements();
            let (operator, operand) = (elements.next()?.as_name()?, elements.next()?);
            let unbracketed = operand.exactly().map_or(operand, |[only]| only.head());
            (store.names.text(operator) == "LOAD").then(|| constant_name(store, unbracketed))?
        });
        for name in loaded.filter(|_| !self.is_rebuild) {
            // An embedded object has the file for its own commands, but others may call this LOAD.
            if system.host.bundle().is_none() {
                self.postponed.push_back(system.host.beside_commands(&name));
            }
            if self.names.insert(name.clone()) {
                let paths = self.folders.iter().map(|it| it.join(text_to_os(&name)));
                self.postponed.extend(paths);
            }
        }
    }

    /// Takes note that the file being read has a command which may call a procedure that loads.
    pub fn note_caller(&mut self, host: &Host) {
        let folder = host.beside_commands("");
        if host.bundle().is_none() && self.folders.insert(folder.clone()) {
            let paths = self.names.iter().map(|name| folder.join(text_to_os(name)));
            self.postponed.extend(paths);
        }
    }

    /// Embeds another file that may be loaded, and gives its path.
    pub fn next_postponed(&mut self) -> Option<PathBuf> {
        loop {
            let path = self.postponed.pop_front()?;
            if !is_stream(&path) && self.bundle.add_from_disk(&path) {
                return Some(path);
            }
        }
    }
}

pub fn constant_name(store: &Store, form: Item) -> Option<String> {
    let constant = match form.exactly() {
        Some([quote, constant]) if quote.head() == Name::QUOTE.item() => constant.head(),
        _ => form,
    };
    let is_string = constant.as_text().is_some() || constant.as_short().is_some();
    is_string.then(|| displayed(store, constant).ok())?
}
