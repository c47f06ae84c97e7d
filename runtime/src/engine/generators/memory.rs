//! The machine stack and the value stack of a generator.
//!
//! They grow apart from one point, so a shallow generator touches a page or two and one page table.

use std::io;

use corosensei::stack::{Stack, StackPointer};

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

/// The addresses of a machine stack that a [`StackMemory`] owns.
pub(super) struct MachineStack {
    base: StackPointer,
    limit: StackPointer,
}

// SAFETY: the base is aligned, the memory outlasts the coroutine, and code keeps above the floor
// by its own checks.
unsafe impl Stack for MachineStack {
    fn base(&self) -> StackPointer {
        self.base
    }

    fn limit(&self) -> StackPointer {
        self.limit
    }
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

    pub fn machine_stack(&self) -> MachineStack {
        let pointer = |address| StackPointer::new(address).expect("no mapping is at zero");
        MachineStack {
            base: pointer(self.meeting_point()),
            limit: pointer(self.region.start()),
        }
    }

    pub fn value_stack(&self) -> ValueStack {
        // SAFETY: the region has the extent after this point, and outlasts the generator.
        unsafe { ValueStack::at(self.meeting_point(), self.size) }
    }
}
