//! Running the command in a folder of its own.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::path::PathBuf;
use std::process::Command;

use rustix::fs::{CWD, Mode, mkfifoat};
use tempfile::TempDir;

use crate::support::{TimeLimit, let_children_hear_signals};

pub const ENGINES: [&str; 4] = ["auto", "xlisp", "mbalm", "native"];

/// All that a test does while it has one is under a time limit.
pub struct Folder {
    directory: TempDir,
    _limit: TimeLimit,
}

#[derive(PartialEq, Debug)]
pub struct Run {
    pub output: String,
    pub errors: String,
    pub status: i32,
}

impl Folder {
    pub fn new() -> Folder {
        let_children_hear_signals();
        let folder = Folder {
            directory: TempDir::new().unwrap(),
            _limit: TimeLimit::start(),
        };
        folder.with("stdin", "")
    }

    /// Adds a file. The one called `stdin` is the standard input of each run.
    pub fn with(self, name: &str, contents: impl AsRef<[u8]>) -> Folder {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
        self
    }

    pub fn make_fifo(&self, name: &str) {
        mkfifoat(CWD, self.path(name), Mode::RUSR | Mode::WUSR).unwrap();
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.directory.path().join(name)
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.directory.path().join(name)).unwrap()
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        self.other_command(env!("CARGO_BIN_EXE_balm"), arguments)
    }

    pub fn other_command(&self, program: impl AsRef<OsStr>, arguments: &[&str]) -> Command {
        let mut command = Command::new(program);
        command
            .args(arguments)
            .current_dir(self.directory.path())
            .env_remove("CLICOLOR_FORCE")
            .stdin(File::open(self.directory.path().join("stdin")).unwrap());
        command
    }

    pub fn run(&self, arguments: &[&str]) -> Run {
        Run::of(&mut self.command(arguments))
    }
}

impl Run {
    pub fn of(command: &mut Command) -> Run {
        let _limit = TimeLimit::start();
        let run = command.output().unwrap();
        Run {
            output: String::from_utf8(run.stdout).unwrap(),
            errors: String::from_utf8(run.stderr).unwrap(),
            status: run.status.code().expect("no signal ends it"),
        }
    }

    /// The output of a run that must have gone well.
    #[track_caller]
    pub fn success(self) -> String {
        assert_eq!((self.status, self.errors.as_str()), (0, ""));
        self.output
    }

    #[track_caller]
    pub fn assert_failure(&self, status: i32, message: &str) {
        assert_eq!(self.status, status, "{self:?}");
        assert!(self.errors.contains(message), "{self:?}");
    }
}

pub fn balm(arguments: &[&str]) -> Run {
    Folder::new().run(arguments)
}
