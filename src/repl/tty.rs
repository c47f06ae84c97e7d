//! Lending the terminal to the line editor, and getting it back as it was, even on a signal.

use std::io;
use std::os::fd::{AsFd, BorrowedFd};

use balm_runtime::engine::signals;
use rustix::fs::{OFlags, fcntl_getfl, fcntl_setfl};
use rustix::termios::{self, InputModes, LocalModes, OptionalActions, Termios};

/// Turns off bracketed paste and synchronised drawing, and leaves the prompt's line.
const FAREWELL: &[u8] = b"\x1b[?2004l\x1b[?2026l\n";

struct Settings<'a> {
    streams: [BorrowedFd<'a>; 2],
    flags: [OFlags; 2],
    modes: Termios,
}

impl Settings<'_> {
    /// It is safe in a signal handler. A terminal that has gone needs nothing.
    fn restore(&self) {
        let _ = termios::tcsetattr(self.streams[0], OptionalActions::Now, &self.modes);
        for (stream, flags) in self.streams.into_iter().zip(self.flags) {
            let _ = fcntl_setfl(stream, flags);
        }
    }

    /// A job that has been stopped gave the terminal back then, and would be stopped again for
    /// touching it.
    fn leave(&self) {
        let owner = termios::tcgetpgrp(self.streams[0]);
        if !owner.is_ok_and(|owner| owner != rustix::process::getpgrp()) {
            self.restore();
            let _ = rustix::io::write(self.streams[1], FAREWELL);
        }
    }
}

/// Runs `edit`, which can neither wait for a terminal that is non-blocking nor be interrupted.
/// All output has been sent.
pub fn lend<T>(edit: impl FnOnce() -> rustyline::Result<T>) -> rustyline::Result<T> {
    let (input, output) = (io::stdin(), io::stdout());
    let streams = [input.as_fd(), output.as_fd()];
    let flags_of = |stream| fcntl_getfl(stream).map_err(io::Error::from);
    let settings = Settings {
        streams,
        flags: [flags_of(streams[0])?, flags_of(streams[1])?],
        modes: termios::tcgetattr(&input).map_err(io::Error::from)?,
    };
    signals::at_rest(&|| settings.leave(), || {
        for (stream, flags) in streams.into_iter().zip(settings.flags) {
            fcntl_setfl(stream, flags - OFlags::NONBLOCK).map_err(io::Error::from)?;
        }
        let outcome = edit();
        settings.restore();
        outcome
    })
}

/// Keeps the terminal from echoing or changing keys between two lines of an entry.
pub fn stay_raw() -> io::Result<()> {
    let mut modes = termios::tcgetattr(io::stdin())?;
    modes.local_modes -= LocalModes::ECHO | LocalModes::ICANON;
    modes.input_modes -= InputModes::ICRNL;
    Ok(termios::tcsetattr(
        io::stdin(),
        OptionalActions::Now,
        &modes,
    )?)
}

/// Whether keys have arrived that the editor has yet to fetch.
pub fn has_unread_keys() -> bool {
    rustix::io::ioctl_fionread(io::stdin()).is_ok_and(|count| count > 0)
}
