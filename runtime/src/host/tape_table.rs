//! The tapes that are mounted, and releasing those that no program can reach.
//!
//! A file is an immediate item, so only a major collection can tell that nothing holds it. Tapes
//! take memory and descriptors that the heap does not see, so they call for collections of their
//! own. Numbers are not reused until they wrap, so how a file prints does not depend on collections.

use std::io;

use rustc_hash::{FxHashMap, FxHashSet};

use super::waiting::is_interruption;
use super::{Host, Tape, descriptor_limit, file_fault};
use crate::item::FileId;

/// About the memory that a tape takes when it is not open, and when it is.
const TAPE_BYTES: usize = 256;
const OPEN_TAPE_BYTES: usize = 32 << 10;

/// The least memory that new tapes take between one collection and the next.
const LEAST_BUDGET: usize = 2 << 20;

/// How many failures to write released tapes are kept for the end of the program.
const FAILURE_LIMIT: usize = 100;

const STANDARD_COUNT: usize = 3;

pub(super) struct TapeTable {
    standard: [Tape; STANDARD_COUNT],
    others: FxHashMap<FileId, Tape>,
    /// Those of `others` that only items keep.
    collectable: FxHashSet<FileId>,
    latest: FileId,
    /// Stands for any tape that has gone.
    closed: Tape,
    /// How many tapes, and how many descriptors, call for the next collection.
    most_tapes: usize,
    most_open: usize,
    /// How many descriptors the last collection could not free.
    kept_open: usize,
    collections_wanted: u64,
}

impl TapeTable {
    pub fn new(standard: [Tape; STANDARD_COUNT]) -> TapeTable {
        let mut tapes = TapeTable {
            standard,
            others: FxHashMap::default(),
            collectable: FxHashSet::default(),
            latest: Host::ERRORS,
            closed: Tape::closed(),
            most_tapes: 0,
            most_open: 0,
            kept_open: 0,
            collections_wanted: 0,
        };
        tapes.set_budget(0);
        tapes
    }

    /// A budget in proportion to the heap keeps the cost of collecting constant for each tape.
    fn set_budget(&mut self, heap_bytes: usize) {
        let (bytes, count, open) = (
            heap_bytes.max(LEAST_BUDGET),
            self.others.len(),
            descriptor_limit::open_count(),
        );
        self.kept_open = open;
        self.most_tapes = count + count.max(bytes / TAPE_BYTES);
        self.most_open = open
            + open
                .max(bytes / OPEN_TAPE_BYTES)
                .min(descriptor_limit::room() / 2);
    }

    /// Called when a tape is made or opened.
    pub fn check_budget(&mut self) {
        let open = descriptor_limit::open_count();
        let is_over = open > self.most_open || descriptor_limit::is_nearly_spent();
        // A single one more may be a tape that is opened and closed again and again.
        let has_grown = open > self.kept_open + 1;
        let is_due = self.others.len() > self.most_tapes
            || (is_over && has_grown)
            || descriptor_limit::is_spent();
        self.collections_wanted += u64::from(is_due);
    }

    #[inline]
    fn get_mut(&mut self, id: FileId) -> &mut Tape {
        let standard = self.standard.get_mut(id.0 as usize);
        (standard.or_else(|| self.others.get_mut(&id))).unwrap_or(&mut self.closed)
    }

    /// A tape and standard output, unless they are one.
    pub fn with_output(&mut self, id: FileId) -> Option<[&mut Tape; 2]> {
        let [input, output, errors] = &mut self.standard;
        let tape = match id {
            Host::INPUT => input,
            Host::OUTPUT => return None,
            Host::ERRORS => errors,
            _ => self.others.get_mut(&id).unwrap_or(&mut self.closed),
        };
        Some([tape, output])
    }
}

impl Host {
    /// Mounts `tape` until it is unmounted.
    pub fn mount(&mut self, tape: Tape) -> FileId {
        let tapes = &mut self.tapes;
        loop {
            let next = tapes.latest.0.checked_add(1);
            tapes.latest = FileId(next.unwrap_or(STANDARD_COUNT as u32));
            if !tapes.others.contains_key(&tapes.latest) {
                tapes.others.insert(tapes.latest, tape);
                return tapes.latest;
            }
        }
    }

    /// Mounts `tape` for as long as an item refers to it.
    pub(crate) fn mount_collectable(&mut self, tape: Tape) -> FileId {
        let id = self.mount(tape);
        self.tapes.collectable.insert(id);
        self.tapes.check_budget();
        id
    }

    /// Closes and forgets a tape. If its output is lost, the program hears of that when it ends.
    pub(crate) fn unmount(&mut self, id: FileId) {
        let Some(mut tape) = self.tapes.others.remove(&id) else {
            return;
        };
        let is_worth_keeping =
            |error: &io::Error| !is_interruption(error) && self.failures.len() < FAILURE_LIMIT;
        if let Some(error) = tape.close().err().filter(is_worth_keeping) {
            self.failures.push(file_fault("write", &tape.name, &error));
        }
    }

    /// Whether tapes, which are not in the heap, take less room than its `limit`.
    pub(crate) fn has_room_for_tape(&self, limit: usize) -> bool {
        self.tapes.others.len() < (limit / TAPE_BYTES).min(i32::MAX as usize)
    }

    /// It grows each time that every system which shares these tapes should collect.
    #[inline]
    pub(crate) fn collections_wanted(&self) -> u64 {
        self.tapes.collections_wanted
    }

    /// Unmounts each tape that only items keep and that no longer `is_held`, oldest first.
    pub(crate) fn release_tapes(&mut self, is_held: impl Fn(FileId) -> bool, heap_bytes: usize) {
        let collectable = &mut self.tapes.collectable;
        let mut lost: Vec<FileId> = collectable.extract_if(|&id| !is_held(id)).collect();
        lost.sort_unstable_by_key(|id| id.0);
        lost.into_iter().for_each(|id| self.unmount(id));
        self.forget_idle_writers();
        self.tapes.set_budget(heap_bytes);
    }

    #[inline]
    pub fn tape(&self, id: FileId) -> &Tape {
        let standard = self.tapes.standard.get(id.0 as usize);
        (standard.or_else(|| self.tapes.others.get(&id))).unwrap_or(&self.tapes.closed)
    }

    #[inline]
    pub fn tape_mut(&mut self, id: FileId) -> &mut Tape {
        self.tapes.get_mut(id)
    }
}
