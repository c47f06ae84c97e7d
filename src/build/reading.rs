//! Going through a program as the executive would, but running only its definitions.

use std::collections::VecDeque;
use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use balm_runtime::engine::{Kept, System};
use balm_runtime::executive::{self, Script};
use balm_runtime::host::{Host, Tape, file_fault};
use balm_runtime::item::{FileId, Item, Name};
use balm_runtime::object::{Object, SourceFile};
use balm_runtime::report::{Severity, render};
use balm_runtime::store::{Fault, FaultKind, Outcome, Place, Store, Transfer, Unwind};
use balm_runtime::text::{Command, displayed};
use path_clean::clean;

use super::inert::{builtin_called, is_inert};
use super::reach::{Reach, Walk};
use super::{Failure, file_failure, not_ordinary};

#[derive(Default)]
pub struct Reading {
    /// The program's own file, then those that it loads.
    pub sources: Vec<SourceFile>,
    /// The form of each command, and whether all of it was run.
    pub commands: Vec<(Kept, bool)>,
    skipped: Reach,
    /// The syntax at run time may differ from the build's, for a reason beyond `skipped`.
    has_lost_track: bool,
    /// Files that may be loaded, by a LOAD that the build did not run.
    postponed: VecDeque<PathBuf>,
    has_errors: bool,
}

impl Reading {
    /// Reads the program at `path`, and reports its errors and warnings.
    pub fn of(system: &mut System, path: &Path) -> Result<Reading, Failure> {
        let mut reading = Reading::default();
        let contents = fs::read(path).map_err(|error| file_failure("read", path, &error))?;
        let script = if Object::is_meant(path, &contents) {
            let object = Script::open_object(path, contents).map_err(refusal)?;
            reading.sources = object.sources.clone();
            object.into()
        } else {
            reading.embed(path, contents.clone());
            Tape::holding(path, contents.into()).into()
        };
        match reading.file(system, script) {
            Err(unwind) if !matches!(*unwind.0, Transfer::Exit(_)) => return Err(refusal(unwind)),
            _ => reading.postponed_files(system),
        }
        match reading.has_errors {
            true => Err(Failure::Program),
            false => Ok(reading),
        }
    }

    /// Gives whether the file is new.
    fn embed(&mut self, path: &Path, contents: Vec<u8>) -> bool {
        let is_new = (self.sources.iter()).all(|known| clean(&known.path) != clean(path));
        if is_new {
            let path = path.display().to_string();
            self.sources.push(SourceFile { path, contents });
        }
        is_new
    }

    /// They come last, so that their definitions cannot mislead the reading of the rest.
    fn postponed_files(&mut self, system: &mut System) {
        self.has_lost_track = true;
        while let Some(path) = self.postponed.pop_front() {
            if path.is_file() && fs::read(&path).is_ok_and(|contents| self.embed(&path, contents)) {
                // If it cannot be run, the program finds that out when it tries.
                let _ = Script::at(&path).and_then(|script| self.file(system, script));
            }
        }
    }

    fn file(&mut self, system: &mut System, script: Script) -> Outcome<()> {
        // Without an object's native code, which would only disturb what is compiled.
        Script::from(script.tape).with(system, |system, tape| {
            executive::in_main_nameset(system, |system| {
                executive::within_deck(system, tape, |system| self.deck(system, tape))
            })
        })
    }

    fn deck(&mut self, system: &mut System, tape: FileId) -> Outcome<()> {
        loop {
            let outcome = match executive::read_command(system, tape) {
                Ok(None) => return Ok(()),
                Ok(Some(command)) if command.items.is_nil() => Ok(()),
                Ok(Some(command)) => self.command(system, &command),
                Err(unwind) => Err(unwind),
            };
            show_warnings(system, None);
            match outcome.map_err(|unwind| *unwind.0) {
                Ok(()) => {}
                Err(Transfer::Stop) => return Ok(()),
                Err(Transfer::Error(fault)) if fault.kind != FaultKind::File => {
                    self.untranslated(system, fault);
                }
                Err(transfer) => return Err(transfer.into()),
            }
        }
    }

    fn command(&mut self, system: &mut System, command: &Command) -> Outcome<()> {
        if executive::is_stop_statement(system, command.items) {
            return Err(Transfer::Stop.into());
        }
        system.rooted([command.items], |system, [items]| {
            let translation = executive::translate_command(system, command);
            match translation.map_err(|unwind| *executive::placed(unwind, command.place).0) {
                Ok(form) => {
                    show_warnings(system, command.place);
                    let kept = system.keep(form);
                    let was_run = self.statement(system, form, command.place)?;
                    self.commands.push((kept, was_run));
                    self.has_lost_track |= !system.means_builtin(Name::EVAL);
                    return Ok(());
                }
                Err(Transfer::Error(fault)) => self.untranslated(system, fault),
                // A macro has called STOP or EXIT, as it may not when the program runs.
                Err(_) => self.has_lost_track = true,
            }
            self.postpone_loads(system, items.get());
            Ok(())
        })
    }

