//! A native function: the machine code that a compiler hands over, and the tables that explain it.

use std::any::Any;
use std::cell::Cell;
use std::rc::{Rc, Weak};

use serde::{Deserialize, Serialize};

use super::{Code, FrameState};
use crate::item::Name;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Entry {
    /// Takes the procedure's arguments.
    Call,
    /// For on-stack replacement: takes over a running frame at the head of a loop. Its arguments
    /// are the addresses of the frame's slots, and of its bindings' values from the outermost on.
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

/// A translation that has been installed.
pub struct Native {
    pub translation: Translation,
    pub code: Rc<Code>,
    pub entry: Entry,
    is_valid: Cell<bool>,
    wrong_guesses: Cell<u32>,
    is_reached: Cell<bool>,
    was_suspended: Cell<bool>,
}

impl Native {
    pub fn new(translation: Translation, code: Rc<Code>, entry: Entry) -> Native {
        Native {
            translation,
            code,
            entry,
            is_valid: Cell::new(true),
            wrong_guesses: Cell::new(0),
            is_reached: Cell::new(false),
            was_suspended: Cell::new(false),
        }
    }

    pub fn is_valid(&self) -> bool {
        self.is_valid.get()
    }

    /// Gives whether it was valid until now.
    pub fn invalidate(&self) -> bool {
        self.is_valid.replace(false)
    }

    /// Gives how many of its guards have now failed.
    pub fn count_wrong_guess(&self) -> usize {
        self.wrong_guesses.update(|count| count + 1);
        self.wrong_guesses.get() as usize
    }

    /// Whether a generator has ever yielded with a frame of it.
    pub fn was_suspended(&self) -> bool {
        self.was_suspended.get()
    }

    pub fn note_suspended(&self) {
        self.was_suspended.set(true);
    }

    /// Keeps this, and every code block that it points into, through a major collection.
    pub fn mark_reached(&self) {
        if !self.is_reached.replace(true) {
            self.code.life.set_reached(true);
            for assumption in &self.translation.assumptions {
                if let Assumption::Current(code) = assumption {
                    code.life.set_reached(true);
                }
            }
        }
    }

    /// Gives whether it has been marked, and clears the mark.
    pub fn take_reached(&self) -> bool {
        self.is_reached.take()
    }
}

/// The native code that relies on one fact.
#[derive(Default)]
pub struct Dependents(Vec<Weak<Native>>);

impl Dependents {
    pub fn add(&mut self, native: &Rc<Native>) {
        if self.0.len() == self.0.capacity() {
            self.0
                .retain(|known| known.upgrade().is_some_and(|known| known.is_valid()));
        }
        self.0.push(Rc::downgrade(native));
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn take(&mut self) -> Vec<Rc<Native>> {
        self.0
            .drain(..)
            .filter_map(|native| native.upgrade())
            .collect()
    }
}

/// Why native code is given up.
#[derive(Clone, Copy)]
pub enum Invalidation {
    /// It breaks an [`Assumption::Constant`].
    CellChanged,
    /// It breaks an [`Assumption::Unseen`].
    NameSeen,
    /// It breaks an [`Assumption::Current`].
    CodeRetired,
    WrongGuesses,
}

impl Invalidation {
    pub const ALL: [Invalidation; 4] = [
        Invalidation::CellChanged,
        Invalidation::NameSeen,
        Invalidation::CodeRetired,
        Invalidation::WrongGuesses,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Invalidation::CellChanged => "cell changed",
            Invalidation::NameSeen => "name seen",
            Invalidation::CodeRetired => "code retired",
            Invalidation::WrongGuesses => "wrong guesses",
        }
    }
}
