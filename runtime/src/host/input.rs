//! The reading side of a tape.

use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;

use encoding_rs::UTF_8;

use super::decoding::{Decoder, Taken};
use super::output::Position;
use super::{Descriptor, Inode, appending};
use crate::text::{Cursor, Progress};

pub(super) struct Input {
    pub cursor: Cursor,
    pub lines: Lines,
    /// Whether the program last took an item, so that blank lines before the end do not count.
    pub gave_item: bool,
    /// How many lines had been begun when the program was last told that nothing was left.
    pub end_found_at: Option<usize>,
    pub inode: Option<Inode>,
}

pub(super) struct Lines {
    pub decoder: Decoder,
    /// Where each line that was taken starts. A stream, which cannot go back, has none.
    starts: Option<Vec<u64>>,
}

impl Lines {
    /// A stream need not finish a line that so far ends with `terminator`.
    pub fn take(&mut self, text: &mut String, terminator: Option<u8>) -> io::Result<Taken> {
        let start = self.decoder.offset;
        let terminator = terminator.filter(|_| self.starts.is_none());
        let taken = self.decoder.take(text, terminator)?;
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
            end_found_at: None,
            inode: None,
        }
    }

    pub fn open(path: &Path) -> io::Result<Input> {
        let descriptor = Descriptor::open(path)?;
        let found = descriptor.file().metadata()?;
        if found.is_dir() {
            return Err(io::ErrorKind::IsADirectory.into());
        }
        Ok(Input {
            inode: Some(Inode::of(&found)),
            ..Input::file(Box::new(descriptor))
        })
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
            match self.lines.take(&mut line, None)? {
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
        let (offset, descriptor) = (self.starts()[line], Descriptor::open(path)?);
        descriptor.file().seek(SeekFrom::Start(offset))?;
        let mut decoder = Decoder::new(Box::new(descriptor));
        (decoder.encoding, decoder.offset) = (self.lines.decoder.encoding, offset);
        self.lines.decoder = decoder;
        if let Some(starts) = &mut self.lines.starts {
            starts.truncate(line);
        }
        self.cursor = Cursor::after_lines(line);
        self.end_found_at = None;
        Ok(())
    }

    /// Where writing would start, which is after the line that was last begun.
    pub fn writing_position(&self) -> io::Result<Position> {
        let (decoder, lines) = (&self.lines.decoder, self.cursor.lines_begun());
        Ok(match self.starts().get(lines) {
            // Whatever has been added since is no part of what the program means to replace.
            None if decoder.has_met_end() => Position::AfterLastLine,
            _ if self.end_found_at == Some(lines) => Position::AfterLastLine,
            _ if lines == 0 => Position::Start,
            _ if decoder.encoding != Some(UTF_8) => return Err(appending::utf16()),
            Some(&start) => Position::Within(start, ""),
            None if decoder.lacks_newline => Position::Within(decoder.offset, "\n"),
            None => Position::Within(decoder.offset, ""),
        })
    }

    fn starts(&self) -> &[u64] {
        self.lines.starts.as_deref().unwrap_or_default()
    }
}
