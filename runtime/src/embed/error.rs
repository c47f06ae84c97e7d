//! A failure, in a form that outlives its system.

use std::fmt;

use crate::engine::System;
use crate::report::{Severity, render};
use crate::store::{FaultKind, Transfer, Unwind};

/// Why a program did not give a value. It displays as a message of one line.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Error {
    kind: ErrorKind,
    message: String,
    report: String,
}

/// The broad cause of an [`Error`].
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A command could not be read or translated.
    Syntax,
    /// Running failed: in the program, in a procedure of the host, or in converting a value.
    Failed,
    /// The heap or the stack is full, or cannot have the size that was asked for.
    Limit,
    /// An interrupter stopped it.
    Interrupted,
    /// It called EXIT with this status, or called STOP with no commands to end.
    Exit(u8),
}

impl Error {
    /// Its broad cause.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// All that the `balm` command would show: the message, its place, and the calls that it left.
    pub fn report(&self) -> &str {
        &self.report
    }

    pub(super) fn plain(kind: ErrorKind, message: String) -> Error {
        Error {
            kind,
            report: format!("error: {message}"),
            message,
        }
    }

    pub(super) fn of(system: &mut System, unwind: Unwind) -> Error {
        let ended = |status| {
            let message = format!("the program ended with status {status}");
            Error::plain(ErrorKind::Exit(status), message)
        };
        let mut fault = match *unwind.0 {
            Transfer::Error(fault) => fault,
            Transfer::Exit(status) => return ended(status.unwrap_or(0)),
            _ => return ended(0),
        };
        system.word_fault(&mut fault);
        let kind = match fault.kind {
            FaultKind::Syntax => ErrorKind::Syntax,
            FaultKind::Heap | FaultKind::Stack => ErrorKind::Limit,
            FaultKind::Interrupt => ErrorKind::Interrupted,
            _ => ErrorKind::Failed,
        };
        // The help for a limit speaks of the command's flags.
        fault.help.take_if(|_| kind == ErrorKind::Limit);
        let message = fault.message.clone();
        let report = render(system, Severity::Error, fault, false);
        Error {
            kind,
            message,
            report: report.trim_end().to_owned(),
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}
