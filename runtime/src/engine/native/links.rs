//! The words in native code that differ from one run to the next.

use std::cell::Cell;
use std::rc::Rc;

use super::Routine;
use crate::engine::System;
use crate::engine::code::Code;
use crate::item::{Item, Name};

/// What a self tail call counts for against the size of the stack: the least that a frame takes.
const TAIL_CALL_BYTES: usize = 16;

/// The JIT puts the word in the code. An object file has a table, which the linker fills.
#[derive(Clone, PartialEq)]
pub enum Link {
    /// An immediate item.
    Item(Item),
    /// The address of a value cell.
    Cell(Name),
    /// The address of a code block's constant, or of a cell that is assumed constant.
    Root(*const Cell<Item>),
    /// The address of a code block.
    Code(Rc<Code>),
    /// What [`Routine::Perform`] takes.
    Instruction(Rc<Code>, usize),
    /// As an item, how many self tail calls make the stack full.
    TailCalls,
}

impl Link {
    pub(crate) fn word(&self, system: &System) -> u64 {
        match self {
            Link::Item(item) => item.bits(),
            Link::Cell(name) => system.store.names.cell(*name).as_ptr() as u64,
            Link::Root(root) => *root as u64,
            Link::Code(code) => Rc::as_ptr(code) as u64,
            Link::Instruction(code, pc) => Routine::instruction_word(code, *pc),
            Link::TailCalls => Item::count(system.options().stack_size / TAIL_CALL_BYTES).bits(),
        }
    }
}
