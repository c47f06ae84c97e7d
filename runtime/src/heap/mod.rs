//! The heap: a nursery, two old spaces used in turn, and large objects that stay where they are.
//!
//! Allocation never collects. The nursery is reserved far beyond its working size, and an
//! allocation that passes that size only asks for attention. The collection comes at the next
//! safepoint, where every live item is in a root. So a built-in, or a stretch of native code,
//! allocates as often as it likes and spills nothing.

mod addresses;
mod barrier;
mod blocks;
mod chains;
mod collector;
mod construct;
mod generators;
mod policy;
mod region;
mod registers;
mod verifier;

use std::io;

use rustc_hash::FxHashMap;

pub use addresses::AddressTable;
pub use collector::{Collector, Generation};
pub use region::{Region, prefer_huge_pages};
pub use registers::{CALL_CACHE_SIZE, CacheLine, MAX_NAMES, Registers, SharedRegisters};
pub(crate) use verifier::require as verify;

use crate::item::{Header, Item, Object, Pair, Type};
use policy::Policy;

const WORD: usize = size_of::<Item>();

/// Objects of this many words or more are never copied.
const LARGE_WORDS: usize = 64 * 1024;

/// Native code boxes a rare real without testing `heap_end`. This much room past the end covers
/// what it can box between two safepoints.
const NURSERY_SLACK: usize = 8 << 30;

/// How many stores the write barrier records before it asks for a collection.
const REMEMBERED_LIMIT: usize = 1 << 18;

/// The heap cannot hold what was asked of it.
#[derive(Debug)]
pub struct HeapFull;

pub type Allocated<T> = Result<T, HeapFull>;

/// Memory that is filled from its start.
#[derive(Clone, Copy)]
struct Space {
    start: usize,
    top: usize,
}

impl Space {
    fn at(start: usize) -> Space {
        Space { start, top: start }
    }

    fn used(self) -> usize {
        self.top - self.start
    }
}

struct LargeObject {
    memory: Region,
    reached: bool,
}

pub struct Heap {
    registers: SharedRegisters,
    /// Both old spaces, then the nursery.
    memory: Region,
    old: Space,
    spare_start: usize,
    /// Where the nursery's contents begin. Under stress it creeps, so that stale items stay stale.
    young_start: usize,
    large: FxHashMap<usize, LargeObject>,
    large_bytes: usize,
    remembered: Region,
    /// A byte for every 16 of `memory`: see `barrier`.
    _watch_map: Region,
    edited: Vec<Pair>,
    policy: Policy,
    /// How many collections there have been, and how many there had been after the last major one.
    collections: usize,
    last_major_collection: usize,
}

impl Heap {
    /// A heap for at most `limit` bytes of live data. With `stress`, that many allocations ask
    /// for a collection.
    pub fn new(
        registers: SharedRegisters,
        limit: usize,
        stress: Option<usize>,
    ) -> io::Result<Heap> {
        let policy = Policy::new(limit, stress);
        let space = (policy.capacity() + NURSERY_SLACK).next_multiple_of(2 << 20);
        let memory = Region::reserve(3 * space)?;
        let watch_map = Region::reserve(3 * space / 16 + 1)?;
        let remembered = Region::reserve(space)?;
        let nursery = memory.start() + 2 * space;
        for start in [memory.start(), memory.start() + space, nursery] {
            // A small program stays within the first ordinary pages.
            prefer_huge_pages(start + (1 << 20)..start + space);
        }
        registers.nursery_start.set(nursery);
        registers.nursery_size.set(space);
        registers.heap_top.set(nursery);
        registers.remembered_top.set(remembered.start());
        let remembered_limit = remembered.start() + REMEMBERED_LIMIT * WORD;
        registers.remembered_limit.set(remembered_limit);
        let watch_bias = watch_map.start().wrapping_sub(memory.start() / 16);
        registers.watch_bias.set(watch_bias);
        let heap = Heap {
            registers,
            old: Space::at(memory.start()),
            spare_start: memory.start() + space,
            young_start: nursery,
            memory,
            large: FxHashMap::default(),
            large_bytes: 0,
            remembered,
            _watch_map: watch_map,
            edited: Vec::new(),
            policy,
            collections: 0,
            last_major_collection: 0,
        };
        heap.set_allocation_limits();
        Ok(heap)
    }

    #[inline]
    pub fn registers(&self) -> &SharedRegisters {
        &self.registers
    }

    /// The most live data that the heap may hold, in bytes.
    pub fn limit(&self) -> usize {
        self.policy.limit
    }

    /// The bytes outside the nursery, live or not.
    pub fn old_bytes(&self) -> usize {
        self.old.used() + self.large_bytes
    }

    fn young(&self) -> Space {
        Space {
            start: self.young_start,
            top: self.registers.heap_top.get(),
        }
    }

    fn set_allocation_limits(&self) {
        let room = self.policy.capacity().saturating_sub(self.old_bytes());
        self.registers.heap_end.set(self.young_start + room);
        let working_size = self.policy.nursery_size().min(room);
        self.registers
            .heap_limit
            .set(self.young_start + working_size);
    }

    /// Room for `words` words in the nursery, which the caller fills before any safepoint.
    #[inline]
    fn allocate(&mut self, words: usize) -> Allocated<*mut Item> {
        let start = self.registers.heap_top.get();
        let end = start + words * WORD;
        if end > self.registers.heap_limit.get() {
            self.overdraw(end)?;
        }
        self.registers.heap_top.set(end);
        Ok(start as *mut Item)
    }

    #[cold]
    fn overdraw(&self, end: usize) -> Allocated<()> {
        self.registers.overdrafts.update(|count| count + 1);
        self.registers.request_attention();
        if end > self.registers.heap_end.get() {
            return Err(HeapFull);
        }
        Ok(())
    }

    /// An object whose `length` words of contents the caller fills before any safepoint.
    #[inline]
    fn allocate_object(&mut self, kind: Type, length: usize) -> Allocated<Object> {
        let address = if length < LARGE_WORDS {
            self.allocate(length + 1)?
        } else {
            self.allocate_large(length)?
        };
        // SAFETY: the address is of `length + 1` fresh words.
        unsafe { address.write(Item::from_bits(Header::new(kind, length).bits())) };
        Ok(Object::at(address))
    }

    #[cold]
    fn allocate_large(&mut self, length: usize) -> Allocated<*mut Item> {
        if length > Header::MAX_LENGTH || length * WORD > self.limit() {
            return Err(HeapFull);
        }
        let bytes = (length + 1) * WORD;
        self.overdraw(self.registers.heap_top.get() + bytes)?;
        let memory = Region::reserve(bytes).map_err(|_| HeapFull)?;
        let start = memory.start();
        prefer_huge_pages(start..memory.end());
        self.large_bytes += memory.end() - start;
        let reached = false;
        self.large.insert(start, LargeObject { memory, reached });
        self.set_allocation_limits();
        Ok(start as *mut Item)
    }
}
