//! The overlays that exist, and the messages that pass between them.

use std::collections::BTreeMap;

use corosensei::{Coroutine, Yielder};
use rustc_hash::FxHashSet;

use crate::engine::System;
use crate::engine::stacks::Span;
use crate::item::FileId;
use crate::store::{Fault, FaultKind, Outcome, Title};

/// Makes, in the system that receives it, the outcome of the transfer that is waiting there.
pub type Delivery = Box<dyn FnOnce(&mut System) -> Outcome>;

/// Work for another system, and its reply. It fails only with a GO, RETURN or THROW that ends in
/// that system's own waiting frames, in which case there is no reply.
pub type Request = Box<dyn FnOnce(&mut System) -> Outcome<Delivery>>;

/// Work that needs the main system with no variable bound.
pub type PostponedTask = Box<dyn FnOnce(&mut System) -> Outcome<()>>;

pub enum Message {
    /// Runs on top of whatever the overlay is waiting in, or else on its empty stack.
    Call(Request),
    /// Ends the wait of a suspended overlay.
    Wake(Delivery),
    /// As `Wake`, but it leaves the overlay owing its own reply to the same one as before.
    Reply(Delivery),
}

pub(super) struct Envelope {
    pub(super) from: Title,
    pub(super) to: Title,
    pub(super) message: Message,
}

pub(super) struct Overlay {
    /// `None` while it is idle.
    pub(super) activity: Option<Coroutine<Envelope, Envelope, Envelope, Span>>,
    pub(super) system: Box<System>,
}

impl Drop for Overlay {
    fn drop(&mut self) {
        if let Some(activity) = &mut self.activity {
            // SAFETY: as for a generator, the frames own nothing but memory.
            unsafe { activity.force_reset() };
        }
    }
}

#[derive(Default)]
pub struct Overlays {
    /// This system's title. That of the main one is empty.
    pub(super) own: Title,
    /// The one that gets this one's next reply.
    pub(super) caller: Title,
    pub(super) yielder: Option<*const Yielder<Envelope, Envelope>>,
    /// While it runs commands from another overlay's file: how many files of commands are running.
    pub compiling_depth: Option<usize>,
    /// How many collections the tapes had called for, at this system's last major one.
    pub(super) tape_collections: u64,
    pub(super) shared: Shared,
}

#[derive(Default)]
pub(super) struct Shared {
    /// All but the main one. The one that is running has been taken out of its entry.
    pub(super) table: BTreeMap<Title, Option<Overlay>>,
    /// While another is running: the files that the main one may hold.
    pub(super) main_files: FxHashSet<FileId>,
    pub(super) tasks: Vec<PostponedTask>,
    /// Where the next commands are to go, once an overlay has stopped running them.
    redirection: Option<Title>,
}

impl Overlays {
    pub fn titles(&self) -> Vec<Title> {
        self.shared.table.keys().cloned().collect()
    }

    pub fn has(&self, title: &str) -> bool {
        title.is_empty() || self.shared.table.contains_key(title)
    }

    pub fn is_own(&self, title: &str) -> bool {
        *self.own == *title
    }

    pub fn add(&mut self, title: Title, mut system: Box<System>) {
        system.overlays.own = title.clone();
        let activity = None;
        (self.shared.table).insert(title, Some(Overlay { activity, system }));
    }

    /// Forgets an overlay other than the running one, and all that it was doing.
    pub fn remove(&mut self, title: &str) {
        assert!(!self.is_own(title));
        self.shared.table.remove(title);
    }

    /// Whether the overlay is running, or is waiting in a transfer.
    pub fn is_active(&self, title: &str) -> bool {
        self.has(title) && self.idle(title).is_err()
    }

    /// The system of an overlay that has nothing on its stack.
    pub fn idle(&self, title: &str) -> Outcome<&System> {
        let state = match self.shared.table.get(title) {
            Some(Some(overlay)) if overlay.activity.is_none() => return Ok(&overlay.system),
            Some(Some(_)) => "suspended",
            _ => "running",
        };
        let message = format!("the overlay {title} is {state}");
        Err(Fault::new(FaultKind::Control, message).into())
    }

    /// The files that each system which is not running may hold.
    pub(super) fn files_of_others(&self) -> impl Iterator<Item = &FxHashSet<FileId>> {
        let others = self.shared.table.values().flatten();
        (others.map(|overlay| &overlay.system.store.files)).chain([&self.shared.main_files])
    }

    /// Has `task` done at the end of the first command that leaves no variable bound.
    pub fn postpone(&mut self, task: PostponedTask) {
        self.shared.tasks.push(task);
    }

    pub fn redirection(&mut self) -> &mut Option<Title> {
        &mut self.shared.redirection
    }
}
