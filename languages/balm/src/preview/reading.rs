//! Going through a program as the executive would, but running only its definitions.
//!
//! A command that cannot be translated fails the build only if a run would certainly read it, and
//! with the same syntax and macros.

use std::io::{self, Write};

use balm_runtime::engine::System;
use balm_runtime::engine::language::{Preview, PreviewedCommand, PreviewedOverlay};
use balm_runtime::executive::{self, Script};
use balm_runtime::host::{Bundle, Tape};
use balm_runtime::item::{FileId, Item, Name};
use balm_runtime::report::{Severity, render};
use balm_runtime::store::{Fault, FaultKind, Outcome, Place, Transfer};
use balm_runtime::text::Command;

use super::ending::{Ending, ending};
use super::files::{Files, constant_name};
use super::inert::builtin_called;
use super::overlays::Overlays;
use super::reach::mentions_overlays;
use super::space::{NEEDS_SKIPPED, Space};
use crate::translate::{is_stop_statement, translate_command};

pub struct Reading {
    pub files: Files,
    /// The one whose commands are being read.
    pub space: Space,
    pub overlays: Overlays,
    /// The tapes whose commands are being read, innermost last.
    pub(super) decks: Vec<FileId>,
    /// The syntax at run time may differ from the build's, for a reason beyond `space`.
    pub(super) has_lost_track: bool,
    /// A command that was not run may have written a file.
    may_have_written: bool,
    /// What an earlier command ends, unless it fails. After one, files are still found, but nothing
    /// is reported.
    ended: Option<Ending>,
    has_errors: bool,
}

/// Reads the program on `tape`, and reports its errors and warnings.
pub fn preview(system: &mut System, tape: Tape, files: Bundle) -> Outcome<Preview> {
    let mut reading = Reading {
        files: Files::new(files, &tape),
        space: Space::default(),
        overlays: Overlays::default(),
        decks: Vec::new(),
        has_lost_track: false,
        may_have_written: false,
        ended: None,
        has_errors: false,
    };
    match reading.file(system, tape.into()) {
        Err(unwind) if !matches!(*unwind.0, Transfer::Exit(_)) => return Err(unwind),
        _ => reading.postponed_files(system),
    }
    let overlays = (reading.overlays.idle.into_values()).map(|overlay| PreviewedOverlay {
        system: overlay.system,
        commands: overlay.space.commands,
    });
    Ok(Preview {
        files: reading.files.bundle,
        commands: reading.space.commands,
        overlays: overlays.collect(),
        has_errors: reading.has_errors,
    })
}

impl Reading {
    /// They come last, so that their definitions cannot mislead the reading of the rest.
    fn postponed_files(&mut self, system: &mut System) {
        self.has_lost_track = true;
        while let Some(path) = self.files.next_postponed() {
            self.ended = None;
            // If it cannot be run, the program finds that out when it tries.
            let _ = Script::at(&path).and_then(|script| self.file(system, script));
        }
    }

    fn file(&mut self, system: &mut System, script: Script) -> Outcome<()> {
        let outer = self.ended;
        // Without an object's native code, which would only disturb what is compiled.
        let outcome = Script::from(script.tape).with(system, |system, tape| {
            self.decks.push(tape);
            let outcome = executive::in_main_nameset(system, |system| {
                executive::within_deck(system, tape, |system| self.commands(system))
            });
            self.decks.pop();
            outcome
        });
        self.ended = self.ended.filter(|&it| it == Ending::Program).or(outer);
        match outcome {
            Err(unwind) if matches!(*unwind.0, Transfer::Stop) => Ok(()),
            outcome => outcome,
        }
    }

    /// Reads on in the innermost file, to its end or to a transfer.
    pub(super) fn commands(&mut self, system: &mut System) -> Outcome<()> {
        let tape = *self.decks.last().expect("a file is open");
        loop {
            let outcome = match executive::read_command(system, tape) {
                Ok(None) => return Ok(()),
                Ok(Some(command)) => self.command(system, &command),
                Err(unwind) => Err(unwind),
            };
            self.show_warnings(system, None);
            match outcome.map_err(|unwind| *unwind.0) {
                Ok(()) => {}
                Err(Transfer::Error(fault)) if fault.kind != FaultKind::File => {
                    self.untranslated(system, fault);
                }
                Err(transfer) => return Err(transfer.into()),
            }
        }
    }

    fn command(&mut self, system: &mut System, command: &Command) -> Outcome<()> {
        if is_stop_statement(system, command.items) {
            return Err(Transfer::Stop.into());
        }
        self.has_lost_track |= self.ended.is_some();
        system.rooted([command.items], |system, [items]| {
            let translation = translate_command(system, command.items);
            match translation.map_err(|unwind| *executive::placed(unwind, command.place).0) {
                Ok(form) => return self.form(system, form, command.place),
                Err(Transfer::Error(fault)) => self.untranslated(system, fault),
                // A macro has called STOP or EXIT, as it may not when the program runs.
                Err(_) => self.has_lost_track = true,
            }
            self.files.postpone_loads(system, items.get());
            self.files.note_caller(&system.host);
            Ok(())
        })
    }

