//! The `balm` command.

mod arguments;
mod files;

use std::ffi::OsString;
use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use balm_runtime::engine::{Stage, System, signals};
use balm_runtime::executive::{self, Script};
use balm_runtime::host::{Descriptor, Host, Tape, file_fault, os_to_text};
use balm_runtime::item::FileId;
use balm_runtime::object::Recording;
use balm_runtime::store::{Unwind, interrupt};
use clap::Parser;

use crate::build::{Failure, Product, build, executable};
use crate::repl::{Repl, Terminal};
use arguments::{Action, Build, CommandLine, Flags, Run};

const FAILURE: u8 = 1;

/// The exit status for a command line that cannot be obeyed. Clap uses the same.
const WRONG_COMMAND_LINE: u8 = 2;

/// Obeys the command line, or runs the program that this executable was built from.
pub fn main() -> ExitCode {
    let outcome = match executable::has_program() {
        true => run_own_program(),
        false => obey(CommandLine::parse()),
    };
    let status = outcome.unwrap_or_else(|message| {
        complain(&message);
        WRONG_COMMAND_LINE
    });
    signals::die_if_signalled();
    ExitCode::from(status)
}

fn complain(message: &str) {
    tell(&format!("error: {message}\n"));
}

/// There is nowhere to report a failure to write standard error.
fn tell(text: &str) {
    let send = || Descriptor::standard_error().write_all(text.as_bytes());
    let _ = interrupt::in_haste(signals::is_ending(), send);
}

/// Gives the exit status, or why the command line cannot be obeyed.
fn obey(command_line: CommandLine) -> Result<u8, String> {
    match command_line.action {
        Some(Action::Build(order)) => build_program(&order),
        Some(Action::Dump { stage, run }) => run_named_program(&run, Some(stage)),
        None => run_named_program(&command_line.run, None),
    }
}

fn build_program(order: &Build) -> Result<u8, String> {
    let product = match order.is_object {
        true => Product::Object,
        false => Product::Executable,
    };
    match build(
        &order.file,
        order.profile.as_deref(),
        product,
        &order.target,
    ) {
        Ok(()) => Ok(0),
        Err(Failure::Program) => Ok(FAILURE),
        Err(Failure::Refused(reason)) => Err(reason),
    }
}

fn run_own_program() -> Result<u8, String> {
    let program = executable::program()?;
    let arguments = std::env::args_os().skip(1);
    let flags = Flags::from_environment();
    files::refuse_overwriting(&flags, &executable::own_paths())?;
    run_program(&flags, Some(program), arguments, None)
}

fn run_named_program(run: &Run, dump: Option<Stage>) -> Result<u8, String> {
    let mut words = run.words.iter().cloned();
    let file = run.commands.is_none().then(|| words.next()).flatten();
    let file = file.filter(|word| word != "-").map(PathBuf::from);
    files::refuse_overwriting(&run.flags, file.as_slice())?;
    let program = match (&run.commands, file) {
        (Some(commands), _) => {
            let line = format!("{}\n", os_to_text(commands));
            Some(Tape::reading("<-e>", io::Cursor::new(line)).into())
        }
        (None, Some(file)) => Some(Script::at(&file).map_err(reason)?),
        (None, None) => None,
    };
    run_program(&run.flags, program, words, dump)
}

fn reason(failure: Unwind) -> String {
    (failure.into_fault()).map_or_else(|_| "interrupted".into(), |fault| fault.message)
}

/// Gives the program's exit status, or why it could not be started.
fn run_program(
    flags: &Flags,
    program: Option<Script>,
    arguments: impl Iterator<Item = OsString>,
    dump: Option<Stage>,
) -> Result<u8, String> {
    let mut host = files::prepare_host(flags, dump.is_some())?;
    host.arguments = arguments.map(os_to_text).collect();
    let mut system = balm_runtime::boot(crate::LANGUAGE, flags.options(dump), host)
        .map_err(|error| format!("cannot start: {error}"))?;
    crate::jit::attach(&mut system, flags.perf_map);
    if let Some(image) = &flags.resume {
        balm_runtime::image::resume(&mut system, image).map_err(reason)?;
    }
    // A person must be prompted before anything waits for them.
    let is_typed = flags.interactive || system.host.tape(Host::INPUT).format.prompts;
    let program = match program {
        None if !is_typed => Script::object_on_input(&mut system.host).map_err(reason)?,
        program => program,
    };
    let deck = program.map_or(Host::INPUT, |program| program.mount(&mut system));
    let recording =
        (flags.record_profile.as_ref()).map(|path| (path, Recording::start(&mut system)));
    let run_all = prepare_executive(&mut system, flags, deck)?;
    let mut status = if flags.profile {
        let profiled = system.profile(run_all);
        let (status, profile) = profiled.map_err(|error| format!("cannot profile: {error}"))?;
        tell(&profile.to_string());
        status
    } else {
        run_all(&mut system)
    };
    if flags.stats {
        print_statistics(&system);
    }
    if let Some((path, recording)) = recording
        && let Err(error) = files::write_profile(path, &recording.to_bytes())
    {
        complain(&file_fault("write", &path.display().to_string(), &error).message);
        status = status.max(FAILURE);
    }
    // The process is ending, and freeing the system piece by piece would only delay that.
    std::mem::forget(system);
    Ok(status)
}

/// What runs the commands of `deck`, or the prompt, and gives the exit status.
fn prepare_executive(
    system: &mut System,
    flags: &Flags,
    deck: FileId,
) -> Result<impl FnOnce(&mut System) -> u8 + use<>, String> {
    let has_own_output = flags.output.is_none() && system.options().dump.is_none();
    let terminal = Terminal::detect(flags.input.is_none(), has_own_output);
    let has_user = flags.interactive || terminal != Terminal::None;
    if flags.breaks && !has_user {
        return Err("--break needs a terminal, or -i to take commands from standard input".into());
    }
    let program = (deck != Host::INPUT).then_some(deck);
    let repl = has_user.then(|| Repl::attach(system, terminal));
    let repl = repl.filter(|_| flags.interactive || program.is_none());
    system.break_automatically(flags.breaks);
    system.interrupts.listen_for_signals(repl.is_none());
    Ok(move |system: &mut System| match repl {
        Some(repl) => executive::run_to_end(system, |system| repl.run(system, program)),
        None => executive::run_program(system, deck),
    })
}

fn print_statistics(system: &System) {
    for (name, figure) in system.statistics.figures() {
        tell(&format!("{name}: {figure}\n"));
    }
}
