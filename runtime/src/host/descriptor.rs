//! Opening, reading and writing a file of any kind. Whether or not its descriptor is blocking,
//! these wait when they must, and an interrupt ends the wait.

use std::fs::{File, Metadata, OpenOptions};
use std::io::{self, ErrorKind, IsTerminal, Read, Seek, SeekFrom, Write};
use std::mem::ManuallyDrop;
use std::os::fd::{AsFd, AsRawFd, FromRawFd, RawFd};
use std::os::unix::fs::{FileTypeExt, OpenOptionsExt};
use std::path::Path;

use rustix::fs::{OFlags, fcntl_getfl};
use rustix::io::fcntl_dupfd_cloexec;

use super::descriptor_limit::Share;
use super::sigpipe::without_sigpipe;
use super::{Inode, descriptor_named, waiting};

/// The lowest descriptor that is not a standard stream's.
const FIRST_PRIVATE: RawFd = 3;

pub struct Descriptor {
    file: ManuallyDrop<File>,
    /// A standard stream has none, and is never closed.
    share: Option<Share>,
}

impl Descriptor {
    pub(super) fn standard_input() -> Descriptor {
        Descriptor::borrowed(libc::STDIN_FILENO)
    }

    pub fn standard_output() -> Descriptor {
        Descriptor::borrowed(libc::STDOUT_FILENO)
    }

    pub fn standard_error() -> Descriptor {
        Descriptor::borrowed(libc::STDERR_FILENO)
    }

    fn borrowed(number: RawFd) -> Descriptor {
        Descriptor {
            // SAFETY: it is never closed here. If it is not open, each use of it fails.
            file: ManuallyDrop::new(unsafe { File::from_raw_fd(number) }),
            share: None,
        }
    }

    fn owned(mut file: File) -> io::Result<Descriptor> {
        if file.as_raw_fd() < FIRST_PRIVATE {
            // A standard stream is closed, and what is meant for it must not land in this file.
            file = fcntl_dupfd_cloexec(&file, FIRST_PRIVATE)?.into();
        }
        Ok(Descriptor {
            share: Some(Share::of(file.as_raw_fd())),
            file: ManuallyDrop::new(file),
        })
    }

    /// The file at `path`, to read from its start.
    pub(crate) fn open(path: &Path) -> io::Result<Descriptor> {
        if !path.is_file()
            && let Some(stream) = Descriptor::inherited(path, OFlags::RDONLY)
        {
            return stream;
        }
        Descriptor::open_with(path, File::options().read(true))
    }

    /// The file at `path`, made if need be, and emptied unless it is an inherited stream.
    pub fn create(path: &Path) -> io::Result<Descriptor> {
        Descriptor::inherited(path, OFlags::WRONLY)
            .unwrap_or_else(|| Descriptor::extend(path)?.cut(0))
    }

    /// The file at `path`, without what it holds from `offset` on. An inherited stream that only
    /// appends, as after `>>`, keeps all that it holds.
    pub(super) fn cut_at(path: &Path, offset: u64) -> io::Result<Descriptor> {
        match Descriptor::inherited(path, OFlags::WRONLY).transpose()? {
            Some(stream) if fcntl_getfl(stream.file())?.contains(OFlags::APPEND) => Ok(stream),
            Some(stream) => stream.cut(offset),
            None => Descriptor::extend(path)?.cut(offset),
        }
    }

    fn cut(self, offset: u64) -> io::Result<Descriptor> {
        let found = self.file.metadata()?;
        if found.is_file() && found.len() > offset {
            self.file.set_len(offset)?;
            self.file().seek(SeekFrom::End(0))?;
        }
        Ok(self)
    }

    /// The file at `path`, made if need be. Each write goes wherever its end then is.
    pub(super) fn extend(path: &Path) -> io::Result<Descriptor> {
        Descriptor::open_with(path, File::options().append(true).create(true))
    }

