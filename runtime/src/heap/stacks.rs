//! The memory of a machine stack and its value stack: those of a system, or of a generator.
//!
//! ```text
//! | reserve | machine stack <-- | --> value stack | its reserve |
//! ```
//!
//! They grow apart from one point, so a shallow pair touches a page or two and one page table.
//! Each starts with little room. The check that finds it full asks for more, and only a refusal is
//! an overflow. So the room is committed when it is needed, and says what there is to give back.

use std::cell::Cell;
use std::io;
use std::ops::Range;
use std::rc::Rc;

use super::quota::headroom;
use super::region::{GRAIN, out_of_memory};
use super::{Region, TagStack};

/// Stack below the floor, for what runs without a check: the collector, compilers, reports.
const RESERVE: usize = 4 << 20;

/// What a quota is charged for the reserve of a generator, of which there may be thousands. It is
/// about twice what the compilers take for the deepest forms that they accept, once optimised.
const GENERATOR_RESERVE: usize = if cfg!(unoptimised) {
    RESERVE - GRAIN
} else {
    384 << 10
};

/// How far into a page the two stacks meet.
const MEETING_OFFSET: usize = 3 << 10;

/// A stack doubles, until it grows by this much at a time.
const LONGEST_STEP: usize = 8 << 20;

/// Rebuilding the interpreter's bindings from native frames takes up to this many times their size.
const DEOPTIMISATION_FACTOR: usize = 4;

/// How many generators share one mapping. A process may have only some 65,000 mappings, and to
/// unmap a stack from between two others would make one more.
pub const STACKS_PER_SLAB: usize = 256;

/// The most that each of the two stacks may hold, in bytes.
#[derive(Clone, Copy)]
pub struct StackSizes {
    pub machine: usize,
    pub values: usize,
}

impl StackSizes {
    /// The most room that the machine stack can have.
    pub fn depth(self) -> usize {
        self.machine + MEETING_OFFSET
    }

    /// The offset of the grain in which the stacks meet.
    fn machine_extent(self) -> usize {
        RESERVE + self.machine.next_multiple_of(GRAIN)
    }

    fn extent(self) -> usize {
        self.machine_extent() + (2 * self.values + (1 << 20)).next_multiple_of(GRAIN)
    }

    /// Address space for the stacks of [`STACKS_PER_SLAB`] generators.
    pub fn reserve_slab(self) -> io::Result<Region> {
        let slab = Region::reserve(STACKS_PER_SLAB * self.extent())?;
        slab.prefer_huge_pages(slab.start()..slab.end(), false);
        Ok(slab)
    }
}

pub struct Stacks {
    /// The lowest address that the stack pointer may have before more room is asked for.
    floor: Cell<usize>,
    meeting_point: usize,
    region: Rc<Region>,
    addresses: Range<usize>,
    sizes: StackSizes,
    is_main: bool,
    /// Whether room has been refused since the stacks last shrank.
    pub have_overflowed: Cell<bool>,
    tags: Rc<TagStack>,
}

impl Stacks {
    pub fn of_system(sizes: StackSizes, tags: Rc<TagStack>) -> io::Result<Stacks> {
        let region = Region::reserve(sizes.extent())?;
        region.guard_start()?;
        Stacks::new(region.into(), 0, sizes, true, tags)
    }

    /// Those at `index` in a `slab` that was reserved for these `sizes`.
    ///
    /// # Safety
    /// No other stacks are there.
    pub unsafe fn of_generator(
        slab: Rc<Region>,
        index: usize,
        sizes: StackSizes,
        tags: Rc<TagStack>,
    ) -> io::Result<Stacks> {
        slab.guard_lightly(slab.start() + index * sizes.extent());
        Stacks::new(slab, index, sizes, false, tags)
    }

    fn new(
        region: Rc<Region>,
        index: usize,
        sizes: StackSizes,
        is_main: bool,
        tags: Rc<TagStack>,
    ) -> io::Result<Stacks> {
        let start = region.start() + index * sizes.extent();
        let meeting_point = start + sizes.machine_extent() + MEETING_OFFSET;
        let stacks = Stacks {
            floor: Cell::new(meeting_point),
            meeting_point,
            region,
            addresses: start..start + sizes.extent(),
            sizes,
            is_main,
            have_overflowed: Cell::new(false),
            tags,
        };
        // Generators leave more of a quota than the heap does, so that a program can go on.
        let spare = headroom() + if is_main { 0 } else { headroom() / 4 };
        stacks.commit_machine_stack(stacks.first_depth(), spare)?;
        Ok(stacks)
    }

