//! The real command on a pseudo-terminal, and the screen that it draws.

use std::fs;
use std::io::{Read, Write};
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, ExitStatus};
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver};
use std::time::Instant;

use pty_process::Size;
use pty_process::blocking::{Command, Pty};
use rustix::fs::{OFlags, fcntl_setfl};
use rustix::process::{Pid, Signal, kill_process};
use rustix::termios::{LocalModes, tcgetattr};
use tempfile::TempDir;
use wait_timeout::ChildExt;

use crate::support::{TIME_LIMIT, TimeLimit, let_children_hear_signals};

/// Tall enough that nothing scrolls away.
const ROWS: u16 = 1500;
const COLUMNS: u16 = 120;

pub const CTRL_C: &str = "\x03";
pub const CTRL_D: &str = "\x04";

pub const ENGINES: [&str; 4] = ["auto", "xlisp", "mbalm", "native"];

pub struct Terminal {
    pty: Arc<Pty>,
    output: Receiver<Vec<u8>>,
    parser: vt100::Parser,
    child: Child,
    /// The row of the last prompt.
    row: u16,
    /// How many bytes have made the screen.
    pub bytes_drawn: usize,
    /// The working folder, which is also the home.
    pub folder: Arc<TempDir>,
}

pub fn folder_with(files: &[(&str, &str)]) -> Arc<TempDir> {
    let folder = TempDir::new().unwrap();
    for (name, text) in files {
        fs::write(folder.path().join(name), text).unwrap();
    }
    Arc::new(folder)
}

impl Terminal {
    /// Waits for the first prompt.
    pub fn open(arguments: &[&str]) -> Terminal {
        Terminal::start(folder_with(&[]), arguments, &[]).ready()
    }

    pub fn start(folder: Arc<TempDir>, arguments: &[&str], variables: &[(&str, &str)]) -> Terminal {
        Terminal::start_with(OFlags::empty(), folder, arguments, variables)
    }

    pub fn start_with(
        flags: OFlags,
        folder: Arc<TempDir>,
        arguments: &[&str],
        variables: &[(&str, &str)],
    ) -> Terminal {
        let_children_hear_signals();
        let (pty, pts) = pty_process::blocking::open().unwrap();
        fcntl_setfl(&pts, flags).unwrap();
        pty.resize(Size::new(ROWS, COLUMNS)).unwrap();
        let child = Command::new(env!("CARGO_BIN_EXE_balm"))
            .args(arguments)
            .current_dir(folder.path())
            .env_clear()
            .env("HOME", folder.path())
            .env("TERM", "xterm")
            .envs(variables.iter().copied())
            .spawn(pts)
            .unwrap();
        let (pty, (sender, output)) = (Arc::new(pty), mpsc::channel());
        let reader = Arc::clone(&pty);
        std::thread::spawn(move || {
            let mut chunk = [0; 4096];
            while let Ok(count @ 1..) = (&*reader).read(&mut chunk) {
                let _ = sender.send(chunk[..count].to_vec());
            }
        });
        Terminal {
            pty,
            output,
            parser: vt100::Parser::new(ROWS.try_into().unwrap(), COLUMNS.try_into().unwrap(), 0),
            child,
            row: 0,
            bytes_drawn: 0,
            folder,
        }
    }

    pub fn ready(mut self) -> Terminal {
        self.reply();
        self
    }

    pub fn press(&mut self, keys: &str) -> &mut Terminal {
        let _limit = TimeLimit::start();
        (&*self.pty).write_all(keys.as_bytes()).unwrap();
        self
    }

    /// Types a line, and gives all that is shown before the next prompt.
    #[track_caller]
    pub fn enter(&mut self, line: &str) -> String {
        self.press(line).press("\r").reply()
    }

    #[track_caller]
    pub fn expect(&mut self, line: &str, wanted: &str) {
        let reply = self.enter(line);
        assert!(
            reply.contains(wanted),
            "{line}\ngave\n{reply}\nwithout\n{wanted}"
        );
    }

    /// Waits for a prompt, and gives the rows between that of the last prompt and its own.
    #[track_caller]
    pub fn reply(&mut self) -> String {
        let first = self.row + 1;
        self.wait_until(|terminal| {
            let (row, line) = (terminal.screen().cursor_position().0, terminal.line());
            let is_break = line.starts_with("break ") && line.len() == "break 1>".len();
            row >= first && (line == "balm>" || is_break)
        });
        self.row = self.screen().cursor_position().0;
        let reply = self.screen().contents_between(first, 0, self.row, 0);
        reply.trim_end().to_owned()
    }

    /// Waits for `text` to be on the last prompt's row or below it.
    #[track_caller]
    pub fn wait_for(&mut self, text: &str) -> &mut Terminal {
        self.wait_until(|terminal| {
            let screen = terminal.screen();
            let end = screen.cursor_position().0.max(terminal.row) + 1;
            (screen.contents_between(terminal.row, 0, end, 0)).contains(text)
        });
        self
    }

    #[track_caller]
    pub fn wait_until(&mut self, is_done: impl Fn(&Terminal) -> bool) {
        let deadline = Instant::now() + TIME_LIMIT;
        while !is_done(self) {
            match (self.output).recv_timeout(deadline.saturating_duration_since(Instant::now())) {
                Ok(bytes) => {
                    self.bytes_drawn += bytes.len();
                    self.parser.process(&bytes);
                }
                Err(why) => panic!("{why}, with this screen:\n{}", self.screen().contents()),
            }
        }
    }

    pub fn screen(&self) -> &vt100::Screen {
        self.parser.screen()
    }

    /// The row that the cursor is on.
    pub fn line(&self) -> String {
        let row = self.screen().cursor_position().0;
        let line = self.screen().contents_between(row, 0, row, COLUMNS);
        line.trim_end().to_owned()
    }

    /// The first cell of `text`, which is on the cursor's row.
    pub fn cell_of(&self, text: &str) -> Option<&vt100::Cell> {
        let column = self.line().find(text)? as u16;
        self.screen()
            .cell(self.screen().cursor_position().0, column)
    }

    /// Whether it echoes and collects lines, as a shell leaves it for a command.
    pub fn is_cooked(&self) -> bool {
        let cooked = LocalModes::ECHO | LocalModes::ICANON | LocalModes::ISIG;
        tcgetattr(&*self.pty).unwrap().local_modes.contains(cooked)
    }

    pub fn send(&self, signal: Signal) {
        kill_process(Pid::from_child(&self.child), signal).unwrap();
    }

    /// Waits for the command to exit.
    pub fn status(&mut self) -> Option<i32> {
        self.ending().code()
    }

    /// Waits for the command to die.
    pub fn fatal_signal(&mut self) -> Option<i32> {
        self.ending().signal()
    }

    fn ending(&mut self) -> ExitStatus {
        let ending = self.child.wait_timeout(TIME_LIMIT).unwrap();
        ending.expect("the command ends in time")
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
