//! Making tapes, and releasing those that no item refers to.
//!
//! Overlays share their tapes but collect their heaps apart. So each keeps the set of files that it
//! may hold, which its major collections prune, and a tape goes when it is in none of the sets.

use rustc_hash::FxHashSet;

use crate::engine::System;
use crate::host::Tape;
use crate::item::FileId;
use crate::store::{Fault, FaultKind, Outcome};

impl System {
    /// An item for `tape`, which stays mounted for as long as that is kept. It may collect.
    pub(crate) fn make_file(&mut self, tape: Tape) -> Outcome {
        self.make_room_for_tape()?;
        let id = self.host.mount_collectable(tape);
        self.store.files.insert(id);
        self.collect_for_tapes();
        Ok(id.into())
    }

    /// It may collect.
    pub(crate) fn make_room_for_tape(&mut self) -> Outcome<()> {
        let has_room = |system: &System| {
            system
                .host
                .has_room_for_tape(system.store.heap.outside_limit())
        };
        if !has_room(self) {
            self.store.heap.request_major();
            self.collect_if_due()?;
        }
        if has_room(self) {
            return Ok(());
        }
        let fault = Fault::new(FaultKind::Heap, "there is no room for another tape");
        Err((fault.help("`--heap SIZE` sets how many there may be")).into())
    }

    /// Asks for a collection, if the tapes have called for one since this system's last.
    #[inline]
    pub(in crate::engine) fn collect_for_tapes(&mut self) {
        if self.overlays.tape_collections != self.host.collections_wanted() {
            self.store.heap.request_major();
        }
    }

    /// After a major collection, which has found that this system holds just these `files`.
    pub(in crate::engine) fn release_tapes(&mut self, files: FxHashSet<FileId>) {
        self.store.files = files;
        self.overlays.tape_collections = self.host.collections_wanted();
        let holders = self.overlays.files_of_others().chain([&self.store.files]);
        let held: FxHashSet<FileId> = holders.flatten().copied().collect();
        (self.host).release_tapes(|id| held.contains(&id), self.store.heap.old_bytes());
    }
}
