//! Files, which the manual treats as tapes: read or written in order, from one position.

use std::io::{self, IsTerminal, Read, Write};
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::Bundle;
use super::input::Input;
use super::output::Output;
use crate::text::Progress;

/// The manual's line length, for a file that was given none.
const USUAL_WIDTH: usize = 72;

pub struct Tape {
    /// What messages call it.
    pub name: String,
    pub format: Format,
    /// For commands from an object file: the files that came with them.
    pub bundle: Option<Rc<Bundle>>,
    pub(super) was_written: bool,
    /// A stream has none, and can be used in only one direction.
    path: Option<PathBuf>,
    state: State,
}

/// What a program can say about the lines of a tape.
#[derive(Clone, Copy, Default)]
pub struct Format {
    /// Where printed items wrap.
    pub width: Option<usize>,
    /// The length that READLINE pads to and WRITELINE keeps to.
    pub line_length: Option<usize>,
    /// Whether wrapped items go without indentation.
    pub is_plain: bool,
    /// The character that starts each line written.
    pub carriage: Option<char>,
    /// Whether each line read is copied to standard output.
    pub echoes: bool,
    /// Whether a person types it, and so is prompted for commands.
    pub prompts: bool,
}

impl Format {
    /// What a width or a line length may be.
    pub const LENGTHS: RangeInclusive<usize> = 1..=1_000_000;
}

/// A position that another process can return to.
#[derive(Clone)]
pub enum Bookmark {
    Start,
    /// With whether the program last took an item.
    Within(Progress, bool),
    End,
    Closed,
}

enum State {
    /// At its start. The file is not opened, or even made, until it is used.
    Rewound,
    Reading(Box<Input>),
    /// At its end, since writing drops all that follows.
    Writing(Output),
    /// As `Reading` and `Writing`, in an image. The file is opened when it is used.
    LeftReading(Progress, bool),
    LeftWriting,
    Closed,
}

impl Tape {
    pub fn at(path: impl Into<PathBuf>) -> Tape {
        let path = path.into();
        let mut tape = Tape::new(&path.display().to_string(), State::Rewound);
        tape.format.width = Some(USUAL_WIDTH);
        tape.path = Some(path);
        tape
    }

    /// Reads as the file at `path` would if it had these `contents`.
    pub fn holding(path: impl Into<PathBuf>, contents: Rc<[u8]>) -> Tape {
        let input = Input::file(Box::new(io::Cursor::new(contents)));
        Tape {
            state: State::Reading(Box::new(input)),
            ..Tape::at(path)
        }
    }

    pub fn left_at(path: &str, bookmark: Bookmark) -> Tape {
        let state = match bookmark {
            Bookmark::Start => State::Rewound,
            Bookmark::Within(progress, gave_item) => State::LeftReading(progress, gave_item),
            Bookmark::End => State::LeftWriting,
            Bookmark::Closed => State::Closed,
        };
        Tape {
            state,
            ..Tape::at(path)
        }
    }

    /// Its path and position, unless it is open on something that is no ordinary file.
    pub fn bookmark(&self) -> Option<(&str, Bookmark)> {
        let path = self.path()?;
        let bookmark = match &self.state {
            State::Rewound => Bookmark::Start,
            State::Closed => Bookmark::Closed,
            State::Reading(_) | State::Writing(_) if !path.is_file() => return None,
            State::Reading(input) => Bookmark::Within(input.cursor.progress(), input.gave_item),
            State::LeftReading(progress, gave_item) => {
                Bookmark::Within(progress.clone(), *gave_item)
            }
            State::Writing(_) | State::LeftWriting => Bookmark::End,
        };
        Some((path.to_str()?, bookmark))
    }

    pub fn reading(name: &str, source: impl Read + 'static) -> Tape {
        let input = Input::stream(Box::new(source));
        Tape::new(name, State::Reading(Box::new(input)))
    }

    /// If it `is_watched`, what is written is sent at once.
    pub fn writing(name: &str, sink: impl Write + 'static, is_watched: bool) -> Tape {
        let output = Output::stream(Box::new(sink), is_watched);
        Tape::new(name, State::Writing(output))
    }

    pub fn standard_input() -> Tape {
        let mut tape = Tape::reading("<stdin>", io::stdin());
        tape.format.prompts = io::stdin().is_terminal();
        tape
    }

    pub fn standard_output() -> Tape {
        let terminal = rustix::termios::tcgetwinsize(io::stdout()).ok();
        let mut tape = Tape::writing("standard output", io::stdout(), terminal.is_some());
        let width = terminal.map(|size| usize::from(size.ws_col));
        tape.format.width = width.filter(|&width| width > 0);
        tape
    }

