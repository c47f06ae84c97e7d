//! Cheney's copying collector, for the nursery alone or for the whole heap.
//!
//! Survivors are copied to the top of an old space, and the copies are then scanned in order, so
//! there is no recursion. The scan needs no boundaries: a word is either an item or a header, and
//! a header of raw contents says how many words to skip. Whatever survives once is old.
//!
//! It guarantees that everything reachable from the roots is kept, and that every root and slot
//! then holds the new address. That rests on three things that the rest of the runtime promises:
//!
//! - It runs only at a safepoint, where each live item is in a root and each object is filled in.
//!   Allocation never collects, so code between safepoints may hold bare addresses.
//! - The write barrier remembers each old slot that is given a young item. So a minor collection
//!   need not scan the old space, and after one the nursery is empty and nothing need be remembered.
//! - Room for every survivor is set aside before the objects are made, so it cannot fail half way.
//!
//! A moved object leaves its new address behind, so sharing and cycles are kept, and a weak table
//! can ask after its keys until [`Collector::finish`].

use std::cell::Cell;
use std::ops::Range;

use rustc_hash::FxHashSet;

use super::verifier::Census;
use super::{Heap, Space, WORD};
use crate::item::{FileId, Header, Item, Name, Object, Pair, Type};

/// Under stress, freed words become a pair at an address that no process can read.
const POISON: Item = Item::from_bits(0xDEAD_DEAD_DEAD_DEA1);

/// Freed memory up to this size is kept for the next round, not given back.
const KEPT_BYTES: usize = 16 << 20;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Generation {
    Minor,
    Major,
}

/// A collection in progress. Visit every root, `drain`, ask about weak items, then `finish`.
pub struct Collector<'heap> {
    heap: &'heap mut Heap,
    generation: Generation,
    to: Space,
    scanned: usize,
    large_to_scan: Vec<Object>,
    /// For a major collection: by index, the names that something refers to.
    names_reached: Vec<bool>,
    /// For a major collection: the files that something refers to.
    files_reached: FxHashSet<FileId>,
    /// The numbers in the stack handles that have been kept, and not yet reported.
    stack_handles: Vec<usize>,
    roots: usize,
    /// Under stress: the heap as it was, by which to check each root.
    census: Option<Box<Census>>,
}

impl<'heap> Collector<'heap> {
    pub fn begin(heap: &'heap mut Heap, generation: Generation, names: usize) -> Self {
        debug_assert!(heap.edited.is_empty(), "edits are dealt with first");
        let (to, names_reached) = match generation {
            Generation::Minor => (heap.old, Vec::new()),
            Generation::Major => (Space::at(heap.spare_start), vec![false; names]),
        };
        let census =
            (heap.is_worth_verifying(generation)).then(|| Census::take(heap, names).into());
        let remembered = heap.remembered_slots();
        heap.registers.remembered_top.set(heap.remembered.start());
        let mut collector = Collector {
            heap,
            generation,
            to,
            scanned: to.top,
            large_to_scan: Vec::new(),
            names_reached,
            files_reached: FxHashSet::default(),
            stack_handles: Vec::new(),
            roots: 0,
            census,
        };
        if generation == Generation::Minor {
            for address in remembered {
                // SAFETY: it is that of a slot of an old object, which stays put.
                let slot = unsafe { &*(address as *const Cell<Item>) };
                slot.set(collector.forward(slot.get()));
            }
        }
        collector
    }

    pub fn generation(&self) -> Generation {
        self.generation
    }

    /// Whether the heap verifier is checking this collection.
    pub fn is_verified(&self) -> bool {
        self.census.is_some()
    }

    /// The addresses of what has been copied so far.
    fn copies(&self) -> Range<usize> {
        match self.generation {
            Generation::Minor => self.heap.old.top..self.to.top,
            Generation::Major => self.to.start..self.to.top,
        }
    }

