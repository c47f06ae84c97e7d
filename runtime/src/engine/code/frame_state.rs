//! Frame states: what a native frame would be if the MBALM interpreter were running it.
//!
//! Native code keeps variables in its own frame, inlines calls and unboxes reals. But at each call
//! and each guard, which are the only places where it can be stopped, the emitter records a frame
//! state. That lists every procedure that the frame stands for, the instruction that each has
//! reached, and where each of its bindings and live temporaries is held.
//!
//! The guarantee is that an interpreter given those frames goes on exactly as if it had run the
//! program from the start. It holds for three reasons:
//!
//! - A guard comes before any effect of its instruction, so the interpreter can do that again. At a
//!   call, the state says that the instruction waits only for its result.
//! - Nothing stays in a machine register across a call. Each word that a state reads as an item is
//!   in the call's stack map if it may be an address, so the collector keeps it up to date.
//! - A value that is not in the frame never moves, or is in a root that the code assumes constant.
//!   Frames are deoptimised *before* the store that would break that assumption.
//!
//! So one mechanism serves for a failed guard, a broken assumption, a backtrace and the break loop.

use std::cell::Cell;
use std::rc::Rc;

use serde::{Deserialize, Serialize};

use super::Code;
use crate::item::{Item, Name};

/// One native frame at one moment, as the interpreter frames that it stands for.
pub struct FrameState {
    /// The procedure itself, then each one inlined in the one before.
    pub activations: Vec<Activation>,
    pub pause: Pause,
}

impl FrameState {
    /// Those of every activation, the outermost first.
    pub(in crate::engine) fn bindings(&self) -> impl DoubleEndedIterator<Item = Bound> {
        (self.activations.iter()).flat_map(|activation| activation.bindings.iter().copied())
    }

    /// Where the live slots of every activation are, the outermost first.
    pub(in crate::engine) fn slots(&self) -> impl DoubleEndedIterator<Item = Held> {
        (self.activations.iter()).flat_map(|activation| activation.slots.iter().map(|it| it.1))
    }

    /// The words of the frame that hold items.
    pub(in crate::engine) fn item_words(&self) -> impl Iterator<Item = usize> {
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
