//! The prompt. A break loop is the same prompt, run inside the program that has stopped.
//!
//! - `console`, `editor`, `entry`, `pace`, `history`, `tty`: getting an entry from the user.
//! - `commands`: the table of `:` commands, whose bodies are in `help`, `inspect`, `running` and
//!   `breaks`.

mod breaks;
mod commands;
mod console;
mod editor;
mod entry;
mod help;
mod history;
mod inspect;
mod pace;
mod running;
mod tty;

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use balm_runtime::engine::{Definition, System, signals};
use balm_runtime::executive::run_file;
use balm_runtime::host::Host;
use balm_runtime::item::FileId;
use balm_runtime::report::{Severity, report};
use balm_runtime::store::{Fault, FaultKind, Outcome, Transfer, Unwind, interrupt};

use breaks::Resumption;
use console::Console;
pub use console::Terminal;

pub struct Repl {
    console: RefCell<Console>,
    /// How many entries have been run. Reports call each by its number.
    entries: Cell<usize>,
    /// For each break loop that is running, how its program can go on.
    breaks: RefCell<Vec<Resumption>>,
}

/// What a prompt does after an entry.
enum Next {
    Stay,
    /// It ends, and its program goes on with this.
    Leave(Outcome),
}

impl Repl {
    /// Makes a prompt the break loop of `system`. It does nothing until it is needed.
    pub fn attach(system: &mut System, terminal: Terminal) -> Rc<Repl> {
        let repl = Rc::new(Repl {
            console: RefCell::new(Console::new(terminal)),
            entries: Cell::new(0),
            breaks: RefCell::default(),
        });
        let own = Rc::clone(&repl);
        system.set_break_loop(Rc::new(move |system, cause| own.suspend(system, cause)));
        repl
    }

    /// Runs `program`, if there is one, and then what the user types.
    pub fn run(&self, system: &mut System, program: Option<FileId>) -> Outcome<()> {
        if system.host.tape(Host::INPUT).format.prompts {
            say(system, &banner(system.language().definition()))?;
        }
        if let Some(commands) = program
            && let Err(unwind) = run_program(system, commands)
            && !matches!(*unwind.0, Transfer::Exit(_))
        {
            recover(system, unwind)?;
        }
        let ending = self.converse(system).map_err(|unwind| *unwind.0);
        let status = match ending {
            Err(Transfer::Error(fault)) => return Err(fault.into()),
            Err(Transfer::Exit(Some(status))) => status,
            _ => 0,
        };
        Err(Transfer::Exit(Some(status)).into())
    }

    /// Obeys entries until one leaves. A mistake in them is no failure of the program's.
    fn converse(&self, system: &mut System) -> Outcome {
        let fails_fast = std::mem::take(&mut system.host.fails_fast);
        let error_count = system.host.error_count;
        let outcome = self.obey_entries(system);
        (system.host.fails_fast, system.host.error_count) = (fails_fast, error_count);
        outcome
    }

    fn obey_entries(&self, system: &mut System) -> Outcome {
        let own_breaks = self.breaks.borrow().clone();
        loop {
            leave_if_signalled()?;
            // An entry may have left a break loop waiting in an overlay.
            self.breaks.borrow_mut().clone_from(&own_breaks);
            let prompt = match own_breaks.len() {
                0 => format!("{}> ", system.language().definition().name.to_lowercase()),
                level => format!("break {level}> "),
            };
            let Some(entry) = self.console.borrow_mut().read(system, &prompt)? else {
                return Err(Transfer::Abort.into());
            };
            // A Ctrl-C that came as the last entry ended was not meant for this one.
            interrupt::take();
            leave_if_signalled()?;
            system.host.error_count = 0;
            let next = match commands::directive(&entry) {
                Some(command) => commands::obey(self, system, command),
                None => running::commands(self, system, &entry),
            };
            match next {
                Ok(Next::Stay) => {}
                Ok(Next::Leave(outcome)) => return outcome,
                Err(unwind) => recover(system, unwind)?,
            }
        }
    }
}

fn banner(language: &Definition) -> String {
    let title = format!("{} {}.", language.name, env!("CARGO_PKG_VERSION"));
    let advice = "Type :help for help, and Ctrl-D to leave.";
    let mut sentences = vec![&title, language.manual.greeting, advice];
    sentences.retain(|sentence| !sentence.is_empty());
    sentences.join(" ")
}

/// A file does not choose the prompt's nameset, as commands on the command line may.
fn run_program(system: &mut System, commands: FileId) -> Outcome<()> {
    let is_file = system.host.tape(commands).path().is_some();
    let own = system.store.names.sets.current.clone();
    let outcome = run_file(system, commands);
    if is_file {
        system.store.names.sets.current = own;
    }
    outcome
}

/// No prompt outlasts a fatal signal, and no break loop is offered it.
fn leave_if_signalled() -> Outcome<()> {
    if !signals::is_ending() {
        return Ok(());
    }
    let mut fault = interrupt::answering_fault();
    fault.is_fresh = false;
    Err(fault.into())
}

/// Ends a transfer at the prompt, unless it is bound for the program outside.
fn recover(system: &mut System, unwind: Unwind) -> Outcome<()> {
    leave_if_signalled()?;
    match *unwind.0 {
        Transfer::Error(fault) => report(system, Severity::Error, fault, Host::ERRORS),
        Transfer::Abort => Ok(()),
        _ => Err(unwind),
    }
}

/// Writes `text` on lines of its own.
fn say(system: &mut System, text: &str) -> Outcome<Next> {
    system.host.finish_line(Host::OUTPUT)?;
    system.host.write(Host::OUTPUT, text.trim_end())?;
    system.host.finish_line(Host::OUTPUT)?;
    Ok(Next::Stay)
}

fn misuse(message: impl Into<String>) -> Fault {
    Fault::new(FaultKind::Argument, message)
}

/// `count` and `noun`, which is plural if need be.
fn counted(count: impl Into<u64>, noun: &str) -> String {
    match count.into() {
        1 => format!("1 {noun}"),
        count => format!("{count} {noun}s"),
    }
}
