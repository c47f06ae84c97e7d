//! The operands of instructions.

use crate::item::Name;

/// Where an instruction finds or leaves an item.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Location {
    Slot(usize),
    Constant(usize),
    Cell(Name),
}

/// A packed [`Location`], or a plain number, as the instruction's `Shape` says.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, Default)]
pub struct Operand(pub(in crate::engine) u32);

impl Operand {
    pub(in crate::engine) const KIND_BITS: u32 = 2;

    pub fn new(location: Location) -> Operand {
        let (kind, index) = match location {
            Location::Slot(index) => (0, index),
            Location::Constant(index) => (1, index),
            Location::Cell(name) => (2, name.index()),
        };
        Operand((index as u32) << Operand::KIND_BITS | kind)
    }

    #[inline]
    pub(in crate::engine) fn kind(self) -> usize {
        self.0 as usize & 3
    }

    #[inline]
    pub(in crate::engine) fn index(self) -> usize {
        (self.0 >> Operand::KIND_BITS) as usize
    }

    pub fn location(self) -> Location {
        match self.kind() {
            0 => Location::Slot(self.index()),
            1 => Location::Constant(self.index()),
            _ => Location::Cell(Name::at(self.index() as u32)),
        }
    }

    pub fn as_cell(self) -> Option<Name> {
        match self.location() {
            Location::Cell(name) => Some(name),
            _ => None,
        }
    }

    #[inline]
    pub fn number(self) -> usize {
        self.0 as usize
    }

    pub(in crate::engine) fn of_number(number: usize) -> Operand {
        Operand(number as u32)
    }

    /// The slot `distance` after this one.
    #[inline]
    pub fn after(self, distance: usize) -> Operand {
        Operand(self.0 + ((distance as u32) << Operand::KIND_BITS))
    }
}
