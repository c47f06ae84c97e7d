//! What a compiler hands to the runtime: machine code, and the tables that explain it.

use std::any::Any;
use std::cell::Cell;
use std::rc::Rc;

use serde::{Deserialize, Serialize};

use super::Inspector;
use crate::engine::mbalm::Code;
use crate::item::{Item, Name};

/// Makes native code from MBALM.
pub trait Compiler {
    /// `None` leaves `code` to the interpreter.
    fn compile(
        &mut self,
        inspector: &mut Inspector,
        code: &Rc<Code>,
        entry: Entry,
    ) -> Option<Translation>;

    /// A compiler for another system, which is an overlay of this one's.
    fn sibling(&self) -> Option<Box<dyn Compiler>>;

    /// The address of an `extern "C" fn(registers, code, arguments: *const Item) -> Item` that
    /// calls native code of `arity` arguments.
    fn trampoline(&mut self, arity: usize) -> Option<usize>;
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Entry {
    /// Takes the procedure's arguments.
    Call,
    /// Takes over a running frame at the head of a loop. Its two arguments are the addresses of
    /// the frame's slots, and of the values of its bindings from the outermost on.
    Loop(usize),
}

impl Entry {
    pub fn loop_head(self) -> Option<usize> {
        match self {
            Entry::Call => None,
            Entry::Loop(head) => Some(head),
        }
    }

    pub fn arity(self, code: &Code) -> usize {
        match self {
            Entry::Call => code.arity(),
            Entry::Loop(_) => 2,
        }
    }
}

pub struct Translation {
    pub address: usize,
    pub states: Vec<FrameState>,
    /// Every call instruction.
    pub calls: Vec<CallSite>,
    /// From a frame pointer to word 0 of the frame.
    pub frame_offset: isize,
    pub assumptions: Vec<Assumption>,
    /// Whether it comes from an object file.
    pub is_precompiled: bool,
    /// Frees the machine code when dropped.
    pub memory: Box<dyn Any>,
}

/// Something that native code relies on and never checks.
#[derive(Clone, PartialEq)]
pub enum Assumption {
    /// The cell keeps the value that it has.
    Constant(Name),
    /// No code uses the name free.
    Unseen(Name),
    /// The block stays the code of its list.
    Current(Rc<Code>),
}

#[derive(Serialize, Deserialize)]
pub struct CallSite {
    /// From the start of the code to the return address.
    pub offset: usize,
    /// `None` for the call that leaves: by then the frame holds nothing.
    pub state: Option<usize>,
    /// Cranelift's stack map: from the frame pointer to each word that may hold an address.
    pub roots: Box<[i32]>,
}

/// One native frame at one moment, as the interpreter frames that it stands for.
pub struct FrameState {
    /// The procedure itself, then each one inlined in the one before.
    pub activations: Vec<Activation>,
    pub pause: Pause,
}

impl FrameState {
    /// Those of every activation, the outermost first.
    pub(super) fn bindings(&self) -> impl DoubleEndedIterator<Item = Bound> {
        (self.activations.iter()).flat_map(|activation| activation.bindings.iter().copied())
    }

    /// Where the live slots of every activation are, the outermost first.
    pub(super) fn slots(&self) -> impl DoubleEndedIterator<Item = Held> {
        (self.activations.iter()).flat_map(|activation| activation.slots.iter().map(|it| it.1))
    }

    /// The words of the frame that hold items.
    pub(super) fn item_words(&self) -> impl Iterator<Item = usize> {
        let bound =
            (self.bindings()).map(|(Bound::Hidden(_, held) | Bound::Shadowing(_, held))| held);
        bound.chain(self.slots()).filter_map(|held| match held {
            Held::Item(word) => Some(word),
            _ => None,
        })
    }
}

/// What the innermost activation was doing.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Serialize, Deserialize)]
pub enum Pause {
    /// It is at an instruction that has to be done again, because a guess was wrong.
    WrongGuess,
    /// It is at an instruction that has not begun.
    Before,
    /// It is waiting for the result of the instruction.
    During,
}

pub struct Activation {
    pub code: Rc<Code>,
    pub pc: usize,
    /// The slots that are live.
    pub slots: Vec<(usize, Held)>,
    /// What the interpreter would have on the binding stack, in order.
    pub bindings: Vec<Bound>,
}

#[derive(Clone, Copy)]
pub enum Bound {
    /// The cell was never touched, and the frame holds the variable's value. Marks are so too.
    Hidden(Name, Held),
    /// The variable is in its cell, and the frame holds the value that it shadows.
    Shadowing(Name, Held),
}

/// Where a native frame has an item.
#[derive(Clone, Copy)]
pub enum Held {
    /// In this word of the frame.
    Item(usize),
    /// In this word of the frame, as a bare double.
    Real(usize),
    /// Nowhere, being one that never moves.
    Fixed(Item),
    /// In a root that is assumed not to change: a code block's constant, or a value cell.
    Root(*const Cell<Item>),
}

/// A translation that has been installed.
pub(in crate::engine) struct Native {
    pub(super) translation: Translation,
    pub(super) code: Rc<Code>,
    pub(super) entry: Entry,
    pub(super) valid: Cell<bool>,
    pub(super) wrong_guesses: Cell<u32>,
    pub(super) reached: Cell<bool>,
    /// Whether a generator has ever yielded with a frame of it.
    pub(super) was_suspended: Cell<bool>,
}

impl Native {
    pub fn is_valid(&self) -> bool {
        self.valid.get()
    }

    /// Keeps this, and every code block that it points into, through a major collection.
    pub fn mark_reached(&self) {
        if !self.reached.replace(true) {
            self.code.reached.set(true);
            for assumption in &self.translation.assumptions {
                if let Assumption::Current(code) = assumption {
                    code.reached.set(true);
                }
            }
        }
    }
}