    #[inline]
    pub fn floor(&self) -> usize {
        self.floor.get()
    }

    /// Where both stacks start.
    #[inline]
    pub fn meeting_point(&self) -> usize {
        self.meeting_point
    }

    /// The room that the machine stack has now.
    pub fn depth(&self) -> usize {
        self.meeting_point - self.floor()
    }

    pub fn machine_stack(&self) -> Range<usize> {
        self.addresses.start..self.meeting_point
    }

    /// How far the value stack may go at first: to the end of the grain that the two share.
    pub fn first_value_limit(&self) -> usize {
        self.meeting_point - MEETING_OFFSET + GRAIN
    }

    /// Lowers the floor past `stack_pointer`, if the size and the quota allow.
    pub fn deepen(&self, stack_pointer: usize) -> bool {
        let needed = self.meeting_point - stack_pointer;
        let depth = enlarged(needed).min(self.sizes.depth());
        let spare = headroom() + DEOPTIMISATION_FACTOR * depth;
        let has_room = needed <= depth && self.commit_machine_stack(depth, spare).is_ok();
        self.have_overflowed.update(|have| have || !has_room);
        has_room
    }

    /// A limit for the value stack that `top` is within, if the size and the quota allow one.
    pub fn widen(&self, top: usize) -> Option<usize> {
        let limit = self.meeting_point + enlarged(top - self.meeting_point).min(self.sizes.values);
        let values = self.meeting_point..limit;
        let has_room = top <= limit && self.region.commit(values, headroom()).is_ok();
        self.have_overflowed.update(|have| have || !has_room);
        has_room.then_some(limit)
    }

    /// Lets the value stack reach `top`, past its limit, for a frame that cannot be refused.
    pub fn extend_into_reserve(&self, top: usize) {
        if self.region.commit(self.meeting_point..top, 0).is_err() {
            out_of_memory(top - self.meeting_point);
        }
    }

    /// Gives back most of the room below `stack_pointer`.
    ///
    /// # Safety
    /// Nothing below it is in use, and the caller moves the floor in the registers.
    pub unsafe fn shrink_machine_stack(&self, stack_pointer: usize) {
        let depth = enlarged(self.meeting_point - stack_pointer).max(self.first_depth());
        if depth < self.depth() {
            self.floor.set(self.meeting_point - depth);
            let lowest = self.lowest_address(self.floor());
            // SAFETY: the caller's promise. The calls that do this stay above the floor.
            unsafe {
                self.region.decommit(self.addresses.start..lowest);
                self.region.release(lowest..self.floor());
            }
        }
    }

    /// Gives back most of the room between the value stack's `top` and its `limit`, and gives the
    /// new limit.
    ///
    /// # Safety
    /// Nothing past the top is in use, and the old limit is not used again.
    pub unsafe fn shrink_value_stack(&self, top: usize, limit: usize) -> usize {
        let wanted = top.next_multiple_of(GRAIN).max(self.first_value_limit());
        if wanted < limit {
            // SAFETY: the caller's promise.
            unsafe { self.region.decommit(wanted..self.addresses.end) };
        }
        wanted.min(limit)
    }

    fn first_depth(&self) -> usize {
        let depth = if self.is_main { 1 << 20 } else { GRAIN };
        depth.min(self.sizes.machine) + MEETING_OFFSET
    }

    /// The end of the reserve below `floor`. The first grain is kept for a guard.
    fn lowest_address(&self, floor: usize) -> usize {
        match self.is_main {
            true => floor + GRAIN - RESERVE,
            false => floor - GENERATOR_RESERVE,
        }
    }

    fn commit_machine_stack(&self, depth: usize, spare: usize) -> io::Result<()> {
        let floor = self.meeting_point - depth;
        let lowest = self.lowest_address(floor);
        self.tags.commit_reserve(depth, spare)?;
        self.region.commit(lowest..self.meeting_point, spare)?;
        self.floor.set(floor);
        if self.is_main && depth > self.first_depth() {
            // Only a deep recursion gets past the first ordinary pages.
            let deep = self.addresses.start + GRAIN..self.meeting_point - self.first_depth();
            self.region.prefer_huge_pages(deep, true);
        }
        Ok(())
    }
}

impl Drop for Stacks {
    fn drop(&mut self) {
        // SAFETY: nothing runs on the stacks, and what was suspended there is forgotten.
        unsafe { self.region.decommit(self.addresses.clone()) };
    }
}

/// The room for a stack that needs `bytes`.
fn enlarged(bytes: usize) -> usize {
    bytes + bytes.clamp(GRAIN, LONGEST_STEP)
}