    fn form(&mut self, system: &mut System, form: Item, place: Option<Place>) -> Outcome<()> {
        self.show_warnings(system, place);
        self.check_for_end(system, form)?;
        self.overlays.may_call_out |=
            !self.space.title.is_empty() && mentions_overlays(&system.store, form);
        let kept = system.handles.keep(form);
        let was_run = self.statement(system, form, place)?;
        self.space.commands.push(PreviewedCommand {
            form: kept,
            was_run,
        });
        self.has_lost_track |= !system.means_builtin(Name::EVAL);
        Ok(())
    }

    /// Makes the transfer of a command that is just STOP or EXIT, and cannot fail.
    fn check_for_end(&self, system: &mut System, form: Item) -> Outcome<()> {
        let operands = Vec::from_iter(form.elements().skip(1).take(2).map(Item::as_small));
        let operator = form.as_pair().and_then(|form| form.head().as_name());
        let is_certain = !self.has_lost_track
            && !self.space.may_have_other_syntax()
            && operator.is_some_and(|name| !self.space.may_differ(system, name));
        match (builtin_called(system, form).as_deref(), &operands[..]) {
            (Some("STOP"), []) if is_certain => Err(Transfer::Stop.into()),
            (Some("EXIT"), [] | [Some(0..=255)]) if is_certain => Err(Transfer::Exit(None).into()),
            _ => Ok(()),
        }
    }

    /// The built-in that `form` calls, unless a command that was not run may have replaced it.
    fn certain_builtin(&self, system: &mut System, form: Item) -> Option<String> {
        let operator = form.as_pair()?.head().as_name()?;
        builtin_called(system, form).filter(|_| !self.space.skipped.may_assign(operator))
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
        system.rooted([form], |system, [form]| {
            match (
                self.certain_builtin(system, form.get()).as_deref(),
                &operands[..],
            ) {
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
                (Some("COMPILETO"), &[operand])
                    if let Some(title) = self.title(system, operand) =>
                {
                    return self.compile_to(system, title).map(|()| true);
                }
                _ => {}
            }
            self.files.postpone_loads(system, form.get());
            let was_run = self.space.run_if_inert(system, form.get())?;
            if !was_run {
                self.note_skipped(system, form.get());
            }
            Ok(was_run)
        })
    }

    fn title(&self, system: &mut System, operand: Item) -> Option<String> {
        match self.space.certain_value(system, operand)? {
            Item::NIL => Some(String::new()),
            title => Some(system.store.names.text(title.as_name()?).into()),
        }
    }

    fn note_skipped(&mut self, system: &mut System, form: Item) {
        let skipped = &self.space.skipped;
        self.may_have_written |= skipped.may_write_files();
        self.overlays.may_have_been_used |= skipped.may_use_overlays();
        if skipped.may_load() {
            self.files.note_caller(&system.host);
        }
        self.ended = self.ended.max(ending(system, form));
    }

    fn load(&mut self, system: &mut System, name: &str, place: Option<Place>) -> Outcome<()> {
        // By then the file may hold something else.
        self.has_lost_track |= self.may_have_written;
        let script = self.files.embed(&mut system.host, name);
        if let Err(unwind) = script.and_then(|script| self.file(system, script)) {
            let fault = unwind.into_fault()?.at(place);
            let fault = fault.help("the program will try again when it runs");
            self.show(system, Severity::Warning, fault);
            self.has_lost_track = true;
        }
        Ok(())
    }

    /// Reports a failure to translate: as an error, unless things may go better at run time.
    fn untranslated(&mut self, system: &mut System, fault: Fault) {
        if self.ended.is_some() {
            return;
        }
        let Some(doubt) = self.doubt(system, &fault) else {
            self.has_errors = true;
            return self.show(system, Severity::Error, fault);
        };
        self.has_lost_track = true;
        let help = format!("{doubt}; this one will be translated when the program runs");
        self.show(system, Severity::Warning, fault.help(help));
    }

    fn doubt(&self, system: &mut System, fault: &Fault) -> Option<&'static str> {
        let may_have_been_called = self.overlays.may_have_been_used
            && (self.overlays.may_call_out || !self.space.title.is_empty());
        match fault.kind {
            _ if self.has_lost_track
                || may_have_been_called
                || self.space.may_have_other_syntax() =>
            {
                Some("an earlier command, which the build does not run, may change the syntax")
            }
            FaultKind::File => Some("a macro uses a file"),
            kind if kind != FaultKind::Syntax && !self.space.skipped.is_empty() => {
                Some(NEEDS_SKIPPED)
            }
            _ => self.space.doubt_about_macros(system),
        }
    }

    fn show_warnings(&self, system: &mut System, command: Option<Place>) {
        for mut warning in system.host.take_warnings() {
            warning.place = warning.place.or(command);
            self.show(system, Severity::Warning, warning);
        }
    }

    /// The system's own standard error is the program's, which a build discards.
    fn show(&self, system: &mut System, severity: Severity, fault: Fault) {
        if self.ended.is_none() {
            let report = render(system, severity, fault, system.host.has_colour);
            // The exit status tells of an error that cannot be shown.
            let _ = io::stderr().write_all(report.as_bytes());
        }
    }
}
