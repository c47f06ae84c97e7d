//! The tapes on the process's standard streams.

use std::io::{self, IsTerminal, Read};
use std::os::fd::AsFd;

use rustix::fs::{OFlags, fcntl_getfl, fcntl_setfl};

use super::descriptor::is_passing;
use super::output::Output;
use super::{Descriptor, Tape, waiting};

impl Tape {
    pub fn standard_input() -> Tape {
        Tape::typed_on(Descriptor::standard_input())
    }

    /// Standard input, in a program that may read it too.
    pub(super) fn shared_input() -> Tape {
        Tape::typed_on(SharedInput)
    }

    fn typed_on(standard_input: impl Read + 'static) -> Tape {
        let mut tape = Tape::reading("<stdin>", standard_input);
        tape.format.prompts = io::stdin().is_terminal();
        tape
    }

    pub fn standard_output() -> Tape {
        let terminal = rustix::termios::tcgetwinsize(io::stdout()).ok();
        let output = Output::on(Descriptor::standard_output(), terminal.is_some());
        let mut tape = Tape::sending("standard output", output);
        let width = terminal.map(|size| usize::from(size.ws_col));
        tape.format.width = width.filter(|&width| width > 0);
        tape
    }

    /// A standard stream on which what is written is sent at once.
    pub fn unbuffered(name: &str, stream: Descriptor) -> Tape {
        Tape::sending(name, Output::on(stream, true))
    }
}

/// Standard input in a Rust host, which may have left some of it in the standard library's buffer.
struct SharedInput;

impl SharedInput {
    /// The only way to look in that buffer is a read, which must not block.
    fn read_at_once(bytes: &mut [u8]) -> io::Result<usize> {
        let mut input = io::stdin().lock();
        if waiting::is_readable(input.as_fd()) {
            return input.read(bytes);
        }
        let flags = fcntl_getfl(&input)?;
        fcntl_setfl(&input, flags | OFlags::NONBLOCK)?;
        let outcome = input.read(bytes);
        fcntl_setfl(&input, flags)?;
        outcome
    }
}

impl Read for SharedInput {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        match SharedInput::read_at_once(bytes) {
            Err(error) if is_passing(&error) => Descriptor::standard_input().read(bytes),
            outcome => outcome,
        }
    }
}
