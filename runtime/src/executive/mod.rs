//! Reading, translating and running commands.

mod loading;

use std::rc::Rc;

pub use loading::Script;

use crate::engine::{Stage, System, signals};
use crate::host::{Host, Inode, Tape};
use crate::item::{FileId, Item};
use crate::report::{Severity, report};
use crate::store::{Fault, FaultKind, Outcome, Place, Transfer, Unwind, interrupt};
use crate::text::{self, Command};

/// A tape of commands, and the tape that takes the reports of their errors.
#[derive(Clone, Copy)]
pub struct Deck {
    pub commands: FileId,
    pub reports: FileId,
}

/// Runs a whole program, sends all that it wrote, and gives its exit status.
pub fn run_program(system: &mut System, commands: FileId) -> u8 {
    run_to_end(system, |system| run_file(system, commands))
}

/// As [`run_program`], for a `program` that finds its own commands.
pub fn run_to_end(system: &mut System, program: impl FnOnce(&mut System) -> Outcome<()>) -> u8 {
    system.enter(|system| {
        let outcome = program(system);
        let mut faults = finish_output(system, &outcome);
        let mut status = None;
        match outcome.map_err(|unwind| *unwind.0) {
            Err(Transfer::Exit(chosen)) => status = chosen,
            Err(Transfer::Abort) => status = Some(1),
            Err(Transfer::Error(fault)) => faults.insert(0, fault),
            _ => {}
        }
        let is_interrupt = |fault: &Fault| fault.kind == FaultKind::Interrupt;
        let was_interrupted = faults.iter().any(is_interrupt);
        // Only a person who has pressed Ctrl-C wants to see where the program was.
        faults.retain(|fault| !(is_interrupt(fault) && signals::is_ending()));
        for fault in faults {
            // Lost output is a failure whatever the program said.
            status = status.filter(|&status| status != 0);
            // There is nowhere left to report a failure to report.
            let _ = interrupt::in_haste(was_interrupted, || {
                report(system, Severity::Error, fault, Host::ERRORS)
            });
        }
        if was_interrupted {
            return signals::note_interrupted();
        }
        status.unwrap_or(u8::from(system.host.error_count > 0))
    })
}

/// Sends all that was written, and gives the failures. After an interrupt, a reader that has
/// stalled is not waited for.
pub(crate) fn finish_output<T>(system: &mut System, outcome: &Outcome<T>) -> Vec<Fault> {
    let was_interrupted = outcome.as_ref().is_err_and(Unwind::is_interrupt);
    let mut faults = interrupt::in_haste(was_interrupted, || system.host.finish());
    faults.retain(|fault| !(was_interrupted && fault.kind == FaultKind::Interrupt));
    faults
}

/// Runs commands up to STOP or the end of the tape. After an error, the next command runs.
pub fn run_deck(system: &mut System, deck: Deck) -> Outcome<()> {
    unless_stop(run_showing(system, deck, &mut |_, _| Ok(())))
}

fn unless_stop(outcome: Outcome<()>) -> Outcome<()> {
    match outcome {
        Err(unwind) if matches!(*unwind.0, Transfer::Stop) => Ok(()),
        outcome => outcome,
    }
}

/// As [`run_deck`], with reports on standard error.
pub fn run_file(system: &mut System, commands: FileId) -> Outcome<()> {
    let reports = Host::ERRORS;
    run_deck(system, Deck { commands, reports })
}

/// Runs commands up to STOP or the first that fails, and gives the value of the last.
pub fn run_until_error(system: &mut System, commands: FileId) -> Outcome {
    let reports = Host::ERRORS;
    let deck = Deck { commands, reports };
    system.rooted([Item::NIL], |system, [last]| {
        let outcome = within_deck(system, commands, |system| {
            while let Some(command) = read_command(system, commands)? {
                let value = run_command(system, &command, deck);
                last.set(value.map_err(|unwind| placed(unwind, command.place))?);
            }
            Ok(())
        });
        report_warnings(system, deck, None)?;
        unless_stop(outcome).map(|()| last.get())
    })
}

/// Gives an error that has no place that of its command.
pub fn placed(mut unwind: Unwind, command: Option<Place>) -> Unwind {
    if let Some(fault) = unwind.fault_mut() {
        fault.place = fault.place.or(command);
    }
    unwind
}

/// What is done with the value of each command.
pub type OnValue<'a> = &'a mut dyn FnMut(&mut System, Item) -> Outcome<()>;

/// As [`run_deck`], for a caller that wants the values, and to know of a STOP.
pub fn run_showing(system: &mut System, deck: Deck, on_value: OnValue) -> Outcome<()> {
    within_deck(system, deck.commands, |system| {
        run_commands(system, deck, on_value)
    })
}

/// A file starts in the main nameset, and cannot change that of whoever runs it.
pub fn in_main_nameset<T>(system: &mut System, body: impl FnOnce(&mut System) -> T) -> T {
    let outer = std::mem::take(&mut system.store.names.sets.current);
    let result = body(system);
    system.store.names.sets.current = outer;
    result
}

