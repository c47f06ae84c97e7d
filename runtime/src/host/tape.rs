//! Files, as tapes: read or written in order, from one position.

use std::cell::OnceCell;
use std::io::ErrorKind::{NotFound, PermissionDenied};
use std::io::{self, Read, Write};
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::appending::ends_within_line;
use super::input::Input;
use super::output::{Output, Position};
use super::{Bundle, Inode, os_to_text, real_folder, text_to_os};
use crate::text::Progress;

/// The line length for a file that was given none.
const USUAL_WIDTH: usize = 72;

/// The lines before a bookmark that is past the last, however many there are by then.
const ALL_LINES: usize = usize::MAX;

pub struct Tape {
    /// What messages call it.
    pub name: String,
    pub format: Format,
    /// For commands from an object file: the files that came with them.
    pub bundle: Option<Rc<Bundle>>,
    /// A stream has none, and can be used in only one direction.
    path: Option<PathBuf>,
    /// Found when it is first wanted, and then kept, since links can change.
    folder: OnceCell<PathBuf>,
    has_written: bool,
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
    /// With the width of the last line, if that has not been ended.
    End(Option<usize>),
    Closed,
}

enum State {
    /// At its start. The file is not opened, or even made, until it is used.
    Rewound,
    Reading(Box<Input>),
    /// At its end, since writing drops all that follows.
    Writing(Output),
    /// Past its last line, and not open.
    Wound,
    /// As `Reading` and `Writing`, in an image. The file is opened when it is used.
    LeftReading(Progress, bool),
    LeftWriting(Option<usize>),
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
            Bookmark::Within(progress, _) if progress.lines == ALL_LINES => State::Wound,
            Bookmark::Within(progress, gave_item) => State::LeftReading(progress, gave_item),
            Bookmark::End(column) => State::LeftWriting(column),
            Bookmark::Closed => State::Closed,
        };
        Tape {
            state,
            ..Tape::at(text_to_os(path))
        }
    }

    /// Its path and position, unless it is open on something that is no ordinary file.
    pub fn bookmark(&self) -> Option<(String, Bookmark)> {
        let path = self.path()?;
        let bookmark = match &self.state {
            State::Rewound => Bookmark::Start,
            State::Closed => Bookmark::Closed,
            State::Reading(_) | State::Writing(_) if !path.is_file() => return None,
            State::Reading(input) => Bookmark::Within(input.cursor.progress(), input.gave_item),
            State::LeftReading(progress, gave_item) => {
                Bookmark::Within(progress.clone(), *gave_item)
            }
            State::Wound => {
                let (lines, rest_of_line) = (ALL_LINES, None);
                Bookmark::Within(
                    Progress {
                        lines,
                        rest_of_line,
                    },
                    false,
                )
            }
            State::Writing(output) => Bookmark::End(output.unfinished_width()),
            State::LeftWriting(column) => Bookmark::End(*column),
        };
        Some((os_to_text(path), bookmark))
    }

    pub fn reading(name: &str, source: impl Read + 'static) -> Tape {
        let input = Input::stream(Box::new(source));
        Tape::new(name, State::Reading(Box::new(input)))
    }

    /// If it `is_watched`, what is written is sent at once.
    pub fn writing(name: &str, sink: impl Write + 'static, is_watched: bool) -> Tape {
        Tape::sending(name, Output::stream(Box::new(sink), is_watched))
    }

    pub(super) fn sending(name: &str, output: Output) -> Tape {
        Tape::new(name, State::Writing(output))
    }

    pub(super) fn closed() -> Tape {
        Tape::new("the file", State::Closed)
    }

    fn new(name: &str, state: State) -> Tape {
        Tape {
            name: name.to_owned(),
            format: Format::default(),
            bundle: None,
            path: None,
            folder: OnceCell::new(),
            has_written: false,
            state,
        }
    }

    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    /// Where its file really is, and so where the files that it loads are.
    pub fn folder(&self) -> Option<&Path> {
        let path = self.path()?;
        Some(self.folder.get_or_init(|| real_folder(path)))
    }

    /// The file that it has open.
    pub fn inode(&self) -> Option<Inode> {
        match &self.state {
            State::Reading(input) => input.inode,
            State::Writing(output) => output.inode,
            _ => None,
        }
    }

    /// Opens it now, to learn whether it can be read.
    pub fn open_to_read(&mut self) -> io::Result<()> {
        self.input().map(drop)
    }

    /// All the bytes of a tape that has not yet been read, if they start with `magic`.
    pub(crate) fn take_all_if_it_starts_with(
        &mut self,
        magic: &[u8],
    ) -> io::Result<Option<Vec<u8>>> {
        let decoder = self.input()?.map(|input| &mut input.lines.decoder);
        decoder.map_or(Ok(None), |it| it.take_all_if_it_starts_with(magic))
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
            State::Rewound | State::Wound | State::LeftReading(..) | State::LeftWriting(_)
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
        if matches!(self.state, State::LeftWriting(_)) {
            self.state = State::LeftWriting(self.resumed_column());
        }
        if let Some(path) = &self.path
            && let Some(position) = self.state.writing_position()?
        {
            let position = match position {
                // An inherited stream is written where it stands, until the tape goes back.
                Position::Start if self.has_written => Position::Within(0, ""),
                position => position,
            };
            self.state = State::Writing(Output::open(path, position)?);
            self.has_written = true;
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
            _ => self.resumed_column().unwrap_or(0),
        }
    }

    /// The width of the line that an image left unfinished, if the file still ends in one.
    fn resumed_column(&self) -> Option<usize> {
        match self.state {
            State::LeftWriting(Some(column)) if ends_within_line(self.path()?) => Some(column),
            _ => None,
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
        if self.is_writing() || self.resumed_column().is_some() {
            self.end_here()?;
        }
        self.state = State::Rewound;
        Ok(())
    }

    /// Moves past the last line, without reading up to it. A device or a pipe, which may have no
    /// last line, stays as it is.
    pub fn wind_to_end(&mut self) -> io::Result<()> {
        let path = self.movable_path()?;
        if self.is_writing() || matches!(self.state, State::LeftWriting(_)) || is_endless(path) {
            return Ok(());
        }
        // Its start shows whether it is text. One that cannot be read may yet be written.
        match Input::open(path).and_then(|mut input| input.lines.decoder.fill()) {
            Err(error) if !matches!(error.kind(), NotFound | PermissionDenied) => {
                return Err(error);
            }
            _ => self.state = State::Wound,
        }
        Ok(())
    }

    /// As [`Tape::wind_to_end`], but it learns where each line starts.
    fn read_to_end(&mut self) -> io::Result<()> {
        self.rewind()?;
        if is_endless(self.movable_path()?) {
            return Ok(());
        }
        let outcome = match self.input() {
            Err(error) if error.kind() == NotFound => Ok(()),
            input => input.and_then(|input| input.map_or(Ok(()), Input::skip_to_end)),
        };
        // Left part way, as by an interrupt, its next write would drop the rest.
        outcome.inspect_err(|_| self.state = State::Wound)
    }

    /// Moves back over one line.
    pub fn backspace(&mut self) -> io::Result<()> {
        let path = self.movable_path()?.to_owned();
        match self.state {
            State::Writing(_) | State::LeftWriting(_) | State::Wound => self.read_to_end()?,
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
    /// `None` if it is being written already, or cannot be.
    fn writing_position(&self) -> io::Result<Option<Position>> {
        Ok(match self {
            State::Rewound => Some(Position::Start),
            State::Reading(input) => Some(input.writing_position()?),
            State::Wound => Some(Position::AfterLastLine),
            State::LeftWriting(column) => Some(Position::End(*column)),
            State::Writing(_) | State::LeftReading(..) | State::Closed => None,
        })
    }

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

fn is_endless(path: &Path) -> bool {
    (path.metadata()).is_ok_and(|file| !file.is_file() && !file.is_dir())
}

fn closed() -> io::Error {
    io::Error::other("it has been closed")
}