    /// For a path such as `/dev/stdout`: that very stream, with its position and its mode. Linux
    /// would open its file afresh.
    pub(super) fn inherited(path: &Path, access: OFlags) -> Option<io::Result<Descriptor>> {
        let stream = Descriptor::borrowed(descriptor_named(path)?);
        let granted = fcntl_getfl(stream.file()).ok()? & OFlags::RWMODE;
        let is_fit = granted == access || granted == OFlags::RDWR;
        is_fit.then(|| stream.file.try_clone().and_then(Descriptor::owned))
    }

    /// A FIFO opens at once for reading. For writing it does not open until it has a reader.
    fn open_with(path: &Path, options: &mut OpenOptions) -> io::Result<Descriptor> {
        let is_fifo = || path.metadata().is_ok_and(|it| it.file_type().is_fifo());
        options.custom_flags(libc::O_NONBLOCK | libc::O_NOCTTY);
        loop {
            match options.open(path) {
                Ok(file) => return Descriptor::owned(file),
                Err(error) if error.kind() == ErrorKind::WouldBlock => {}
                Err(error) if error.raw_os_error() == Some(libc::ENXIO) && is_fifo() => {}
                Err(error) => return Err(error),
            }
            waiting::pause()?;
        }
    }

    pub(crate) fn file(&self) -> &File {
        &self.file
    }

    pub(super) fn inode(&self) -> Option<Inode> {
        self.file.metadata().ok().as_ref().map(Inode::of)
    }

    /// Whether another process, or a person, sets its pace.
    fn is_paced(&self) -> bool {
        let is_paced = |found: Metadata| match found.file_type() {
            kind if kind.is_char_device() => self.file.is_terminal(),
            kind => kind.is_fifo() || kind.is_socket(),
        };
        self.file.metadata().is_ok_and(is_paced)
    }

    /// A pipe that is ready takes a piece without blocking, and without mixing it with another's.
    fn write_in_pieces(&self, mut bytes: &[u8]) -> io::Result<()> {
        while !bytes.is_empty() {
            let (piece, rest) = bytes.split_at(whole_lines(bytes, libc::PIPE_BUF));
            waiting::until_writable(self.file.as_fd())?;
            self.write_whole(piece)?;
            bytes = rest;
        }
        Ok(())
    }

    fn write_whole(&self, mut bytes: &[u8]) -> io::Result<()> {
        loop {
            match self.file().write(bytes) {
                Ok(count) if count == bytes.len() => return Ok(()),
                Ok(0) => return Err(ErrorKind::WriteZero.into()),
                Ok(count) => bytes = &bytes[count..],
                Err(error) if is_passing(&error) => {}
                Err(error) => return Err(error),
            }
            waiting::until_writable(self.file.as_fd())?;
        }
    }
}

/// How much of `bytes` to send at once: at most `limit`, and no part of a line if that can be.
pub(super) fn whole_lines(bytes: &[u8], limit: usize) -> usize {
    if bytes.len() <= limit {
        return bytes.len();
    }
    let last_ending = bytes[..limit].iter().rposition(|&byte| byte == b'\n');
    last_ending.map_or(limit, |index| index + 1)
}

pub(super) fn is_passing(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted)
}

impl Read for Descriptor {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        loop {
            waiting::until_readable(self.file.as_fd())?;
            match self.file().read(bytes) {
                Err(error) if is_passing(&error) => {}
                outcome => return outcome,
            }
        }
    }
}

impl Write for Descriptor {
    /// It writes them all, or fails.
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        // A Rust host may have printed part of a line.
        let send_earlier = || {
            if self.file.as_raw_fd() == libc::STDOUT_FILENO {
                let _ = io::stdout().flush();
            }
        };
        if self.is_paced() {
            without_sigpipe(|| {
                send_earlier();
                self.write_in_pieces(bytes)
            })?;
        } else {
            send_earlier();
            self.write_whole(bytes)?;
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Drop for Descriptor {
    fn drop(&mut self) {
        if self.share.is_some() {
            // SAFETY: the file is its own, and is not used again.
            unsafe { ManuallyDrop::drop(&mut self.file) };
        }
    }
}
