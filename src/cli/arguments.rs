//! What the command line may say.

use std::ffi::OsString;
use std::num::{NonZeroU16, NonZeroUsize};
use std::ops::RangeInclusive;
use std::path::PathBuf;

use balm_runtime::engine::{Engine, Options, Stage};
use balm_runtime::host::{os_to_text, text_to_os};
use bytesize::ByteSize;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, FromArgMatches, Parser, Subcommand};

const USAGE: &str = "balm [OPTIONS] [FILE [ARG]...]
       balm [OPTIONS] -e COMMANDS [ARG]...
       balm dump --stage STAGE [OPTIONS] FILE [ARG]...
       balm build [-c] [--use-profile PATH] FILE -o OUT";

/// The environment variable from which a built program takes its flags.
const FLAGS_VARIABLE: &str = "BALM_FLAGS";

const ENGINES: &[(&str, Engine)] = &[
    ("auto", Engine::Auto),
    ("xlisp", Engine::Xlisp),
    ("mbalm", Engine::Mbalm),
    ("native", Engine::Native),
];

const STAGES: &[(&str, Stage)] = &[
    ("tree", Stage::Tree),
    ("xlisp", Stage::Xlisp),
    ("mbalm", Stage::Mbalm),
    ("clif", Stage::Clif),
    ("asm", Stage::Asm),
];

/// Runs programs in BALM, Malcolm Harrison's extensible language.
#[derive(Parser)]
#[command(name = "balm", version, args_conflicts_with_subcommands = true)]
#[command(disable_help_subcommand = true, override_usage = USAGE)]
pub struct CommandLine {
    #[command(subcommand)]
    pub action: Option<Action>,
    #[command(flatten)]
    pub run: Run,
}

#[derive(Subcommand)]
pub enum Action {
    /// Run a program, and show a stage of its compilation in place of its output
    Dump {
        /// The form to show
        #[arg(long, value_parser = one_of(STAGES))]
        stage: Stage,
        #[command(flatten)]
        run: Box<Run>,
    },
    /// Make an executable, or an object file, from a program
    Build(Build),
}

#[derive(Args)]
pub struct Build {
    /// The program
    pub file: PathBuf,

    /// The file to make
    #[arg(short = 'o', value_name = "OUT")]
    pub target: PathBuf,

    /// Make an object file, for `balm` to load or for a C program to link
    #[arg(short = 'c')]
    pub is_object: bool,

    /// Compile for what a run with --record-profile saw
    #[arg(long = "use-profile", value_name = "PATH")]
    pub profile: Option<PathBuf>,
}

#[derive(Args)]
pub struct Run {
    /// The program, then its arguments. With no program, or `-`, commands come from standard input or a prompt
    #[arg(value_name = "ARG", trailing_var_arg = true)]
    pub words: Vec<OsString>,

    /// Run these commands in place of a FILE
    #[arg(short = 'e', value_name = "COMMANDS", allow_hyphen_values = true)]
    pub commands: Option<OsString>,

    #[command(flatten)]
    pub flags: Flags,
}

#[derive(Args, Default)]
pub struct Flags {
    /// Run the program, and then stay at the prompt
    #[arg(short, long)]
    pub interactive: bool,

    /// Start from the state in this image, which SAVE or SAVEALL wrote
    #[arg(long, value_name = "IMAGE")]
    pub resume: Option<PathBuf>,

    /// Stop in a break loop at an error or Ctrl-C
    #[arg(long = "break")]
    pub breaks: bool,

    /// What runs the program: all the engines in turn as it gets hot, or only one [default: auto]
    #[arg(long, value_parser = one_of(ENGINES))]
    engine: Option<Engine>,

    /// Stop at the first error
    #[arg(long)]
    pub fail_fast: bool,

    /// Write what the compiler learns from this run, for `balm build --use-profile`
    #[arg(long, value_name = "PATH")]
    pub record_profile: Option<PathBuf>,

    /// The most data that the program may keep, such as 64M [default: to fit the memory]
    #[arg(long, value_name = "SIZE", value_parser = |text: &str| size(text, Options::HEAP_SIZES))]
    heap: Option<usize>,

    /// The room for recursion [default: to fit the memory, up to 1G]
    #[arg(long, value_name = "SIZE", value_parser = |text: &str| size(text, Options::STACK_SIZES))]
    stack: Option<usize>,

    /// Take standard input from this file
    #[arg(long, value_name = "PATH", help_heading = "The control card")]
    pub input: Option<PathBuf>,

