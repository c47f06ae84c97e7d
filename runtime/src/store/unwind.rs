//! The ways in which an evaluation can end without a value.

use super::Place;
use crate::heap::HeapFull;
use crate::item::{Item, Name};

pub type Outcome<T = Item> = Result<T, Unwind>;

/// A transfer of control on its way outward. Its items are in no root, so nothing may collect
/// while it is held.
#[derive(Debug)]
pub struct Unwind(pub Box<Transfer>);

#[derive(Debug)]
pub enum Transfer {
    Error(Fault),
    /// Leaves a block or a procedure, after passing `levels` others.
    Return {
        value: Item,
        levels: usize,
    },
    /// Continues a block at `statements`, after passing `levels` blocks and procedures.
    Go {
        statements: Item,
        levels: usize,
    },
    /// Leaves the CATCH that has `depth` others running outside it.
    Throw {
        value: Item,
        depth: usize,
    },
    /// Ends the innermost deck of commands.
    Stop,
    /// Gives up the command that a break loop had stopped.
    Abort,
    /// Ends the program, with this status or with the one that its commands have earned.
    Exit(Option<u8>),
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum FaultKind {
    Syntax,
    NoValue,
    Argument,
    /// Something that is not a procedure was called, or with the wrong number of arguments.
    Call,
    Arithmetic,
    /// A GO, RETURN or THROW has nowhere to go.
    Control,
    Stack,
    Heap,
    File,
    /// The program called ERROR.
    User,
    /// Ctrl-C. It has a place and a backtrace as errors do, but no program can catch it.
    Interrupt,
}

/// An error, or a warning.
#[derive(Clone, Debug)]
pub struct Fault {
    pub kind: FaultKind,
    pub message: String,
    /// The item at fault. The first engine that the error reaches prints it onto the end of the
    /// message and clears this, so the code that finds an error needs no printer.
    pub culprit: Option<Item>,
    /// The name that has no value, from which a report can suggest a spelling.
    pub unknown_name: Option<Name>,
    /// What the message is to say, while that waits to see which form is at fault. It is worded
    /// when the culprit is, and until then the message is empty.
    pub complaint: Option<Complaint>,
    pub help: Option<String>,
    pub place: Option<Place>,
    /// The calls that the error has left, innermost first, as far as [`Fault::BACKTRACE_LIMIT`].
    pub backtrace: Vec<Call>,
    /// Whether the error has come out of a procedure whose call is not yet in the backtrace.
    pub left_procedure: bool,
    /// Whether the break loop has yet to be offered it.
    pub is_fresh: bool,
    /// Whether the language has had its turn to word it.
    pub is_worded: bool,
}

/// An error whose wording depends on the form that made the call.
#[derive(Clone, Debug)]
pub enum Complaint {
    /// A procedure was given the wrong number of arguments. Only the form has a name for it.
    Count { wanted: usize, given: usize },
    /// A built-in cannot take the culprit. The form may be a FORLOOP, which calls some by itself.
    Argument {
        builtin: &'static str,
        parameter: &'static str,
        wanted: String,
    },
}

/// A line of a backtrace.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Call {
    /// The name by which the procedure was called, if it was called by name.
    pub callee: Option<Name>,
    pub place: Option<Place>,
}

impl Fault {
    /// A run of the same call counts once, so all engines agree whatever they do with tail calls.
    pub const BACKTRACE_LIMIT: usize = 8;

    pub fn new(kind: FaultKind, message: impl Into<String>) -> Fault {
        Fault {
            kind,
            message: message.into(),
            culprit: None,
            unknown_name: None,
            complaint: None,
            help: None,
            place: None,
            backtrace: Vec::new(),
            left_procedure: false,
            is_fresh: true,
            is_worded: false,
        }
    }

    /// Ends the message with a space and `culprit`.
    pub fn about(mut self, culprit: Item) -> Fault {
        self.culprit = Some(culprit);
        self
    }

    pub fn help(mut self, help: impl Into<String>) -> Fault {
        self.help = Some(help.into());
        self
    }

    pub fn at(mut self, place: impl Into<Option<Place>>) -> Fault {
        self.place = place.into();
        self
    }
}

impl Unwind {
    pub fn fault_mut(&mut self) -> Option<&mut Fault> {
        match &mut *self.0 {
            Transfer::Error(fault) => Some(fault),
            _ => None,
        }
    }

    pub fn is_interrupt(&self) -> bool {
        matches!(&*self.0, Transfer::Error(fault) if fault.kind == FaultKind::Interrupt)
    }

    /// The error that this is, or itself if it is an interrupt or another kind of transfer.
    pub fn into_fault(self) -> Result<Fault, Unwind> {
        match *self.0 {
            Transfer::Error(fault) if fault.kind != FaultKind::Interrupt => Ok(fault),
            _ => Err(self),
        }
    }

    /// The item that it carries, for code that must root it for a while.
    pub fn payload_mut(&mut self) -> Option<&mut Item> {
        match &mut *self.0 {
            Transfer::Return { value, .. } | Transfer::Throw { value, .. } => Some(value),
            Transfer::Go { statements, .. } => Some(statements),
            Transfer::Error(fault) => fault.culprit.as_mut(),
            Transfer::Stop | Transfer::Abort | Transfer::Exit(_) => None,
        }
    }
}

impl From<Complaint> for Fault {
    fn from(complaint: Complaint) -> Fault {
        let kind = match complaint {
            Complaint::Count { .. } => FaultKind::Call,
            Complaint::Argument { .. } => FaultKind::Argument,
        };
        Fault {
            complaint: Some(complaint),
            ..Fault::new(kind, "")
        }
    }
}

impl From<Transfer> for Unwind {
    fn from(transfer: Transfer) -> Unwind {
        Unwind(Box::new(transfer))
    }
}

impl From<Fault> for Unwind {
    #[cold]
    fn from(fault: Fault) -> Unwind {
        Transfer::Error(fault).into()
    }
}

impl From<HeapFull> for Unwind {
    #[cold]
    fn from(_: HeapFull) -> Unwind {
        Fault::new(FaultKind::Heap, "the heap is full")
            .help("`--heap SIZE` sets how much data a program may keep")
            .into()
    }
}
