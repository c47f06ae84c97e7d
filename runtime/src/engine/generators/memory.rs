//! The machine stack and the value stack of a generator.
//!
//! They grow apart from one point, so a shallow generator touches a page or two and one page table.

use std::io;
use std::ops::Range;

use crate::engine::roots::ValueStack;
use crate::engine::system::STACK_RESERVE;
use crate::heap::Region;

/// How far into a page the two stacks meet.
const MEETING_OFFSET: usize = 3 << 10;

pub(super) struct StackMemory {
    region: Region,
    /// The room in each stack.
    size: usize,
}

impl StackMemory {
    pub fn new(size: usize) -> io::Result<StackMemory> {
        let size = size.next_multiple_of(4096);
        let machine_bytes = STACK_RESERVE + size + MEETING_OFFSET;
        let region = Region::reserve(machine_bytes + ValueStack::extent(size))?;
        region.prepare_as_stack();
        Ok(StackMemory { region, size })
    }

    pub fn floor(&self) -> usize {
        self.region.start() + STACK_RESERVE
    }

    fn meeting_point(&self) -> usize {
        self.floor() + self.size + MEETING_OFFSET
    }

    pub fn machine_stack(&self) -> Range<usize> {
        self.region.start()..self.meeting_point()
    }

    pub fn value_stack(&self) -> ValueStack {
        // SAFETY: the region has the extent after this point, and outlasts the generator.
        unsafe { ValueStack::at(self.meeting_point(), self.size) }
    }
}
