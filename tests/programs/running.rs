//! Running one program in one way.

use std::fs::{self, File};
use std::io;
use std::path::Path;
use std::process::{Command, Output};

use libtest_mimic::Failed;
use wait_timeout::ChildExt;

use crate::discovery::Program;
use crate::expectations::Expectations;
use crate::support::TIME_LIMIT;

const BALM: &str = env!("CARGO_BIN_EXE_balm");

/// One built program in this many runs under stress.
const STRESSED_SHARE: usize = 3;

#[derive(Clone, Copy, PartialEq)]
pub enum Setting {
    Engine(&'static str),
    /// Native code, whose frames are the hardest to trace, with constant collections.
    Stress,
    /// Native code that checks what the optimiser believes: made at once, or from a few calls.
    Facts {
        is_profiled: bool,
    },
    /// An executable from `balm build`, away from its source, which links native code at first use.
    Built,
}

impl Setting {
    const DEFAULT: Setting = Setting::Engine("auto");

    pub const ALL: [Setting; 8] = [
        Setting::DEFAULT,
        Setting::Engine("xlisp"),
        Setting::Engine("mbalm"),
        Setting::Engine("native"),
        Setting::Stress,
        Setting::Facts { is_profiled: false },
        Setting::Facts { is_profiled: true },
        Setting::Built,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Setting::Engine(name) => name,
            Setting::Stress => "gc-stress",
            Setting::Facts { is_profiled: false } => "facts",
            Setting::Facts { is_profiled: true } => "profiled-facts",
            Setting::Built => "built",
        }
    }
}

pub fn check(program: &Program, setting: Setting) -> Result<(), Failed> {
    let expectations = Expectations::of(&program.text)?;
    let (folder, workshop) = (tempfile::tempdir()?, tempfile::tempdir()?);
    let path = match &program.path {
        Some(path) => path.clone(),
        None => {
            let path = workshop.path().join("example.balm");
            fs::write(&path, &program.text)?;
            path
        }
    };

    let mut flags = match setting {
        Setting::Engine(name) => vec!["--engine", name],
        Setting::Facts { is_profiled: false } => vec!["--assert-facts", "--engine", "native"],
        Setting::Facts { is_profiled: true } => vec!["--assert-facts", "--hot-after", "4"],
        Setting::Stress | Setting::Built => vec!["--engine", "native"],
    };
    let is_chosen = program.text.len().is_multiple_of(STRESSED_SHARE);
    if setting == Setting::Stress || (setting == Setting::Built && is_chosen) {
        flags.extend(["--gc-stress", expectations.stress.as_deref().unwrap_or("1")]);
    }
    let checks_figures = setting == Setting::DEFAULT && !expectations.figures.is_empty();
    flags.extend(checks_figures.then_some("--stats"));
    flags.extend(expectations.flags.iter().map(String::as_str));

    let mut command = Command::new(BALM);
    if setting == Setting::Built {
        let executable = workshop.path().join("built");
        let build = build(&path, &executable)?;
        if expectations.explain_failure(&build) {
            return Ok(());
        } else if !build.status.success() {
            let errors = String::from_utf8_lossy(&build.stderr);
            return Err(format!("the build failed: {}\n{errors:.4000}", build.status).into());
        }
        command = Command::new(executable);
        command.env("BALM_FLAGS", flags.join(" "));
    } else {
        command.args(flags).arg(path);
    }

    let run = run(&mut command, folder.path(), &expectations.input)?;
    let errors = String::from_utf8_lossy(&run.stderr);
    let mut differences = expectations.differences(&run);
    if checks_figures {
        differences.extend(expectations.figure_differences(&errors));
    }
    if differences.is_empty() {
        return Ok(());
    }
    Err(format!("{}\n\n{errors:.4000}", differences.join("\n")).into())
}

/// Names the source from its own folder, so that the executable cannot find it from another.
fn build(source: &Path, executable: &Path) -> io::Result<Output> {
    let (mut command, name) = (Command::new(BALM), source.file_name().unwrap());
    command.arg("build").arg(name).arg("-o").arg(executable);
    run(&mut command, source.parent().unwrap(), "")
}

/// The streams are files, so that a program that fills one cannot block.
fn run(command: &mut Command, folder: &Path, input: &str) -> io::Result<Output> {
    let streams = tempfile::tempdir()?;
    let [stdin, stdout, stderr] = ["in", "out", "err"].map(|name| streams.path().join(name));
    fs::write(&stdin, input)?;
    let mut child = command
        .current_dir(folder)
        .env("NO_COLOR", "1")
        .stdin(File::open(stdin)?)
        .stdout(File::create(&stdout)?)
        .stderr(File::create(&stderr)?)
        .spawn()?;
    let Some(status) = child.wait_timeout(TIME_LIMIT)? else {
        child.kill()?;
        child.wait()?;
        return Err(io::Error::other(format!("no end after {TIME_LIMIT:?}")));
    };
    Ok(Output {
        status,
        stdout: fs::read(stdout)?,
        stderr: fs::read(stderr)?,
    })
}
