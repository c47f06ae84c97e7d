//! Running one program in one way.

use std::fs::{self, File};
use std::io;
use std::path::Path;
use std::process::{Command, Output};
use std::time::Duration;

use libtest_mimic::Failed;
use wait_timeout::ChildExt;

use crate::discovery::Program;
use crate::expectations::Expectations;

const TIME_LIMIT: Duration = Duration::from_secs(120);

#[derive(Clone, Copy, PartialEq)]
pub enum Setting {
    Engine(&'static str),
    /// Native code, whose frames are the hardest to trace, with constant collections.
    Stress,
}

impl Setting {
    const DEFAULT: Setting = Setting::Engine("auto");

    pub const ALL: [Setting; 5] = [
        Setting::DEFAULT,
        Setting::Engine("xlisp"),
        Setting::Engine("mbalm"),
        Setting::Engine("native"),
        Setting::Stress,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Setting::Engine(name) => name,
            Setting::Stress => "gc-stress",
        }
    }
}

pub fn check(program: &Program, setting: Setting) -> Result<(), Failed> {
    let expectations = Expectations::of(&program.text)?;
    let folder = tempfile::tempdir()?;
    let path = match &program.path {
        Some(path) => path.clone(),
        None => {
            let path = folder.path().join("example.balm");
            fs::write(&path, &program.text)?;
            path
        }
    };

    let mut command = Command::new(env!("CARGO_BIN_EXE_balm"));
    match setting {
        Setting::Engine(name) => command.args(["--engine", name]),
        Setting::Stress => command
            .args(["--engine", "native", "--gc-stress"])
            .arg(expectations.stress.as_deref().unwrap_or("1")),
    };
    let checks_figures = setting == Setting::DEFAULT && !expectations.figures.is_empty();
    command.args(checks_figures.then_some("--stats"));
    command.args(&expectations.flags).arg(path);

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