    /// Keeps what `root` holds, and updates it.
    #[inline]
    pub fn visit(&mut self, root: &Cell<Item>) {
        self.roots += 1;
        if let Some(census) = &self.census {
            census.check_root(root.get(), self.copies());
        }
        root.set(self.forward(root.get()));
    }

    #[inline]
    pub fn visit_mut(&mut self, root: &mut Item) {
        self.visit(Cell::from_mut(root));
    }

    /// Counts work on the roots that visited nothing, such as walking a native frame.
    #[inline]
    pub fn charge(&mut self, words: usize) {
        self.roots += words;
    }

    #[inline(always)]
    fn forward(&mut self, item: Item) -> Item {
        if self.heap.is_young(item) {
            return self.evacuate(item);
        }
        if self.generation == Generation::Major {
            if self.is_old(item) {
                return self.evacuate(item);
            } else if let Some(name) = item.as_name() {
                self.names_reached[name.index()] = true;
            } else if let Some(object) = item.as_object() {
                self.reach_large(object);
            } else if let Some(file) = item.as_file() {
                self.reach_file(file);
            }
        }
        item
    }

    #[inline(always)]
    fn is_old(&self, item: Item) -> bool {
        let old = self.heap.old;
        item.is_pointer() && (item.bits() as usize).wrapping_sub(old.start) < old.used()
    }

    #[inline(always)]
    fn evacuate(&mut self, item: Item) -> Item {
        let copy = self.to.top as *mut Item;
        if let Some(pair) = item.as_pair() {
            if pair.head() == Item::MOVED {
                return pair.tail();
            }
            let moved = Pair::at(copy).item();
            self.to.top += 2 * WORD;
            // SAFETY: an old space has room for everything in the heap, and the original is dead.
            unsafe {
                let original = pair.address().cast::<[Item; 2]>();
                copy.cast::<[Item; 2]>()
                    .write(original.replace([Item::MOVED, moved]));
            }
            return moved;
        }
        let object = item.as_object().expect("a pointer is a pair or an object");
        // The header of an object that has been moved is replaced by the new object.
        let first_word = Item::from_bits(object.header().bits());
        let Some(header) = Header::from_word(first_word) else {
            return first_word;
        };
        let (moved, words) = (Object::at(copy).item(), header.length() + 1);
        self.to.top += words * WORD;
        // SAFETY: as for a pair.
        unsafe {
            copy.copy_from_nonoverlapping(object.address(), words);
            object.address().write(moved);
        }
        moved
    }

    #[inline(never)]
    fn reach_large(&mut self, object: Object) {
        if let Some(large) = self.heap.large.get_mut(&(object.address() as usize))
            && !std::mem::replace(&mut large.reached, true)
            && object.header().kind().holds_items()
        {
            self.large_to_scan.push(object);
        }
    }

    #[cold]
    fn reach_file(&mut self, file: FileId) {
        self.files_reached.insert(file);
    }

    /// Keeps everything that the roots visited so far lead to.
    pub fn drain(&mut self) {
        loop {
            let mut next = self.scanned;
            while next < self.to.top {
                // SAFETY: the words below the top have been copied here.
                let slot = unsafe { &*(next as *const Cell<Item>) };
                next += WORD;
                if slot.get().as_small().is_some() {
                    continue;
                }
                match Header::from_word(slot.get()) {
                    None => slot.set(self.forward(slot.get())),
                    Some(header) if header.kind().holds_items() => {}
                    Some(raw) => {
                        if raw.kind() == Type::STACK_HANDLE {
                            // SAFETY: a stack handle's one word follows its header.
                            self.stack_handles.push(unsafe { *(next as *const usize) });
                        }
                        next += raw.length() * WORD;
                    }
                }
            }
            self.scanned = next;
            let Some(large) = self.large_to_scan.pop() else {
                return;
            };
            for index in 0..large.header().length() {
                let forwarded = self.forward(large.field(index));
                // SAFETY: the index is within the object, which does not move.
                unsafe { large.contents().add(index).write(forwarded) };
            }
        }
    }

