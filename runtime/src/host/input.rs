//! The reading side of a tape.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;

use encoding_rs::UTF_8;

use super::decoding::{Decoder, Taken};
use crate::text::{Cursor, Progress};

pub(super) struct Input {
    pub cursor: Cursor,
    pub lines: Lines,
    /// Whether the program last took an item, so that blank lines before the end do not count.
    pub gave_item: bool,
}

pub(super) struct Lines {
    pub decoder: Decoder,
    /// Where each line that was taken starts. A stream, which cannot go back, has none.
    starts: Option<Vec<u64>>,
}

impl Lines {
    pub fn take(&mut self, text: &mut String) -> io::Result<Taken> {
        let start = self.decoder.offset;
        let taken = self.decoder.take(text, self.starts.is_none())?;
        if let (Taken::Text, Some(starts)) = (&taken, &mut self.starts) {
            starts.push(start);
        }
        Ok(taken)
    }
}

impl Input {
    pub fn stream(source: Box<dyn Read>) -> Input {
        Input {
            cursor: Cursor::default(),
            lines: Lines {
                decoder: Decoder::new(source),
                starts: None,
            },
            gave_item: false,
        }
    }

    pub fn open(path: &Path) -> io::Result<Input> {
        let file = File::open(path)?;
        if file.metadata()?.is_dir() {
            return Err(io::ErrorKind::IsADirectory.into());
        }
        Ok(Input::file(Box::new(file)))
    }

    pub fn file(contents: Box<dyn Read>) -> Input {
        let mut input = Input::stream(contents);
        input.lines.starts = Some(Vec::new());
        input
    }

    /// The file at `path`, as far on as `progress` or at its end.
    pub fn reopen(path: &Path, progress: &Progress, gave_item: bool) -> io::Result<Input> {
        let mut input = Input::open(path)?;
        let begun = (progress.lines).saturating_add(progress.rest_of_line.is_some().into());
        input.skip_to_line(begun)?;
        if input.starts().len() == begun {
            input.cursor = Cursor::at(progress);
        }
        Ok(Input { gave_item, ..input })
    }

    pub fn skip_to_end(&mut self) -> io::Result<()> {
        self.skip_to_line(usize::MAX)
    }

    fn skip_to_line(&mut self, count: usize) -> io::Result<()> {
        let mut line = String::new();
        while self.starts().len() < count {
            match self.lines.take(&mut line)? {
                Taken::Text => line.clear(),
                Taken::Starved => self.lines.decoder.fill()?,
                Taken::End => break,
            }
        }
        self.cursor = Cursor::after_lines(self.starts().len());
        Ok(())
    }

    /// Goes back to the start of the line that was last begun, in the file at `path`.
    pub fn backspace(&mut self, path: &Path) -> io::Result<()> {
        let Some(line) = self.cursor.lines_begun().checked_sub(1) else {
            return Ok(());
        };
        let (offset, mut file) = (self.starts()[line], File::open(path)?);
        file.seek(SeekFrom::Start(offset))?;
        let mut decoder = Decoder::new(Box::new(file));
        (decoder.encoding, decoder.offset) = (self.lines.decoder.encoding, offset);
        self.lines.decoder = decoder;
        if let Some(starts) = &mut self.lines.starts {
            starts.truncate(line);
        }
        self.cursor = Cursor::after_lines(line);
        Ok(())
    }

    /// Where writing would start, which is after the line that was last begun, and what it must
    /// first add to end that line.
    pub fn writing_position(&self) -> io::Result<(u64, &'static str)> {
        let decoder = &self.lines.decoder;
        match self.cursor.lines_begun() {
            0 => Ok((0, "")),
            _ if decoder.encoding != Some(UTF_8) => Err(io::Error::other(
                "it is in UTF-16, and BALM writes only UTF-8",
            )),
            lines => Ok(match self.starts().get(lines) {
                Some(&start) => (start, ""),
                None if decoder.lacks_newline => (decoder.offset, "\n"),
                None => (decoder.offset, ""),
            }),
        }
    }

    fn starts(&self) -> &[u64] {
        self.lines.starts.as_deref().unwrap_or_default()
    }
}
