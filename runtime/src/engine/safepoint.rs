//! Safepoints: the moments when every live item is in a root, so that a collection can run.
//!
//! There is one at each call and each turn of a loop, and one after any built-in that has asked.

use std::sync::atomic::{Ordering, compiler_fence};

use super::System;
use super::assumptions::CellFacts;
use crate::heap::{Collector, Generation, HeapFull, Registers};
use crate::host::Host;
use crate::item::Item;
use crate::store::{Outcome, Unwind, interrupt, stack_pointer};

impl System {
    /// One comparison, which fails when the stack is full or anything has asked for attention.
    #[inline(always)]
    pub(super) fn poll_fails(&self) -> bool {
        stack_pointer() < self.stack_limit().load(Ordering::Relaxed)
    }

    /// A safepoint. Rust code that loops without calling BALM code needs none.
    #[inline(always)]
    pub fn safepoint(&mut self) -> Outcome<()> {
        if self.poll_fails() {
            self.attend()
        } else {
            Ok(())
        }
    }

    #[inline(always)]
    pub(super) fn safepoint_keeping(&mut self, item: Item) -> Outcome {
        if self.poll_fails() {
            self.attend_after(Ok(item))
        } else {
            Ok(item)
        }
    }

    /// For a change of machine stack. A request for attention outlasts it.
    #[inline(always)]
    pub(super) fn move_floor(&self, floor: usize) {
        let (registers, limit): (&Registers, _) = (self.registers(), self.stack_limit());
        registers.stack_floor.set(floor);
        if limit.load(Ordering::Relaxed) != Registers::ATTENTION {
            limit.store(floor, Ordering::Relaxed);
            // Ctrl-C may have come between the load and the store.
            compiler_fence(Ordering::SeqCst);
            if interrupt::is_requested() {
                registers.request_attention();
            }
        }
    }

    /// A transfer's items are in no root, so its collection waits for the next safepoint.
    #[cold]
    pub(super) fn attend_after(&mut self, outcome: Outcome) -> Outcome {
        self.retire_edited_code();
        self.rooted([outcome?], |system, [value]| {
            system.attend().map(|()| value.get())
        })
    }

    #[cold]
    #[inline(never)]
    pub(super) fn attend(&mut self) -> Outcome<()> {
        self.retire_edited_code();
        if self.store.names.wants_collection() || self.library.wants_collection() {
            self.store.heap.request_major();
        }
        let floor = self.registers().stack_floor.get();
        self.stack_limit().store(floor, Ordering::SeqCst);
        self.sample_if_due();
        if interrupt::take() {
            // Whatever else is due waits for the next safepoint.
            self.registers().request_attention();
            return self.answer_interrupt();
        }
        if let Some(generation) = self.store.heap.collection_due() {
            let allocated = self.bytes_allocated();
            self.collect(generation);
            self.allocation_bias = allocated.wrapping_sub(self.heap_extent());
            if self.announces_collections {
                self.announce_collection(generation)?;
            }
            if generation == Generation::Major
                && self.store.heap.old_bytes() > self.store.heap.limit()
            {
                return Err(HeapFull.into());
            }
        }
        self.store.check_stack()
    }

    fn announce_collection(&mut self, generation: Generation) -> Outcome<()> {
        let kilobytes = self.store.heap.old_bytes().div_ceil(1024);
        let line = format!("{generation:?} collection: {kilobytes} KB kept\n");
        let mut written = self.host.write(Host::ERRORS, &line);
        if let Some(fault) = written.as_mut().err().and_then(Unwind::fault_mut) {
            // A safepoint is no form, so the break loop could not give it a value.
            fault.is_fresh = false;
        }
        written
    }

    /// A count, which may wrap, that grows by the size of each allocation.
    pub fn bytes_allocated(&self) -> usize {
        self.heap_extent().wrapping_add(self.allocation_bias)
    }

    fn heap_extent(&self) -> usize {
        self.registers().heap_top.get() + self.store.heap.old_bytes()
    }

    fn collect(&mut self, generation: Generation) {
        self.statistics.collections += 1;
        self.statistics.major_collections += u64::from(generation == Generation::Major);
        let catch_tags = std::ptr::from_ref(self.catch_tags());
        let store = &mut self.store;
        let mut collector = Collector::begin(&mut store.heap, generation, store.names.count());
        store.names.trace(&mut collector);
        self.values.trace(&mut collector);
        // SAFETY: the catch stack does not change during a collection.
        for tag in unsafe { &*catch_tags } {
            collector.visit(tag);
        }
        for binding in &mut self.bindings {
            binding.trace(&mut collector);
        }
        self.debugging.traces.visit_roots(&mut collector);
        self.embedding.visit_roots(&mut collector);
        let (generators, moved) = (
            &mut self.generators,
            &mut self.statistics.native_roots_moved,
        );
        *moved += self.native.trace(&mut collector);
        *moved += generators.visit_roots(&mut collector, &self.native);
        let drain = |collector: &mut Collector, native: &_| {
            *moved += generators.table.drain(collector, native);
        };
        let dead_code = self.library.trace(&mut collector, &mut self.native, drain);
        generators.table.sweep(generation);
        store.places.follow(&mut collector, |_, _, _| {});
        store.names.sweep(&collector, |name| {
            self.cell_facts
                .get(name.index())
                .is_some_and(CellFacts::is_in_code)
        });
        collector.finish();
        for code in dead_code {
            self.withdraw(&code);
        }
    }
}