    fn new(name: &str, state: State) -> Tape {
        Tape {
            name: name.to_owned(),
            format: Format::default(),
            bundle: None,
            was_written: false,
            path: None,
            state,
        }
    }

    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    /// Opens it now, to learn whether it can be read.
    pub fn open_to_read(&mut self) -> io::Result<()> {
        self.input().map(drop)
    }

    /// Ends the tape at the current position, and sends all that was written.
    pub fn end_here(&mut self) -> io::Result<()> {
        let output = self.output()?;
        output.finish_line()?;
        output.flush()
    }

    pub(super) fn is_unopened(&self) -> bool {
        matches!(
            self.state,
            State::Rewound | State::LeftReading(..) | State::LeftWriting
        )
    }

    pub(super) fn is_writing(&self) -> bool {
        matches!(self.state, State::Writing(_))
    }

    /// `None` for a file that is being written, where nothing is left to read.
    fn input(&mut self) -> io::Result<Option<&mut Input>> {
        self.state.input(self.path.as_deref())
    }

    pub(super) fn named_input(&mut self) -> (&str, io::Result<Option<&mut Input>>) {
        (&self.name, self.state.input(self.path.as_deref()))
    }

    pub(super) fn output(&mut self) -> io::Result<&mut Output> {
        if matches!(self.state, State::LeftReading(..)) {
            self.open_to_read()?;
        }
        let position = match (&self.state, &self.path) {
            (State::LeftWriting, Some(path)) => {
                Some((path, (path.metadata().map_or(0, |it| it.len()), "")))
            }
            (State::Rewound, Some(path)) => Some((path, (0, ""))),
            (State::Reading(input), Some(path)) => Some((path, input.writing_position()?)),
            _ => None,
        };
        if let Some((path, (offset, line_ending))) = position {
            let mut output = Output::replace_from(path, offset)?;
            output.put(line_ending, None)?;
            self.state = State::Writing(output);
        }
        match &mut self.state {
            State::Writing(output) => Ok(output),
            State::Closed => Err(closed()),
            _ => Err(io::Error::other("it is only for reading")),
        }
    }

    pub(super) fn put(&mut self, text: &str) -> io::Result<()> {
        let carriage = self.format.carriage;
        self.output()?.put(text, carriage)
    }

    /// The width of the line that is being written.
    pub fn column(&self) -> usize {
        match &self.state {
            State::Writing(output) => output.column,
            _ => 0,
        }
    }

    pub(super) fn flush(&mut self) -> io::Result<()> {
        match &mut self.state {
            State::Writing(output) => output.flush(),
            _ => Ok(()),
        }
    }

    pub fn rewind(&mut self) -> io::Result<()> {
        self.movable_path()?;
        if self.is_writing() {
            self.end_here()?;
        }
        self.state = State::Rewound;
        Ok(())
    }

    /// Moves past the last line. A file that does not exist is at its end already, and so is a
    /// device or a pipe, which may have no last line.
    pub fn wind_to_end(&mut self) -> io::Result<()> {
        let file = self.movable_path()?.metadata();
        if file.is_ok_and(|file| !file.is_file() && !file.is_dir()) {
            return Ok(());
        }
        match self.input() {
            Ok(input) => input.map_or(Ok(()), Input::skip_to_end),
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(()),
            Err(error) => Err(error),
        }
    }

    /// Moves back over one line.
    pub fn backspace(&mut self) -> io::Result<()> {
        let path = self.movable_path()?.to_owned();
        match self.state {
            State::Writing(_) | State::LeftWriting => {
                self.rewind()?;
                self.wind_to_end()?;
            }
            State::LeftReading(..) => self.open_to_read()?,
            _ => {}
        }
        match &mut self.state {
            State::Reading(input) => input.backspace(&path),
            _ => Ok(()),
        }
    }

    pub fn close(&mut self) -> io::Result<()> {
        let flushed = self.flush();
        self.state = State::Closed;
        flushed
    }

    fn movable_path(&self) -> io::Result<&Path> {
        match self.state {
            State::Closed => Err(closed()),
            _ => (self.path()).ok_or_else(|| io::Error::other("it is a stream, not a file")),
        }
    }
}

impl State {
    fn input(&mut self, path: Option<&Path>) -> io::Result<Option<&mut Input>> {
        match (&self, path) {
            (State::Rewound, Some(path)) => *self = State::Reading(Box::new(Input::open(path)?)),
            (State::LeftReading(progress, gave_item), Some(path)) => {
                let input = Input::reopen(path, progress, *gave_item)?;
                *self = State::Reading(Box::new(input));
            }
            _ => {}
        }
        match self {
            State::Reading(input) => Ok(Some(input)),
            State::Closed => Err(closed()),
            _ if path.is_some() => Ok(None),
            _ => Err(io::Error::other("it is only for writing")),
        }
    }
}

fn closed() -> io::Error {
    io::Error::other("it has been closed")
}
