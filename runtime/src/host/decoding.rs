//! From bytes to lines of text, however the text was saved.
//!
//! A byte-order mark selects UTF-16. Otherwise each line is UTF-8 if it can be, and is judged by
//! itself if not, which needs no look ahead and so works on a stream.

use std::io::{self, Read};

use encoding_rs::{Encoding, UTF_8, UTF_16LE};

use super::decode_line;
use super::waiting::is_interruption;

const CHUNK: usize = 16 << 10;
pub(super) const CONTROL_Z: char = '\u{1A}';

/// What [`Decoder::take`] found.
#[derive(PartialEq, Eq)]
pub(super) enum Taken {
    Text,
    /// Nothing, until [`Decoder::fill`] has been called.
    Starved,
    End,
}

pub(super) struct Decoder {
    source: Box<dyn Read>,
    bytes: Vec<u8>,
    /// How many of `bytes` have been taken, and how many more are known to end no line.
    taken: usize,
    searched: usize,
    /// Unknown until the first bytes have arrived.
    pub encoding: Option<&'static Encoding>,
    /// Where the next line starts in the file.
    pub offset: u64,
    /// Whether the last line that was taken had no line ending.
    pub lacks_newline: bool,
    /// Whether the source gave less than it was asked for, and so may now keep us waiting.
    is_paused: bool,
    is_exhausted: bool,
    /// Whether it is exhausted because of an error, with more of the source unread.
    is_abandoned: bool,
}

impl Decoder {
    pub fn new(source: Box<dyn Read>) -> Decoder {
        Decoder {
            source,
            bytes: Vec::new(),
            taken: 0,
            searched: 0,
            encoding: None,
            offset: 0,
            lacks_newline: false,
            is_paused: false,
            is_exhausted: false,
            is_abandoned: false,
        }
    }

    /// Appends the next line to `text`, ended by `\n`. It does not wait for the end of a line that
    /// so far ends with `terminator`.
    pub fn take(&mut self, text: &mut String, terminator: Option<u8>) -> io::Result<Taken> {
        let Some(encoding) = self.encoding else {
            return Ok(Taken::Starved);
        };
        let (length, ending) = self.find_line(encoding);
        let bytes = &self.bytes[self.taken..][..length];
        let is_last = ending == 0 && self.is_exhausted;
        let ends_command =
            self.is_paused && terminator.is_some_and(|it| bytes.trim_ascii_end().ends_with(&[it]));
        if ending == 0 && !is_last && !(ends_command && encoding == UTF_8) {
            return Ok(Taken::Starved);
        }
        let line = match encoding == UTF_8 {
            true => decode_line(bytes),
            false => encoding.decode_without_bom_handling(bytes).0,
        };
        let line = line.trim_end_matches(|last| is_last && last == CONTROL_Z);
        if is_last && line.is_empty() {
            return Ok(Taken::End);
        }
        if line.contains('\0') {
            return Err(self.abandon(binary()));
        }
        text.push_str(line);
        if ending > 0 || is_last {
            text.push('\n');
        }
        self.lacks_newline = ending == 0;
        self.skip(length + ending);
        Ok(Taken::Text)
    }

    /// The lengths of the next line and of its ending, which is 0 if it has not arrived.
    fn find_line(&mut self, encoding: &'static Encoding) -> (usize, usize) {
        let (feed, carriage_return): (&[u8], &[u8]) = match encoding {
            _ if encoding == UTF_8 => (b"\n", b"\r"),
            _ if encoding == UTF_16LE => (b"\n\0", b"\r\0"),
            _ => (b"\0\n", b"\0\r"),
        };
        let (bytes, unit) = (&self.bytes[self.taken..], feed.len());
        let unsearched = &bytes[self.searched..];
        let found = match unit {
            1 => unsearched
                .iter()
                .position(|byte| matches!(byte, b'\n' | b'\r')),
            _ => (unsearched.chunks(unit)).position(|it| it == feed || it == carriage_return),
        };
        self.searched += unit * found.unwrap_or(unsearched.len() / unit);
        let ending = match bytes[self.searched..].strip_prefix(carriage_return) {
            _ if found.is_none() => return (bytes.len(), 0),
            Some(after) if after.starts_with(feed) => 2 * unit,
            Some(after) if after.len() < unit && !self.is_exhausted => 0,
            _ => unit,
        };
        (self.searched, ending)
    }

    /// Waits for more bytes. After an error, other than an interrupt, there are no more.
    pub fn fill(&mut self) -> io::Result<()> {
        self.bytes.drain(..std::mem::take(&mut self.taken));
        let mut chunk = [0; CHUNK];
        let count = match self.source.read(&mut chunk) {
            Ok(count) => count,
            Err(error) if is_interruption(&error) => return Err(error),
            Err(error) => return Err(self.abandon(error)),
        };
        self.bytes.extend_from_slice(&chunk[..count]);
        (self.is_exhausted, self.is_paused) = (count == 0, count < CHUNK);
        let may_be_part_of_mark = self.bytes.len() < 3 && !self.bytes.is_ascii() && count > 0;
        if self.encoding.is_none() && !may_be_part_of_mark {
            let (encoding, mark) = Encoding::for_bom(&self.bytes).unwrap_or((UTF_8, 0));
            self.encoding = Some(encoding);
            self.skip(mark);
        }
        // Looking at the whole chunk refuses a binary file before any of it is run.
        if self.encoding == Some(UTF_8) && chunk[..count].contains(&0) {
            return Err(self.abandon(binary()));
        }
        Ok(())
    }

    /// The whole source, if it starts with `magic`. If not, it is as if nothing had been read.
    pub fn take_all_if_it_starts_with(&mut self, magic: &[u8]) -> io::Result<Option<Vec<u8>>> {
        let (mut bytes, mut chunk) = (Vec::new(), [0; CHUNK]);
        let mut source = std::mem::replace(&mut self.source, Box::new(io::empty()));
        while bytes.len() < magic.len() && magic.starts_with(&bytes) {
            match source.read(&mut chunk)? {
                // A terminal would go on after its end.
                0 => {
                    self.source = Box::new(io::Cursor::new(bytes));
                    return Ok(None);
                }
                count => bytes.extend(&chunk[..count]),
            }
        }
        if bytes.starts_with(magic) {
            return source.read_to_end(&mut bytes).map(|_| Some(bytes));
        }
        self.source = Box::new(io::Cursor::new(bytes).chain(source));
        Ok(None)
    }

    /// Whether the source has been read to its end, and every line of it taken.
    pub fn has_met_end(&self) -> bool {
        let mut rest = self.bytes[self.taken..].iter();
        self.is_exhausted && !self.is_abandoned && rest.all(|&byte| byte == CONTROL_Z as u8)
    }

    /// How many bytes have arrived and not been taken.
    pub fn backlog(&self) -> usize {
        self.bytes.len() - self.taken
    }

    fn skip(&mut self, length: usize) {
        self.taken += length;
        self.offset += length as u64;
        self.searched = 0;
    }

    /// Ends the text here, because of `error`.
    pub fn abandon(&mut self, error: io::Error) -> io::Error {
        self.skip(self.backlog());
        (self.encoding, self.is_exhausted) = (Some(UTF_8), true);
        self.is_abandoned = true;
        error
    }
}

fn binary() -> io::Error {
    io::Error::other("it is binary, not text (or UTF-16 without a byte-order mark)")
}