    /// Write standard output to this file
    #[arg(long, value_name = "PATH", help_heading = "The control card")]
    pub output: Option<PathBuf>,

    /// The file that FILE(#TAPE3#) means
    #[arg(long, value_name = "PATH", help_heading = "The control card")]
    pub tape3: Option<PathBuf>,

    /// The file that FILE(#TAPE4#) means
    #[arg(long, value_name = "PATH", help_heading = "The control card")]
    pub tape4: Option<PathBuf>,

    /// Prompt for commands and send output at once, even without a terminal
    #[arg(long, help_heading = "The control card")]
    pub tty: bool,

    /// Print figures about the run on standard error
    #[arg(long, help_heading = "Looking inside")]
    pub stats: bool,

    /// Print the time spent in each procedure on standard error
    #[arg(long, help_heading = "Looking inside")]
    pub profile: bool,

    /// Collect at every Nth allocation, verify the heap, and poison the space that is freed
    #[arg(long, value_name = "N", help_heading = "Looking inside")]
    gc_stress: Option<NonZeroUsize>,

    /// For testing: make native code after N calls, and scale the other thresholds to match
    #[arg(long, value_name = "N", hide = true)]
    hot_after: Option<NonZeroU16>,

    /// For testing: force about one in N of native code's guards to fail
    #[arg(long, value_name = "N", hide = true)]
    exit_stress: Option<NonZeroU16>,

    /// For testing: compile as warily as if N earlier versions had guessed wrong
    #[arg(long, value_name = "N", hide = true)]
    setbacks: Option<u8>,

    /// For testing: make native code assert every fact that the optimiser believes
    #[arg(long, hide = true)]
    assert_facts: bool,

    /// Name native code for `perf`, in /tmp/perf-PID.map
    #[arg(long, help_heading = "Looking inside")]
    pub perf_map: bool,
}

impl Flags {
    /// Those of a built program, whose command line is all its own. Wrong ones end the process.
    pub fn from_environment() -> Flags {
        // Not making a parser pays for checking the object.
        let Some(text) = std::env::var_os(FLAGS_VARIABLE) else {
            return Flags::default();
        };
        let text = os_to_text(text);
        let usage = format!("{FLAGS_VARIABLE}='[OPTIONS]' PROGRAM [ARG]...");
        let command = clap::Command::new(FLAGS_VARIABLE).no_binary_name(true);
        let command = Flags::augment_args(command.override_usage(usage));
        let matches = command.get_matches_from(text.split_whitespace().map(text_to_os));
        Flags::from_arg_matches(&matches).unwrap_or_else(|error| error.exit())
    }

    pub fn options(&self, dump: Option<Stage>) -> Options {
        let defaults = Options::sized(self.heap, self.stack);
        let engine_that_reaches_stage = match dump {
            Some(Stage::Mbalm) => Engine::Mbalm,
            Some(Stage::Clif | Stage::Asm) => Engine::Native,
            _ => defaults.engine,
        };
        Options {
            engine: self.engine.unwrap_or(engine_that_reaches_stage),
            gc_stress: self.gc_stress.map(NonZeroUsize::get),
            hot_after: self.hot_after.map_or(defaults.hot_after, NonZeroU16::get),
            exit_stress: self.exit_stress.map(NonZeroU16::get),
            failed_speculations: self.setbacks.map_or(0, u32::from),
            asserts_facts: self.assert_facts,
            dump,
            ..defaults
        }
    }
}

/// Parses the name of one of the `choices`.
fn one_of<T: Copy + Send + Sync>(
    choices: &'static [(&str, T)],
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(choices.iter().map(|(name, _)| *name)).map(|chosen| {
        let choice = choices.iter().find(|(name, _)| *name == chosen);
        choice.expect("clap has checked the name").1
    })
}

/// Parses a size in bytes. A unit of one letter, as in `64M`, is a power of 1024.
fn size(text: &str, allowed: RangeInclusive<usize>) -> Result<usize, String> {
    let is_binary = text.ends_with(['K', 'M', 'G', 'T', 'k', 'm', 'g', 't']);
    let size: ByteSize = format!("{text}{}", if is_binary { "iB" } else { "" })
        .parse()
        .map_err(|_| "a size is a number and a unit, such as 512K, 64M or 2G")?;
    let size = size.as_u64() as usize;
    if !allowed.contains(&size) {
        let [least, most] = [allowed.start(), allowed.end()].map(|&end| ByteSize(end as u64));
        return Err(format!("it must be from {least:.0} to {most:.0}"));
    }
    Ok(size)
}