    /// Drains, and gives the number in a stack handle that has been kept, each one once.
    pub fn drain_to_stack_handle(&mut self) -> Option<usize> {
        self.drain();
        self.stack_handles.pop()
    }

    /// Where `pair` is now, if the roots visited so far have kept it.
    pub fn survivor(&self, pair: Pair) -> Option<Pair> {
        let major = self.generation == Generation::Major;
        if self.heap.is_young(pair.item()) || (major && self.is_old(pair.item())) {
            pair.tail().as_pair().filter(|_| pair.head() == Item::MOVED)
        } else {
            Some(pair)
        }
    }

    /// Whether anything refers to `name`. Only a major collection can say no.
    pub fn reached_name(&self, name: Name) -> bool {
        self.names_reached.get(name.index()) != Some(&false)
    }

    /// The files that anything refers to. Only a major collection can tell.
    pub fn take_files(&mut self) -> Option<FxHashSet<FileId>> {
        (self.generation == Generation::Major).then(|| std::mem::take(&mut self.files_reached))
    }

    pub fn heap(&mut self) -> &mut Heap {
        self.heap
    }

    /// Frees everything that was not kept.
    pub fn finish(self) {
        let heap = self.heap;
        let root_bytes = self.roots * WORD;
        let nursery = heap.registers.nursery_start.get();
        let young = heap.young();
        let from = std::mem::replace(&mut heap.old, self.to);
        heap.collections += 1;
        heap.empty_wrapper_cache();
        if std::mem::take(&mut heap.stray_marks.young) {
            heap.wipe_marks(young);
        }
        match self.generation {
            Generation::Minor => heap.policy.after_minor(self.to.top - from.top, root_bytes),
            Generation::Major => {
                heap.last_major_collection = heap.collections;
                heap.spare_start = from.start;
                if std::mem::take(&mut heap.stray_marks.old) {
                    heap.wipe_marks(from);
                }
                heap.free(from, KEPT_BYTES);
                heap.large
                    .retain(|_, large| std::mem::take(&mut large.reached));
                let sizes = heap
                    .large
                    .values()
                    .map(|large| large.memory.end() - large.memory.start());
                heap.large_bytes = sizes.sum();
                heap.policy.after_major(heap.old_bytes(), root_bytes);
            }
        }
        // The next round will end a little past the working size too.
        heap.free(young, KEPT_BYTES + heap.policy.nursery_size());
        let creep = heap.policy.stress.is_some() && young.top - nursery < 1 << 20;
        heap.young_start = if creep { young.top } else { nursery };
        heap.registers.heap_top.set(heap.young_start);
        heap.registers.allocations_past_limit.set(0);
        heap.remembered_set_overflowed = false;
        if self.generation == Generation::Major {
            heap.decommit_surplus();
        }
        heap.set_allocation_limits();
        if heap.is_short() && self.generation == Generation::Minor {
            heap.request_major();
        }
    }
}

impl Heap {
    /// Gives back what the nursery grew by for the sake of a deep stack, which has gone.
    pub(crate) fn shrink_nursery(&mut self) {
        if self.policy.forget_roots() {
            let young = self.young();
            let end = self.registers.nursery_start.get() + self.registers.nursery_size.get();
            // SAFETY: nothing lies past the top of the nursery.
            unsafe { self.memory.release(young.top..end) };
            self.request_major();
        }
    }

    fn free(&self, space: Space, kept_bytes: usize) {
        if self.policy.stress.is_some() {
            let (start, words) = (space.start as *mut Item, space.used() / WORD);
            // SAFETY: everything live has been copied out of the space.
            unsafe { std::slice::from_raw_parts_mut(start, words) }.fill(POISON);
        } else {
            // SAFETY: as above.
            unsafe { self.memory.release(space.start + kept_bytes..space.top) };
        }
    }
}
