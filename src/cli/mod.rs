//! The `balm` command.

mod arguments;

use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;

use balm_runtime::engine::{Stage, System};
use balm_runtime::executive;
use balm_runtime::host::{Host, Tape, file_fault};
use balm_runtime::item::FileId;
use clap::Parser;

use crate::repl::{Repl, Terminal};
use arguments::{Action, CommandLine, Run};

/// The exit status for a command line that cannot be obeyed. Clap uses the same.
const WRONG_COMMAND_LINE: u8 = 2;

pub fn main() -> ExitCode {
    let command_line = CommandLine::parse();
    let outcome = match command_line.action {
        Some(Action::Dump { stage, run }) => run_program(&run, Some(stage)),
        None => run_program(&command_line.run, None),
    };
    ExitCode::from(outcome.unwrap_or_else(|message| {
        let _ = writeln!(io::stderr(), "error: {message}");
        WRONG_COMMAND_LINE
    }))
}

/// Gives the program's exit status, or why it could not be started.
fn run_program(run: &Run, dump: Option<Stage>) -> Result<u8, String> {
    let (host, deck) = prepare_host(run, dump)?;
    let mut system = balm_runtime::boot(run.options(dump), host)
        .map_err(|error| format!("cannot start with this --heap and --stack: {error}"))?;
    crate::jit::attach(&mut system, run.perf_map);
    let run_all = prepare_executive(&mut system, run, deck)?;
    let status = if run.profile {
        let profiled = system.profile(run_all);
        let (status, profile) = profiled.map_err(|error| format!("cannot profile: {error}"))?;
        let _ = write!(io::stderr(), "{profile}");
        status
    } else {
        run_all(&mut system)
    };
    if run.stats {
        print_statistics(&system);
    }
    // The process is ending, and freeing the system piece by piece would only delay that.
    std::mem::forget(system);
    Ok(status)
}

/// What runs the commands of `deck`, or the prompt, and gives the exit status.
fn prepare_executive(
    system: &mut System,
    run: &Run,
    deck: FileId,
) -> Result<impl FnOnce(&mut System) -> u8 + use<>, String> {
    let has_own_output = run.output.is_none() && system.options().dump.is_none();
    let terminal = Terminal::detect(run.input.is_none(), has_own_output);
    let has_user = run.interactive || terminal != Terminal::None;
    if run.breaks && !has_user {
        return Err("--break needs a terminal, or -i to take commands from standard input".into());
    }
    let program = (deck != Host::INPUT).then_some(deck);
    let repl = has_user.then(|| Repl::attach(system, terminal));
    let repl = repl.filter(|_| run.interactive || program.is_none());
    system.break_automatically(run.breaks);
    system.listen_for_interrupts(repl.is_none());
    Ok(move |system: &mut System| match repl {
        Some(repl) => executive::run_to_end(system, |system| repl.run(system, program)),
        None => executive::run_program(system, deck),
    })
}

/// The host that the command line describes, and the tape that has the commands.
fn prepare_host(run: &Run, dump: Option<Stage>) -> Result<(Host, FileId), String> {
    let mut words = run.words.iter();
    let program = match &run.commands {
        Some(commands) => Some(Tape::reading(
            "<-e>",
            io::Cursor::new(format!("{commands}\n")),
        )),
        None => {
            let path = words.next().filter(|&word| word != "-");
            path.map(|path| readable(Path::new(path))).transpose()?
        }
    };
    let mut input = match &run.input {
        Some(path) => readable(path)?,
        None => Tape::standard_input(),
    };
    input.format.prompts |= run.tty;
    let output = match &run.output {
        _ if dump.is_some() => Tape::writing("standard output", io::sink(), false),
        Some(path) => emptied(path, program.iter().chain([&input]))?,
        None if run.tty => Tape::writing("standard output", io::stdout(), true),
        None => Tape::standard_output(),
    };

    let mut host = Host::new(input, output);
    host.arguments = words.map(|word| word.to_string_lossy().into()).collect();
    host.fails_fast = run.fail_fast;
    for (name, path) in [("TAPE3", &run.tape3), ("TAPE4", &run.tape4)] {
        host.aliases
            .extend(path.clone().map(|path| (name.to_owned(), path)));
    }
    let deck = program.map_or(Host::INPUT, |program| host.mount(program));
    Ok((host, deck))
}

fn readable(path: &Path) -> Result<Tape, String> {
    let mut tape = Tape::at(path);
    let opened = tape.open_to_read();
    opened.map_err(|error| file_fault("read", &tape.name, &error).message)?;
    Ok(tape)
}

/// A tape to stand for standard output, which must not destroy one of the `inputs`.
fn emptied<'a>(path: &Path, inputs: impl Iterator<Item = &'a Tape>) -> Result<Tape, String> {
    let mut inputs = inputs.filter_map(|input| input.path()?.canonicalize().ok());
    if path
        .canonicalize()
        .is_ok_and(|output| inputs.any(|input| input == output))
    {
        return Err(format!(
            "--output would overwrite {}, which is to be read",
            path.display()
        ));
    }
    let mut tape = Tape::at(path);
    tape.format.width = None;
    let opened = tape.end_here();
    opened.map_err(|error| file_fault("write", &tape.name, &error).message)?;
    Ok(tape)
}

fn print_statistics(system: &System) {
    for (name, figure) in system.statistics.figures() {
        let _ = writeln!(io::stderr(), "{name}: {figure}");
    }
}
