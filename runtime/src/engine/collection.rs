//! A collection of the whole system: every kind of root, and everything that is held weakly.

use super::System;
use super::assumptions::CellFacts;
use crate::heap::{Collector, Generation, HeapFull};
use crate::host::Host;
use crate::store::{Outcome, Unwind};

impl System {
    /// It is only for a safepoint. It fails if more is left than the heap may hold.
    pub(super) fn collect_if_due(&mut self) -> Outcome<()> {
        let Some(generation) = self.store.heap.collection_due() else {
            return Ok(());
        };
        let allocated = self.bytes_allocated();
        self.collect(generation);
        self.allocation_bias = allocated.wrapping_sub(self.heap_extent());
        if self.announces_collections {
            self.announce_collection(generation)?;
        }
        if generation == Generation::Major && self.store.heap.is_full() {
            return Err(HeapFull.into());
        }
        Ok(())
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
        let conversions = &mut self.conversions;
        conversions.visit_roots(&mut collector);
        let drain = |collector: &mut Collector, native: &_| loop {
            *moved += generators.table.drain(collector, native);
            if !conversions.trace_reached(collector) {
                break;
            }
        };
        let dead_code = self.library.trace(&mut collector, &mut self.native, drain);
        conversions.sweep(&mut collector);
        generators.table.sweep(generation, collector.heap());
        store.places.follow(&mut collector, |_, _, _| {});
        store.names.sweep(&collector, |name| {
            self.cell_facts
                .get(name.index())
                .is_some_and(CellFacts::is_in_code)
        });
        let files = collector.take_files();
        collector.finish();
        if let Some(files) = files {
            self.release_tapes(files);
        }
        for code in dead_code {
            self.withdraw(&code);
        }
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
}
