//! The stacks of started generators, and their part in a collection.
//!
//! A generator holds the number of its stack in a *stack handle*, and the collector reports each stack handle
//! that it copies. So a suspended stack is traced only if its generator is reached, and is freed
//! otherwise. A minor collection looks only at those that have run since the last one.

use std::io;
use std::rc::{Rc, Weak};

use super::{Context, Generators, Strand};
use crate::engine::native::NativeState;
use crate::heap::{
    Collector, Generation, Heap, HeapFull, Region, STACKS_PER_SLAB, StackSizes, Stacks, TagStack,
};
use crate::item::Generator;
use crate::store::{Fault, FaultKind, Outcome};

/// What a stack counts for against the size of the heap: about the least memory that it takes.
const STACK_BYTES: usize = 16 << 10;

/// How many stacks may be in use, beyond those that a collection kept, before another is due.
const NEW_STACKS: usize = 256;
const NEW_STACKS_UNDER_QUOTA: usize = 32;

#[derive(Default)]
struct Slot {
    /// `None` while it runs, and in a vacant slot. It is dropped before its memory.
    strand: Option<Box<Strand>>,
    memory: Option<Box<Stacks>>,
    /// Whether its stack handle has survived a collection.
    is_old: bool,
    /// Whether it is listed as having run since the last collection.
    is_touched: bool,
    is_reached: bool,
}

#[derive(Default)]
pub(in crate::engine) struct StrandTable {
    slots: Vec<Slot>,
    /// The address space of each run of slots, which lasts while any of them has memory.
    slabs: Vec<Weak<Region>>,
    /// A vacant slot keeps its memory for the next generator, until the next major collection.
    vacant: Vec<usize>,
    touched: Vec<usize>,
    kept_by_last: usize,
    kept_by_major: usize,
}

impl StrandTable {
    fn in_use(&self) -> usize {
        self.slots.len() - self.vacant.len()
    }

    pub(super) fn numbers(&self) -> impl Iterator<Item = usize> + use<> {
        0..self.slots.len()
    }

    #[inline(always)]
    pub(super) fn get(&self, number: usize) -> Option<&Strand> {
        self.slots[number].strand.as_deref()
    }

    #[inline(always)]
    pub(super) fn take(&mut self, number: usize) -> Box<Strand> {
        self.slots[number].strand.take().expect("it is suspended")
    }

    #[inline(always)]
    pub(super) fn put_back(&mut self, number: usize, strand: Box<Strand>) {
        let slot = &mut self.slots[number];
        // It is empty, and not testing that keeps the code for dropping a strand out of line.
        std::mem::forget(slot.strand.replace(strand));
        if !std::mem::replace(&mut slot.is_touched, true) {
            self.touched.push(number);
        }
    }

    /// Stacks take memory that the heap does not count, so using many asks for a collection.
    pub(super) fn ask_for_collection(&self, heap: &mut Heap) {
        let threshold = match heap.is_under_quota() {
            true => NEW_STACKS_UNDER_QUOTA,
            false => NEW_STACKS,
        };
        let budget = 2 * self.kept_by_major + 4 * threshold + heap.old_bytes() / STACK_BYTES;
        if self.in_use() >= budget.min(heap.limit() / STACK_BYTES) {
            heap.request_major();
        } else if self.in_use() >= self.kept_by_last + threshold {
            heap.request_minor();
        }
    }

    /// Gives memory to the slot that the next generator will have, and says which that is.
    pub(super) fn prepare_vacancy(
        &mut self,
        sizes: StackSizes,
        tags: &Rc<TagStack>,
    ) -> io::Result<usize> {
        if self.vacant.is_empty() {
            self.vacant.push(self.slots.len());
            self.slots.push(Slot::default());
            (self.slabs).resize(self.slots.len().div_ceil(STACKS_PER_SLAB), Weak::new());
        }
        let number = self.vacant[self.vacant.len() - 1];
        if self.slots[number].memory.is_none() {
            let known = &mut self.slabs[number / STACKS_PER_SLAB];
            let slab = (known.upgrade()).map_or_else(|| sizes.reserve_slab().map(Rc::new), Ok)?;
            *known = Rc::downgrade(&slab);
            let index = number % STACKS_PER_SLAB;
            // SAFETY: that place in the slab is this slot's alone.
            let stacks = unsafe { Stacks::of_generator(slab, index, sizes, tags.clone()) }?;
            self.slots[number].memory = Some(stacks.into());
        }
        Ok(number)
    }

