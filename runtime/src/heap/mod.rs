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
mod closures;
mod collector;
mod commitment;
mod construct;
mod generators;
mod policy;
pub mod quota;
mod region;
mod registers;
mod sparse;
mod stacks;
mod tags;
mod verifier;
mod wrappers;

use std::io;

use rustc_hash::FxHashMap;

pub use addresses::AddressTable;
pub use collector::{Collector, Generation};
pub use region::Region;
pub use registers::{CALL_CACHE_SIZE, CacheLine, MAX_NAMES, Registers, SharedRegisters};
pub(crate) use stacks::{STACKS_PER_SLAB, StackSizes, Stacks};
pub(crate) use tags::TagStack;
pub(crate) use verifier::require as verify;
pub use wrappers::{MISSES_PER_FILL, WRAPPER_CACHE_SIZE, WrapperLine};

use crate::item::{Header, Item, Object, Pair, Type};
use commitment::Committed;
use policy::Policy;
use wrappers::StrayMarks;

const WORD: usize = size_of::<Item>();

/// Objects of this many words or more stay where they are made.
const LARGE_WORDS: usize = 64 * 1024;

/// Each large object is a mapping, of which a process may have only some 65,000. Any more than
/// this many are made in the nursery, and copied like the rest.
const MOST_LARGE_OBJECTS: usize = 8 << 10;

/// Native code boxes a rare real without testing `heap_end`, and so does deoptimising its
/// frames. This much address space past the end covers what they box between two safepoints.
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
    watch_map: Region,
    stray_marks: StrayMarks,
    committed: Committed,
    /// Whether the remembered set has had no room for a slot since the last collection.
    remembered_set_overflowed: bool,
    edited: Vec<Pair>,
    policy: Policy,
    /// How many collections there have been, and how many there had been after the last major one.
    collections: usize,
    last_major_collection: usize,
    /// How many generators and compiled entries have been made.
    serial_numbers: usize,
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
        registers.nursery_start.set(nursery);
        registers.nursery_size.set(space);
        registers.heap_top.set(nursery);
        registers.remembered_top.set(remembered.start());
        let remembered_limit = remembered.start() + REMEMBERED_LIMIT * WORD;
        registers.remembered_limit.set(remembered_limit);
        let watch_bias = watch_map.start().wrapping_sub(memory.start() / 16);
        registers.watch_bias.set(watch_bias);
        let mut heap = Heap {
            registers,
            old: Space::at(memory.start()),
            spare_start: memory.start() + space,
            young_start: nursery,
            memory,
            large: FxHashMap::default(),
            large_bytes: 0,
            remembered,
            watch_map,
            stray_marks: StrayMarks::default(),
            committed: Committed::default(),
            remembered_set_overflowed: false,
            edited: Vec::new(),
            policy,
            collections: 0,
            last_major_collection: 0,
            serial_numbers: 0,
        };
        heap.commit_at_start()?;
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

    /// The most bytes for something that counts against the heap, but is kept by Rust's allocator.
    pub fn outside_limit(&self) -> usize {
        self.policy.outside_limit
    }

    /// Whether more is kept than the limit or a quota allows, if a major collection has just run.
    pub fn is_full(&self) -> bool {
        self.old_bytes() > self.limit() || self.is_short()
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

    /// How much the nursery may hold, whether or not that is committed.
    fn room(&self) -> usize {
        self.policy.capacity().saturating_sub(self.old_bytes())
    }

    fn set_allocation_limits(&mut self) {
        let working_size = self.commit_working_size(self.policy.nursery_size().min(self.room()));
        self.registers
            .heap_limit
            .set(self.young_start + working_size);
        self.set_heap_end();
    }

    fn set_heap_end(&self) {
        let room = self.room().min(self.allowance());
        self.registers.heap_end.set(self.young_start + room);
    }

    /// Room for `words` words in the nursery, which the caller fills before any safepoint.
    #[inline]
    fn allocate(&mut self, words: usize) -> Allocated<*mut Item> {
        let start = self.registers.heap_top.get();
        let end = start + words * WORD;
        if end > self.registers.heap_limit.get() {
            self.allocate_past_limit(end)?;
        }
        self.registers.heap_top.set(end);
        Ok(start as *mut Item)
    }

    #[cold]
    fn allocate_past_limit(&mut self, end: usize) -> Allocated<()> {
        self.note_past_limit(end)?;
        if end > self.registers.heap_end.get() {
            let committed = self.commit_allowance(end - self.young_start, quota::headroom());
            committed.map_err(|_| self.refusal())?;
            self.set_heap_end();
        }
        Ok(())
    }

    /// Asks for a collection, and fails if the heap's capacity does not reach to `end`.
    fn note_past_limit(&self, end: usize) -> Allocated<()> {
        self.registers
            .allocations_past_limit
            .update(|count| count + 1);
        self.registers.request_attention();
        if end > self.young_start + self.room() {
            return Err(HeapFull);
        }
        Ok(())
    }

    /// For when the operating system has refused memory, some of which garbage may be holding.
    fn refusal(&mut self) -> HeapFull {
        self.request_major();
        HeapFull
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
        if self.large.len() >= MOST_LARGE_OBJECTS {
            return self.allocate(length + 1);
        }
        let bytes = (length + 1) * WORD;
        self.note_past_limit(self.registers.heap_top.get() + bytes)?;
        let memory = quota::can_spare(bytes).then(|| Region::new_committed(bytes).ok());
        let memory = memory.flatten().ok_or_else(|| self.refusal())?;
        let start = memory.start();
        memory.prefer_huge_pages(start..memory.end(), true);
        self.large_bytes += memory.end() - start;
        let reached = false;
        self.large.insert(start, LargeObject { memory, reached });
        self.set_allocation_limits();
        Ok(start as *mut Item)
    }
}
