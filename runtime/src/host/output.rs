//! The writing side of a tape.

use std::io::{self, IsTerminal, Write};
use std::path::Path;

use unicode_width::UnicodeWidthStr;

use super::descriptor::whole_lines;
use super::{Descriptor, Inode, appending};
use crate::store::interrupt;

const BUFFER_SIZE: usize = 32 << 10;

/// Where a tape starts to write its file.
pub(super) enum Position {
    Start,
    /// At this offset, and first this ending for the line before it.
    Within(u64, &'static str),
    /// On a new line at the end, wherever that is by then.
    AfterLastLine,
    /// With the width of the last line, if that is to go on.
    End(Option<usize>),
}

pub(super) struct Output {
    sink: Box<dyn Write>,
    buffer: Vec<u8>,
    /// Whether a person is watching, so that each line is sent at once.
    is_watched: bool,
    is_within_line: bool,
    /// The width of the current line so far.
    pub column: usize,
    pub inode: Option<Inode>,
}

impl Output {
    pub fn stream(sink: Box<dyn Write>, is_watched: bool) -> Output {
        Output {
            sink,
            buffer: Vec::new(),
            is_watched,
            is_within_line: false,
            column: 0,
            inode: None,
        }
    }

    pub fn on(descriptor: Descriptor, is_watched: bool) -> Output {
        let inode = descriptor.inode();
        let mut output = Output::stream(Box::new(descriptor), is_watched);
        output.inode = inode;
        output
    }

    /// Writes the file at `path`, in place of all that it holds from `position` on.
    pub fn open(path: &Path, position: Position) -> io::Result<Output> {
        let (descriptor, line_ending) = match position {
            Position::Start => (Descriptor::create(path)?, ""),
            Position::Within(offset, ending) => (Descriptor::cut_at(path, offset)?, ending),
            Position::End(_) => (Descriptor::append(path)?, ""),
            Position::AfterLastLine => {
                let descriptor = Descriptor::append(path)?;
                let ending = appending::line_ending(path, &descriptor)?;
                (descriptor, ending)
            }
        };
        let is_watched = descriptor.file().is_terminal();
        let mut output = Output::on(descriptor, is_watched);
        output.append(line_ending);
        if let Position::End(Some(column)) = position {
            (output.column, output.is_within_line) = (column, true);
        }
        Ok(output)
    }

    /// Adds `text`, with the `carriage` control character at the start of each line.
    pub fn put(&mut self, text: &str, carriage: Option<char>) -> io::Result<()> {
        match carriage {
            None => self.append(text),
            Some(control) => text.split_inclusive('\n').for_each(|line| {
                if !self.is_within_line {
                    self.buffer.extend(control.encode_utf8(&mut [0; 4]).bytes());
                }
                self.append(line);
            }),
        }
        match self.buffer.len() {
            _ if self.is_watched => self.flush(),
            ..BUFFER_SIZE => Ok(()),
            // A line that has been begun waits for its end, as others may be writing the file too.
            length if self.is_within_line => self.send(whole_lines(&self.buffer, length - 1)),
            length => self.send(length),
        }
    }

    fn append(&mut self, text: &str) {
        self.buffer.extend_from_slice(text.as_bytes());
        if text.ends_with('\n') {
            (self.column, self.is_within_line) = (0, false);
        } else if !text.is_empty() {
            self.is_within_line = true;
            self.column = match text.rsplit_once('\n') {
                Some((_, last_line)) => last_line.width(),
                None => self.column + text.width(),
            };
        }
    }

    /// The width of the current line, if one has been begun.
    pub fn unfinished_width(&self) -> Option<usize> {
        self.is_within_line.then_some(self.column)
    }

    /// Ends the current line, if one has been begun.
    pub fn finish_line(&mut self) -> io::Result<()> {
        self.put(if self.is_within_line { "\n" } else { "" }, None)
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.send(self.buffer.len())
    }

    /// What cannot be written is dropped, so that a failure is reported once. So is the rest of
    /// a long text that someone is watching, once they press Ctrl-C.
    fn send(&mut self, length: usize) -> io::Result<()> {
        let piece = match self.is_watched {
            true => 2 * BUFFER_SIZE,
            false => usize::MAX,
        };
        let mut pieces = (self.buffer[..length].chunks(piece).enumerate())
            .take_while(|&(index, _)| index == 0 || !interrupt::is_requested());
        let written = pieces.try_for_each(|(_, piece)| self.sink.write_all(piece));
        match written {
            Ok(()) => drop(self.buffer.drain(..length)),
            Err(_) => self.buffer.clear(),
        }
        written.and_then(|()| self.sink.flush())
    }
}

impl Drop for Output {
    /// A last resort, as in a panic. An orderly end flushes first, and reports a failure.
    fn drop(&mut self) {
        let _ = self.flush();
    }
}
