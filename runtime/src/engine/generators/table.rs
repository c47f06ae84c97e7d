//! The stacks of started generators, and their part in a collection.
//!
//! A generator holds the number of its stack in a *stack handle*, and the collector reports each
//! handle that it copies. So a suspended stack is traced only if its generator is reached, and is
//! freed otherwise. A minor collection looks only at those that have run since the last one.

use std::io;
use std::rc::{Rc, Weak};

use super::coroutine::Coroutine;
use super::fiber::{Body, Context};
use crate::engine::stacks::CodeMap;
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
    coroutine: Option<Box<Coroutine>>,
    memory: Option<Box<Stacks>>,
    /// Whether its stack handle has survived a collection.
    is_old: bool,
    /// Whether it is listed as having run since the last collection.
    is_touched: bool,
    is_reached: bool,
}

pub struct CoroutineTable {
    sizes: StackSizes,
    tags: Rc<TagStack>,
    slots: Vec<Slot>,
    /// The address space of each run of slots, which lasts while any of them has memory.
    slabs: Vec<Weak<Region>>,
    /// A vacant slot keeps its memory for the next generator, until the next major collection.
    vacant: Vec<usize>,
    touched: Vec<usize>,
    kept_by_last: usize,
    kept_by_major: usize,
}

impl CoroutineTable {
    pub fn new(sizes: StackSizes, tags: Rc<TagStack>) -> CoroutineTable {
        CoroutineTable {
            sizes,
            tags,
            slots: Vec::new(),
            slabs: Vec::new(),
            vacant: Vec::new(),
            touched: Vec::new(),
            kept_by_last: 0,
            kept_by_major: 0,
        }
    }

    pub fn sizes(&self) -> StackSizes {
        self.sizes
    }

    fn in_use(&self) -> usize {
        self.slots.len() - self.vacant.len()
    }

    pub fn numbers(&self) -> impl Iterator<Item = usize> + use<> {
        0..self.slots.len()
    }

    #[inline(always)]
    pub fn get(&self, number: usize) -> Option<&Coroutine> {
        self.slots[number].coroutine.as_deref()
    }

    #[inline(always)]
    pub fn take(&mut self, number: usize) -> Box<Coroutine> {
        self.slots[number]
            .coroutine
            .take()
            .expect("it is suspended")
    }

    #[inline(always)]
    pub fn put_back(&mut self, number: usize, coroutine: Box<Coroutine>) {
        let slot = &mut self.slots[number];
        // It is empty, and not testing that keeps the code for dropping a coroutine out of line.
        std::mem::forget(slot.coroutine.replace(coroutine));
        if !std::mem::replace(&mut slot.is_touched, true) {
            self.touched.push(number);
        }
    }

    /// Stacks take memory that the heap does not count, so using many asks for a collection.
    pub fn ask_for_collection(&self, heap: &mut Heap) {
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
    pub fn prepare_vacancy(&mut self) -> io::Result<usize> {
        if self.vacant.is_empty() {
            self.vacant.push(self.slots.len());
            self.slots.push(Slot::default());
            (self.slabs).resize(self.slots.len().div_ceil(STACKS_PER_SLAB), Weak::new());
        }
        let number = self.vacant[self.vacant.len() - 1];
        if self.slots[number].memory.is_none() {
            let (sizes, tags) = (self.sizes, self.tags.clone());
            let known = &mut self.slabs[number / STACKS_PER_SLAB];
            let slab = (known.upgrade()).map_or_else(|| sizes.reserve_slab().map(Rc::new), Ok)?;
            *known = Rc::downgrade(&slab);
            let index = number % STACKS_PER_SLAB;
            // SAFETY: that place in the slab is this slot's alone.
            let stacks = unsafe { Stacks::of_generator(slab, index, sizes, tags) }?;
            self.slots[number].memory = Some(stacks.into());
        }
        Ok(number)
    }

    /// Gives `generator` its stacks, and says which.
    pub fn open(
        &mut self,
        heap: &mut Heap,
        generator: Generator,
        body: Body,
        home: Context,
    ) -> Outcome<usize> {
        if self.in_use() >= heap.limit() / STACK_BYTES {
            return Err(HeapFull.into());
        }
        let number = self.prepare_vacancy().map_err(|_| {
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
        // SAFETY: the slot keeps the stacks for this coroutine alone, and drops them after it.
        let coroutine = Box::new(unsafe { Coroutine::new(stacks, body, home) });
        slot.is_old = false;
        self.vacant.pop();
        self.put_back(number, coroutine);
        Ok(number)
    }

    pub fn close(&mut self, number: usize) {
        if let Some(mut coroutine) = self.slots[number].coroutine.take() {
            // SAFETY: the generator has ended, or can never be resumed.
            unsafe { coroutine.values.abandon() };
        }
        self.vacant.push(number);
    }

    /// In a minor collection, traces the old stacks that may hold young items.
    pub fn visit_roots(&mut self, collector: &mut Collector, code: &CodeMap) -> u64 {
        let mut moved = 0;
        for &number in &self.touched {
            if self.slots[number].is_old && collector.generation() == Generation::Minor {
                moved += self.slots[number].trace(collector, code);
            }
        }
        moved
    }

    pub fn drain(&mut self, collector: &mut Collector, code: &CodeMap) -> u64 {
        let mut moved = 0;
        while let Some(number) = collector.drain_to_stack_handle() {
            let slot = &mut self.slots[number];
            slot.is_reached = true;
            moved += slot.trace(collector, code);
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
            if !is_kept && slot.coroutine.is_some() {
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
    fn trace(&mut self, collector: &mut Collector, code: &CodeMap) -> u64 {
        self.coroutine.as_mut().map_or(0, |coroutine| {
            coroutine.values.trace(collector);
            coroutine.slice.trace(collector, code)
        })
    }
}