/// Runs `body`, while `commands` is the tape whose commands are running.
pub fn within_deck(
    system: &mut System,
    commands: FileId,
    body: impl FnOnce(&mut System) -> Outcome<()>,
) -> Outcome<()> {
    refuse_reentry(&system.host, commands)?;
    // Its folder is settled now, whatever becomes of the file or its links.
    system.host.tape(commands).folder();
    system.host.decks.push(commands);
    let outcome = body(system);
    system.host.decks.pop();
    outcome
}

/// A file that runs itself again from its start would never end.
fn refuse_reentry(host: &Host, tape: FileId) -> Outcome<()> {
    let is_same =
        |&running: &FileId| running != tape && have_same_file(host.tape(running), host.tape(tape));
    if host.decks.iter().any(is_same) {
        let message = format!("{} is already being run", host.tape(tape).name);
        return Err(Fault::new(FaultKind::File, message).into());
    }
    Ok(())
}

fn have_same_file(one: &Tape, other: &Tape) -> bool {
    let embedded = |tape: &Tape| tape.bundle.as_ref()?.get(tape.path()?);
    let on_disk = |tape: &Tape| tape.inode().or_else(|| Inode::at(tape.path()?));
    match (embedded(one), embedded(other)) {
        (None, None) => on_disk(one).is_some_and(|file| on_disk(other) == Some(file)),
        // Two objects may have different files under one path.
        (Some(first), Some(second)) => {
            Rc::ptr_eq(&first, &second) || (one.path() == other.path() && first == second)
        }
        _ => false,
    }
}

fn run_commands(system: &mut System, deck: Deck, on_value: OnValue) -> Outcome<()> {
    loop {
        let (outcome, place) = match read_command(system, deck.commands) {
            Ok(None) => return Ok(()),
            Ok(Some(command)) => {
                let value = run_command(system, &command, deck);
                (
                    value.and_then(|value| on_value(system, value)),
                    command.place,
                )
            }
            Err(unwind) => match unwind.into_fault()? {
                // Nothing more can be read, so this is the error of whoever asked for the deck.
                fault if fault.kind == FaultKind::File => return Err(fault.into()),
                fault => (Err(fault.into()), None),
            },
        };
        report_warnings(system, deck, place)?;
        if let Err(unwind) = outcome {
            let fault = placed(unwind, place).into_fault()?;
            report(system, Severity::Error, fault, deck.reports)?;
            if system.host.fails_fast {
                return Err(Transfer::Exit(Some(1)).into());
            }
        }
    }
}

/// Frees what a failed command left. If the heap is still full, the next may empty it.
pub(crate) fn recover(system: &mut System) -> Outcome<()> {
    (system.safepoint()).or_else(|unwind| unwind.into_fault().map(drop))
}

/// The next command, or `None` at the end. It may collect.
pub fn read_command(system: &mut System, tape: FileId) -> Outcome<Option<Command>> {
    system.release_stacks();
    system.store.heap.make_room_for_command();
    if system.store.names.is_full() {
        system.store.heap.request_major();
    }
    recover(system)?;
    system.language().read(system, tape)
}

fn run_command(system: &mut System, command: &Command, deck: Deck) -> Outcome {
    let form = system.language().translate(system, command.items)?;
    report_warnings(system, deck, command.place)?;
    show(system, Stage::Xlisp, form);
    let outcome = system.evaluate_command(form);
    do_chores(system, outcome, deck)
}

/// Does what has waited for the end of a command, unless that has failed. It does not collect.
fn do_chores(system: &mut System, outcome: Outcome, deck: Deck) -> Outcome {
    let mut tasks = system.due_tasks().into_iter();
    let transfer = match outcome.map_err(|unwind| *unwind.0) {
        Ok(value) => return tasks.try_for_each(|task| task(system)).map(|()| value),
        Err(failure @ (Transfer::Error(_) | Transfer::Abort)) => return Err(failure.into()),
        Err(transfer) => transfer,
    };
    if let Err(unwind) = tasks.try_for_each(|task| task(system)) {
        match (unwind.into_fault(), &transfer) {
            (Ok(fault), Transfer::Exit(_)) => {
                report(system, Severity::Error, fault, deck.reports)?;
                return Err(Transfer::Exit(Some(1)).into());
            }
            (Ok(fault), _) => report(system, Severity::Error, fault, deck.reports)?,
            (Err(_), Transfer::Exit(_)) => {}
            (Err(ending), _) => return Err(ending),
        }
    }
    Err(transfer.into())
}

/// Prints `item` in the dump, if `stage` is the one that was asked for.
pub fn show(system: &System, stage: Stage, item: Item) {
    system.dump(stage, |System { store, .. }| {
        text::printed(store, item).unwrap_or_else(|_| text::describe(store, item))
    });
}

fn report_warnings(system: &mut System, deck: Deck, fallback: Option<Place>) -> Outcome<()> {
    for mut warning in system.host.take_warnings() {
        warning.place = warning.place.or(fallback);
        report(system, Severity::Warning, warning, deck.reports)?;
    }
    Ok(())
}
