//! The writing side of a tape.

use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};
use std::path::Path;

use unicode_width::UnicodeWidthStr;

use crate::store::interrupt;

const BUFFER_SIZE: usize = 32 << 10;

pub(super) struct Output {
    sink: Box<dyn Write>,
    buffer: Vec<u8>,
    /// Whether a person is watching, so that each line is sent at once.
    is_watched: bool,
    is_within_line: bool,
    /// The width of the current line so far.
    pub column: usize,
}

impl Output {
    pub fn stream(sink: Box<dyn Write>, is_watched: bool) -> Output {
        Output {
            sink,
            buffer: Vec::new(),
            is_watched,
            is_within_line: false,
            column: 0,
        }
    }

    /// Writes the file at `path` from `offset`, in place of all that it holds from there on.
    pub fn replace_from(path: &Path, offset: u64) -> io::Result<Output> {
        let mut options = File::options();
        let mut file = options
            .write(true)
            .create(true)
            .truncate(false)
            .open(path)?;
        if file.metadata()?.is_file() {
            file.set_len(offset)?;
            file.seek(SeekFrom::Start(offset))?;
        }
        Ok(Output::stream(Box::new(file), false))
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
        if self.buffer.len() >= BUFFER_SIZE || self.is_watched {
            self.flush()?;
        }
        Ok(())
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

    /// Ends the current line, if one has been begun.
    pub fn finish_line(&mut self) -> io::Result<()> {
        self.put(if self.is_within_line { "\n" } else { "" }, None)
    }

    /// What cannot be written is dropped, so that a failure is reported once. So is the rest of
    /// a long text that someone is watching, once they press Ctrl-C.
    pub fn flush(&mut self) -> io::Result<()> {
        let is_unwanted = |index| index > 0 && self.is_watched && interrupt::is_requested();
        let mut pieces = (self.buffer.chunks(2 * BUFFER_SIZE).enumerate())
            .take_while(|&(index, _)| !is_unwanted(index));
        let written = pieces.try_for_each(|(_, piece)| self.sink.write_all(piece));
        self.buffer.clear();
        written.and_then(|()| self.sink.flush())
    }
}

impl Drop for Output {
    /// A last resort, as in a panic. An orderly end flushes first, and reports a failure.
    fn drop(&mut self) {
        let _ = self.flush();
    }
}