    /// Gives `generator` its stacks, and says which.
    pub(super) fn open(
        &mut self,
        heap: &mut Heap,
        generator: Generator,
        sizes: StackSizes,
        tags: &Rc<TagStack>,
        home: Context,
    ) -> Outcome<usize> {
        if self.in_use() >= heap.limit() / STACK_BYTES {
            return Err(HeapFull.into());
        }
        let number = self.prepare_vacancy(sizes, tags).map_err(|_| {
            heap.request_major();
            let help = match heap.is_under_quota() {
                true => "all generators share what `ulimit` and the machine allow the process",
                false => "with a smaller `--stack SIZE`, each takes less",
            };
            Fault::new(FaultKind::Heap, "there is no room for another generator").help(help)
        })?;
        heap.set_stack(generator, number)?;
        let slot = &mut self.slots[number];
        let stacks = slot.memory.as_ref().expect("it has been prepared");
        let strand = Box::new(Strand::new(stacks, home));
        slot.is_old = false;
        self.vacant.pop();
        self.put_back(number, strand);
        Ok(number)
    }

    pub(super) fn close(&mut self, number: usize) {
        if let Some(mut strand) = self.slots[number].strand.take() {
            // SAFETY: the generator has ended, or can never be resumed.
            unsafe { strand.values.abandon() };
        }
        self.vacant.push(number);
    }

    /// Drains the collector, tracing each suspended stack that it finds to be wanted. Counts the
    /// items in native frames that moved.
    pub fn drain(&mut self, collector: &mut Collector, native: &NativeState) -> u64 {
        let mut moved = 0;
        while let Some(number) = collector.drain_to_stack_handle() {
            let slot = &mut self.slots[number];
            slot.is_reached = true;
            moved += slot.trace(collector, native);
        }
        moved
    }

    /// Ends a collection, freeing the stacks that it did not reach. Their memory is kept for the
    /// next generators, unless there is a quota for it to use up.
    pub fn sweep(&mut self, generation: Generation, heap: &Heap) {
        let mut judged = std::mem::take(&mut self.touched);
        if generation == Generation::Major {
            judged = self.numbers().collect();
            self.drop_vacant_memory();
        }
        for number in judged {
            let slot = &mut self.slots[number];
            let is_exempt = slot.is_old && generation == Generation::Minor;
            let is_kept = std::mem::take(&mut slot.is_reached) || is_exempt;
            (slot.is_old, slot.is_touched) = (true, false);
            if !is_kept && slot.strand.is_some() {
                self.close(number);
            }
        }
        if heap.is_under_quota() {
            self.drop_vacant_memory();
        }
        self.kept_by_last = self.in_use();
        if generation == Generation::Major {
            self.kept_by_major = self.in_use();
        }
    }

    fn drop_vacant_memory(&mut self) {
        for &number in &self.vacant {
            self.slots[number].memory = None;
        }
    }
}

impl Slot {
    fn trace(&mut self, collector: &mut Collector, native: &NativeState) -> u64 {
        self.strand.as_mut().map_or(0, |strand| {
            strand.values.trace(collector);
            strand.piece.trace(collector, native)
        })
    }
}

impl Generators {
    /// Visits what is kept whether or not a stack handle is found: the stacks of those who wait for a
    /// running generator, and in a minor collection the old ones that may hold young items.
    pub fn visit_roots(&mut self, collector: &mut Collector, native: &NativeState) -> u64 {
        for edge in self.edges() {
            collector.visit_mut(&mut edge.generator);
            edge.outer_values.trace(collector);
        }
        let (table, mut moved) = (&mut self.table, 0);
        for &number in &table.touched {
            if table.slots[number].is_old && collector.generation() == Generation::Minor {
                moved += table.slots[number].trace(collector, native);
            }
        }
        moved
    }
}
