//! A collection of the whole system: every kind of root, and everything that is held weakly.

use super::System;
use crate::heap::{Collector, Generation, HeapFull};
use crate::host::Host;
use crate::store::{Outcome, Unwind};

impl System {
    /// It is only for a safepoint. It fails if more is left than the heap may hold.
    pub(in crate::engine) fn collect_if_due(&mut self) -> Outcome<()> {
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
        let store = &mut self.store;
        let mut collector = Collector::begin(&mut store.heap, generation, store.names.count());
        store.names.trace(&mut collector);
        let mut moved = self.stack.trace(&mut collector);
        let code_map = &mut self.stack.native.code;
        self.traces.visit_roots(&mut collector);
        self.handles.visit_roots(&mut collector);
        moved += self.generators.visit_roots(&mut collector, code_map);
        self.conversions.visit_roots(&mut collector);
        // Suspended stacks, conversions and code blocks are each kept only if something else is
        // reached, and each can lead to more of the others.
        let dead_code = self.code_cache.trace(&mut collector, |collector| {
            loop {
                moved += self.generators.drain(collector, code_map);
                if !self.conversions.trace_reached(collector) {
                    break;
                }
            }
        });
        self.statistics.native_roots_moved += moved;
        if generation == Generation::Major {
            code_map.sweep();
        }
        self.conversions.sweep(&mut collector);
        self.generators.sweep(generation, collector.heap());
        store.places.follow(&mut collector, |_, _, _| {});
        store.names.sweep(&collector, |name| {
            self.assumptions.is_in_code(name) || self.builtins.original(name).is_some()
        });
        let files = collector.take_files();
        collector.finish();
        if let Some(files) = files {
            self.release_tapes(files);
        }
        for code in dead_code {
            self.assumptions.remove_block(&code);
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