    /// Runs what it may of `form`, and gives whether that was all of it.
    fn statement(
        &mut self,
        system: &mut System,
        form: Item,
        place: Option<Place>,
    ) -> Outcome<bool> {
        system.store.check_stack()?;
        let operands: Vec<Item> = form.elements().skip(1).collect();
        match (builtin_called(system, form).as_deref(), &operands[..]) {
            (Some("STOP"), []) => return Err(Transfer::Stop.into()),
            (Some("EXIT"), _) => return Err(Transfer::Exit(None).into()),
            (Some("PROGN"), _) => {
                return system.rooted_all(&operands, |system, parts| {
                    parts.iter().try_fold(true, |were_run, part| {
                        Ok(self.statement(system, part.get(), place)? && were_run)
                    })
                });
            }
            (Some("LOAD"), &[operand])
                if let Some(name) = constant_name(&system.store, operand) =>
            {
                return self.load(system, &name, place).map(|()| true);
            }
            _ => {}
        }
        self.postpone_loads(system, form);
        system.rooted([form], |system, [form]| {
            // A definition that fails will fail when the program runs too, and be reported then.
            let was_run =
                is_inert(system, form.get(), &self.skipped) && system.evaluate(form.get()).is_ok();
            match was_run {
                true => self.skipped.revise(form.get()),
                false => self.skipped.add(system, form.get()),
            }
            Ok(was_run)
        })
    }

    fn load(&mut self, system: &mut System, name: &str, place: Option<Place>) -> Outcome<()> {
        let script = self.embedded(&mut system.host, name);
        if let Err(unwind) = script.and_then(|script| self.file(system, script)) {
            let fault = unwind.into_fault()?.at(place);
            let fault = fault.help("the program will try again when it runs");
            show(system, Severity::Warning, fault);
            self.has_lost_track = true;
        }
        Ok(())
    }

    /// What `LOAD(name)` would run, which from now on is part of the object.
    fn embedded(&mut self, host: &mut Host, name: &str) -> Outcome<Script> {
        let path = host.beside_commands(name);
        // A pipe or a device has nothing yet, and may never end.
        if fs::metadata(&path).is_ok_and(|found| !found.is_file()) {
            return Err(file_fault("read", name, &not_ordinary()).into());
        }
        // An object that is itself embedded has its own files.
        if host.bundle().is_none()
            && let Ok(contents) = fs::read(&path)
        {
            self.embed(&path, contents);
        }
        Script::named(host, name)
    }

    /// `command` is a form, or the items of a command that could not be translated.
    fn postpone_loads(&mut self, system: &System, command: Item) {
        let store = &system.store;
        let loaded = Walk::new(vec![command]).filter_map(|part| {
            let mut elements = part.elements();
            let (operator, operand) = (elements.next()?.as_name()?, elements.next()?);
            let unbracketed = operand.exactly().map_or(operand, |[only]| only.head());
            (store.names.text(operator) == "LOAD").then(|| constant_name(store, unbracketed))?
        });
        for name in loaded.filter(|_| system.host.bundle().is_none()) {
            // A procedure's LOAD is relative to the file that calls it, which may be the first.
            let first = Path::new(&self.sources[0].path).parent();
            self.postponed.push_back(system.host.beside_commands(&name));
            (self.postponed).extend(first.map(|folder| folder.join(&name)));
        }
    }

    /// Reports a failure to translate: as an error, unless things may go better at run time.
    fn untranslated(&mut self, system: &mut System, fault: Fault) {
        let doubt = match fault.kind {
            _ if self.has_lost_track || self.skipped.may_change_syntax() => {
                "an earlier command, which the build does not run, may change the syntax"
            }
            FaultKind::Syntax => "",
            FaultKind::File => "a macro uses a file",
            _ if self.skipped.is_empty() => "",
            _ => "a macro may need an earlier command, which the build does not run",
        };
        if doubt.is_empty() {
            self.has_errors = true;
            return show(system, Severity::Error, fault);
        }
        self.has_lost_track = true;
        let help = format!("{doubt}; this one will be translated when the program runs");
        show(system, Severity::Warning, fault.help(help));
    }
}

fn refusal(unwind: Unwind) -> Failure {
    let fault = unwind.into_fault();
    Failure::Refused(fault.map_or("the build was stopped".into(), |fault| fault.message))
}

fn constant_name(store: &Store, form: Item) -> Option<String> {
    let constant = match form.exactly() {
        Some([quote, constant]) if quote.head() == Name::QUOTE.item() => constant.head(),
        _ => form,
    };
    let is_string = constant.as_text().is_some() || constant.as_short().is_some();
    is_string.then(|| displayed(store, constant).ok())?
}

fn show_warnings(system: &mut System, command: Option<Place>) {
    for mut warning in system.host.take_warnings() {
        warning.place = warning.place.or(command);
        show(system, Severity::Warning, warning);
    }
}

/// The system's own standard error is the program's, which a build discards.
fn show(system: &mut System, severity: Severity, fault: Fault) {
    let report = render(system, severity, fault, system.host.has_colour);
    // The exit status tells of an error that cannot be shown.
    let _ = io::stderr().write_all(report.as_bytes());
}
