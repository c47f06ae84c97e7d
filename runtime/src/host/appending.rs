//! Adding to a file that other programs may be adding to, in a time that does not depend on its
//! length. No offset is remembered: the kernel puts each write at the end.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::os::unix::fs::FileExt;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8};
use rustix::fs::OFlags;

use super::decoding::CONTROL_Z;
use super::descriptor::whole_lines;
use super::{Descriptor, waiting};

/// How much of the end of a file is searched for its last character.
const TAIL: u64 = 512;

/// How much of a file is copied at once.
const BLOCK: usize = 1 << 20;

impl Descriptor {
    /// The file at `path`, made if need be, to write after all that it holds.
    pub(crate) fn append(path: &Path) -> io::Result<Descriptor> {
        let Some(stream) = Descriptor::inherited(path, OFlags::WRONLY).transpose()? else {
            return Descriptor::extend(path);
        };
        if stream.file().metadata()?.is_file() {
            stream.file().seek(SeekFrom::End(0))?;
        }
        Ok(stream)
    }

    /// Writes all of `source`, in whole lines, so that another program's lines fall between them.
    pub(crate) fn pour(&mut self, mut source: impl Read) -> io::Result<()> {
        let mut block = Vec::new();
        loop {
            let wanted = BLOCK + 1 - block.len();
            (source.by_ref().take(wanted as u64)).read_to_end(&mut block)?;
            if block.is_empty() {
                return Ok(());
            }
            let length = whole_lines(&block, BLOCK);
            self.write_all(&block[..length])?;
            block.drain(..length);
        }
    }
}

/// Readies the text at `path`, which `writer` adds to, for a new line. Gives what must first be
/// written to end its last one. A file that may be written but not read is taken on trust.
pub(super) fn line_ending(path: &Path, writer: &Descriptor) -> io::Result<&'static str> {
    let mut writer = writer.file();
    if !writer.metadata()?.is_file() {
        return Ok("");
    }
    let reader = match File::open(path) {
        Err(error) if error.kind() == io::ErrorKind::PermissionDenied => return Ok(""),
        opened => opened?,
    };
    let mut start = [0; 3];
    let count = reader.read_at(&mut start, 0)?;
    let (encoding, mark) = Encoding::for_bom(&start[..count]).unwrap_or((UTF_8, 0));
    loop {
        let length = reader.metadata()?.len();
        if length <= mark as u64 {
            return (mark > 0)
                .then(|| writer.set_len(0))
                .transpose()
                .map(|_| "");
        } else if encoding != UTF_8 {
            return Err(utf16());
        }
        let mut tail = vec![0; length.min(TAIL) as usize];
        let offset = length - tail.len() as u64;
        let count = reader.read_at(&mut tail, offset)?;
        let padding = (tail[..count].iter().rev()).take_while(|&&it| it == CONTROL_Z as u8);
        let kept = count - padding.count();
        if kept < count {
            writer.set_len(offset + kept as u64)?;
            continue;
        } else if matches!(tail[..kept], [] | [.., b'\n' | b'\r']) {
            return Ok("");
        }
        // Half of another program's write may be showing. An empty one waits for that to finish.
        let _ = writer.write(&[])?;
        if reader.metadata()?.len() == length {
            return Ok("\n");
        }
        waiting::check_interrupt()?;
    }
}

/// Whether there is a file at `path` whose last line has not been ended. One that cannot be read
/// is taken to be so.
pub(super) fn ends_within_line(path: &Path) -> bool {
    let file = path.metadata().ok().filter(|found| found.is_file());
    let Some(offset) = file.and_then(|file| file.len().checked_sub(1)) else {
        return false;
    };
    let mut last = [0];
    let read = File::open(path).and_then(|file| file.read_exact_at(&mut last, offset));
    read.is_err() || !matches!(last, [b'\n' | b'\r'])
}

pub(super) fn utf16() -> io::Error {
    io::Error::other("it is in UTF-16, and only UTF-8 can be written")
}
