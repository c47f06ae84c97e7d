//! The real command on a pseudo-terminal, and the screen that it draws.

use std::fs;
use std::io::{Read, Write};
use std::process::Child;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

use pty_process::Size;
use pty_process::blocking::{Command, Pty};
use tempfile::TempDir;
use wait_timeout::ChildExt;

/// Tall enough that nothing scrolls away.
const ROWS: u16 = 1500;
const COLUMNS: u16 = 120;
const PATIENCE: Duration = Duration::from_secs(120);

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
        let (pty, pts) = pty_process::blocking::open().unwrap();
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
            folder,
        }
    }

    pub fn ready(mut self) -> Terminal {
        self.reply();
        self
    }

    pub fn press(&mut self, keys: &str) -> &mut Terminal {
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
        let deadline = Instant::now() + PATIENCE;
        while !is_done(self) {
            match (self.output).recv_timeout(deadline.saturating_duration_since(Instant::now())) {
                Ok(bytes) => self.parser.process(&bytes),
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

    /// Waits for the command to end.
    pub fn status(&mut self) -> Option<i32> {
        self.child.wait_timeout(PATIENCE).unwrap()?.code()
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
