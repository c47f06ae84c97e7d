//! When to collect, and how much.

use super::quota::{headroom, quota};
use super::{Generation, Heap};

const MEGABYTE: usize = 1 << 20;

/// Small enough to stay in the processor's caches.
const LEAST_NURSERY: usize = 2 * MEGABYTE;

/// The most that the nursery grows in order to give its objects time to die.
const PATIENT_NURSERY: usize = 16 * MEGABYTE;

const LEAST_OLD_BUDGET: usize = 12 * MEGABYTE;

/// What a command may allocate even in a heap that is crammed, and what all such may keep.
const COMMAND_GRACE: usize = MEGABYTE;
const MOST_GRACE: usize = 256 * MEGABYTE;

/// Under stress, each allocation pays for verifying this much of the heap.
const VERIFIED_BYTES: usize = 32 << 10;

pub(super) struct Policy {
    pub limit: usize,
    pub outside_limit: usize,
    pub stress: Option<usize>,
    nursery: usize,
    grace: usize,
    /// The size of the old generation at which it is next collected.
    old_budget: usize,
    minors_since_major: usize,
    major_requested: bool,
}

impl Policy {
    pub fn new(limit: usize, stress: Option<usize>) -> Policy {
        Policy {
            limit,
            outside_limit: quota().map_or(limit, |quota| limit.min(quota / 6)),
            stress,
            nursery: LEAST_NURSERY,
            grace: 0,
            old_budget: LEAST_OLD_BUDGET.min(limit),
            minors_since_major: 0,
            major_requested: false,
        }
    }

    /// Live data and garbage together never pass this.
    pub fn capacity(&self) -> usize {
        2 * self.limit + PATIENT_NURSERY + self.grace
    }

    pub fn nursery_size(&self) -> usize {
        match self.stress {
            Some(_) => 0,
            None => self.nursery.min(self.limit / 4),
        }
    }

    /// A nursery in proportion to the roots keeps the cost of scanning a deep stack constant for
    /// each byte allocated, with no barrier on returns.
    pub fn after_minor(&mut self, survived: usize, root_bytes: usize) {
        self.minors_since_major += 1;
        let wanted = (survived * 32).clamp(LEAST_NURSERY, PATIENT_NURSERY);
        self.nursery = wanted.max(root_bytes * 4).max(self.nursery / 8 * 7);
    }

    /// Makes the nursery small again, if it has grown for the roots, and says whether it had.
    pub fn forget_roots(&mut self) -> bool {
        let had_grown = self.nursery > PATIENT_NURSERY;
        if had_grown {
            self.nursery = LEAST_NURSERY;
        }
        had_grown
    }

    pub fn after_major(&mut self, live: usize, root_bytes: usize) {
        self.minors_since_major = 0;
        self.major_requested = false;
        let budget = (live * 2 + root_bytes).max(LEAST_OLD_BUDGET);
        // Near the limit, leave some room, or every collection would be a major one.
        self.old_budget = budget.min(self.limit.max(live + self.limit / 16));
    }
}

impl Heap {
    /// Asks that the whole heap be collected at the next safepoint.
    pub fn request_major(&mut self) {
        self.policy.major_requested = true;
        self.registers.request_attention();
    }

    /// Asks for a collection at the next safepoint, as if the nursery were full.
    pub fn request_minor(&mut self) {
        self.registers.heap_limit.set(0);
        self.registers.request_attention();
    }

    /// A program that goes on after the heap is full can fill it to the brim. This lets the next
    /// command be read all the same, and finds out whether the last one has let the data go.
    pub fn make_room_for_command(&mut self) {
        self.policy.grace = 0;
        let shortfall = (self.old_bytes() + COMMAND_GRACE).saturating_sub(self.policy.capacity());
        self.policy.grace = shortfall.min(MOST_GRACE);
        let (was_full, wanted) = (self.is_full(), self.young().used() + COMMAND_GRACE);
        if self.allowance() < wanted {
            // Under a quota the grace comes out of the headroom, for as long as half of that is left.
            let _ = self.commit_allowance(wanted, headroom() / 2);
        }
        self.set_allocation_limits();
        if was_full {
            self.request_major();
        }
    }

    /// Under stress the verifier checks every major collection, and the minor ones of a small heap.
    pub(super) fn is_worth_verifying(&self, generation: Generation) -> bool {
        let stress = self
            .policy
            .stress
            .filter(|_| !self.remembered_set_overflowed);
        stress.is_some_and(|allocations| {
            generation == Generation::Major || self.old_bytes() / VERIFIED_BYTES < allocations
        })
    }

    /// The collection that is due, if one is.
    pub fn collection_due(&self) -> Option<Generation> {
        let (registers, policy) = (&self.registers, &self.policy);
        if policy.major_requested || self.old_bytes() > policy.old_budget {
            return Some(Generation::Major);
        }
        let nursery_full = match policy.stress {
            Some(allocations) => registers.allocations_past_limit.get() >= allocations,
            None => registers.heap_top.get() > registers.heap_limit.get(),
        };
        let remembered_full = registers.remembered_top.get() > registers.remembered_limit.get();
        // Stress moves the old objects too, as often as their number allows.
        let stress_old =
            policy.stress.is_some() && policy.minors_since_major > self.old.used() / 4096;
        let generation = if stress_old {
            Generation::Major
        } else {
            Generation::Minor
        };
        (nursery_full || remembered_full).then_some(generation)
    }
}
