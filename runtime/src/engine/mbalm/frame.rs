//! One running call of a code block in the MBALM interpreter.

use std::cell::Cell;

use crate::engine::code::{Code, CodeRef, Operand};
use crate::heap::SharedRegisters;
use crate::item::{Item, Name};
use crate::store::Outcome;

/// Its variables are in their value cells. Its slots, on the value stack, hold only temporaries.
#[derive(Clone, Copy)]
pub(in crate::engine) struct Frame<'code> {
    pub code: &'code Code,
    pub slots: &'code [Cell<Item>],
}

/// How a frame goes on.
pub(in crate::engine) enum Progress {
    At(usize),
    /// It has ended, and its bindings are undone.
    Done(Outcome),
}

/// Finds any operand without a branch.
pub(super) struct Addressing {
    /// For each kind of operand, an address to which twice the packed operand is added.
    bases: [usize; 4],
}

impl Addressing {
    #[inline]
    pub fn new(registers: &SharedRegisters, frame: Frame) -> Addressing {
        let cells = registers.cell(Name::at(0)).as_ptr() as usize;
        let constants = frame.code.constants.as_ptr() as usize;
        Addressing {
            bases: [frame.slots.as_ptr() as usize, constants - 2, cells - 4, 0],
        }
    }

    #[inline(always)]
    pub fn at(&self, operand: Operand) -> &Cell<Item> {
        // SAFETY: the compiler makes only operands that are within the frame, the constants or
        // the cells, and all three outlive the frame.
        unsafe { &*((self.bases[operand.kind()] + 2 * operand.number()) as *const Cell<Item>) }
    }

    /// The `count` slots from `first` on.
    #[inline(always)]
    pub fn spread(&self, first: Operand, count: usize) -> &[Cell<Item>] {
        let first = (self.bases[0] + 2 * first.number()) as *const Cell<Item>;
        // SAFETY: the compiler makes only runs of slots that are within the frame.
        unsafe { std::slice::from_raw_parts(first, count) }
    }
}

impl<'code> Frame<'code> {
    #[inline]
    pub fn over(code: &'code Code, slots: &'code [Cell<Item>]) -> Frame<'code> {
        slots[0].set(CodeRef::of(code).frame_word());
        Frame { code, slots }
    }
}
