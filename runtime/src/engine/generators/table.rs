//! The stacks of started generators, and their part in a collection.
//!
//! A generator holds the number of its stack in a *ticket*, and the collector reports each ticket
//! that it copies. So a suspended stack is traced only if its generator is reached, and is freed
//! otherwise. A minor collection looks only at those that have run since the last one.

use super::memory::StackMemory;
use super::{Baton, Generators, Strand};
use crate::engine::native::NativeState;
use crate::heap::{Collector, Generation, Heap, HeapFull};
use crate::item::Generator;
use crate::store::{Fault, FaultKind, Outcome};

/// What a stack counts for against the size of the heap: about the least memory that it takes.
const STACK_BYTES: usize = 16 << 10;

/// How many stacks may be in use, beyond those that a collection kept, before another is due.
const PATIENCE: usize = 256;

#[derive(Default)]
struct Slot {
    /// `None` while it runs, and in a vacant slot. It is dropped before its memory.
    strand: Option<Box<Strand>>,
    memory: Option<StackMemory>,
    /// Whether its ticket has survived a collection.
    is_old: bool,
    /// Whether it is listed as having run since the last collection.
    is_touched: bool,
    is_reached: bool,
}

#[derive(Default)]
pub(in crate::engine) struct StrandTable {
    slots: Vec<Slot>,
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
        let budget = 2 * self.kept_by_major + 4 * PATIENCE + heap.old_bytes() / STACK_BYTES;
        if self.in_use() >= budget.min(heap.limit() / STACK_BYTES) {
            heap.request_major();
        } else if self.in_use() >= self.kept_by_last + PATIENCE {
            heap.request_minor();
        }
    }

    /// Gives `generator` a stack with `size` bytes of room, and says which.
    pub(super) fn open(
        &mut self,
        heap: &mut Heap,
        generator: Generator,
        size: usize,
        home: Baton,
    ) -> Outcome<usize> {
        if self.in_use() >= heap.limit() / STACK_BYTES {
            return Err(HeapFull.into());
        }
        if self.vacant.is_empty() {
            self.vacant.push(self.slots.len());
            self.slots.push(Slot::default());
        }
        let number = self.vacant[self.vacant.len() - 1];
        let slot = &mut self.slots[number];
        let memory = slot
            .memory
            .take()
            .map_or_else(|| StackMemory::new(size), Ok);
        let memory = slot.memory.insert(memory.map_err(|_| {
            Fault::new(FaultKind::Heap, "there is no room for another generator")
                .help("with a smaller `--stack SIZE`, each takes less")
        })?);
        heap.set_stack(generator, number)?;
        let strand = Box::new(Strand::new(memory, home));
        slot.is_old = false;
        self.vacant.pop();
        self.put_back(number, strand);
        Ok(number)
    }

    pub(super) fn close(&mut self, number: usize) {
        self.slots[number].strand = None;
        self.vacant.push(number);
    }

    /// Drains the collector, tracing each suspended stack that it finds to be wanted. Counts the
    /// items in native frames that moved.
    pub fn drain(&mut self, collector: &mut Collector, native: &NativeState) -> u64 {
        let mut moved = 0;
        while let Some(number) = collector.drain_to_ticket() {
            let slot = &mut self.slots[number];
            slot.is_reached = true;
            moved += slot.trace(collector, native);
        }
        moved
    }

    /// Ends a collection, freeing the stacks that it did not reach.
    pub fn sweep(&mut self, generation: Generation) {
        let mut judged = std::mem::take(&mut self.touched);
        if generation == Generation::Major {
            judged = self.numbers().collect();
            for &number in &self.vacant {
                self.slots[number].memory = None;
            }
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
        self.kept_by_last = self.in_use();
        if generation == Generation::Major {
            self.kept_by_major = self.in_use();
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
    /// Visits what is kept whether or not a ticket is found: the stacks of those who wait for a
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
