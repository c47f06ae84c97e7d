//! Overlays: other systems, which take turns with the main one as coroutines.
//!
//! Each has its own names, heap, stacks and native code, and no item passes between two of them.
//! What they share, such as the files, belongs to whichever is running, and moves with control.
//! Every transfer goes by way of the main system, which resumes the overlay that it is meant for.

use std::collections::BTreeMap;
use std::io;
use std::mem::{replace, swap, take};

use corosensei::{Coroutine, CoroutineResult, Yielder};
use rustc_hash::FxHashSet;

use super::stacks::Span;
use super::{System, boot};
use crate::host::{Host, Tape};
use crate::item::FileId;
use crate::store::{Fault, FaultKind, Outcome, Title, Unwind};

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

struct Envelope {
    from: Title,
    to: Title,
    message: Message,
}

struct Overlay {
    /// `None` while it is idle.
    activity: Option<Coroutine<Envelope, Envelope, Envelope, Span>>,
    system: Box<System>,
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
    own: Title,
    /// The one that gets this one's next reply.
    caller: Title,
    yielder: Option<*const Yielder<Envelope, Envelope>>,
    /// While it runs commands from another overlay's file: how many files of commands are running.
    pub compiling_depth: Option<usize>,
    /// How many collections the tapes had called for, at this system's last major one.
    pub(super) tape_collections: u64,
    shared: Shared,
}

#[derive(Default)]
struct Shared {
    /// All but the main one. The one that is running has been taken out of its entry.
    table: BTreeMap<Title, Option<Overlay>>,
    /// While another is running: the files that the main one may hold.
    main_files: FxHashSet<FileId>,
    tasks: Vec<PostponedTask>,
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

    pub fn redirection(&mut self) -> &mut Option<Title> {
        &mut self.shared.redirection
    }
}

impl System {
    /// A system that could be an overlay of this one.
    pub fn boot_overlay(&self) -> Outcome<Box<System>> {
        let input = Tape::reading("nothing", io::empty());
        let host = Host::new(input, Tape::writing("nothing", io::sink(), false));
        let mut system = boot(self.language(), self.options.clone(), host).map_err(|_| {
            let help = match self.store.heap.is_under_quota() {
                true => "all overlays share what `ulimit` and the machine allow the process",
                false => "with a smaller `--heap SIZE`, each takes less",
            };
            Fault::new(FaultKind::Heap, "there is no room for another overlay").help(help)
        })?;
        if let Some(compiler) = self.sibling_compiler() {
            system.set_compiler(compiler);
        }
        Ok(system)
    }

    /// Gives control to the overlay `to`, which exists, and waits until it comes back. Meanwhile
    /// this system may be given requests, so it may collect.
    pub fn transfer(&mut self, to: Title, message: Message) -> Outcome {
        let from = self.overlays.own.clone();
        let mut envelope = Envelope { from, to, message };
        loop {
            let decks = self.host.decks.clone();
            let Envelope { from, message, .. } = self.post(envelope);
            self.host.decks = decks;
            envelope = match message {
                Message::Call(request) => self.serve(from, request)?,
                Message::Reply(delivery) => return delivery(self),
                Message::Wake(delivery) => {
                    if from != self.overlays.own {
                        self.overlays.caller = from;
                    }
                    return delivery(self);
                }
            };
        }
    }

    fn serve(&mut self, caller: Title, request: Request) -> Outcome<Envelope> {
        let outer = replace(&mut self.overlays.caller, caller);
        let reply = request(self);
        Ok(Envelope {
            from: self.overlays.own.clone(),
            to: replace(&mut self.overlays.caller, outer),
            message: Message::Reply(reply?),
        })
    }

    /// Sends `envelope`, and gives the next that comes for this system.
    fn post(&mut self, mut envelope: Envelope) -> Envelope {
        if let Some(yielder) = self.overlays.yielder {
            // The main system changes this one while it waits.
            std::hint::black_box(&mut *self);
            // SAFETY: the yielder is at the base of this system's stack, which is in use.
            return unsafe { &*yielder }.suspend(envelope);
        }
        // A reply that its overlay no longer waits for comes here.
        while !envelope.to.is_empty()
            && (matches!(envelope.message, Message::Call(_))
                || self.overlays.is_active(&envelope.to))
        {
            let title = envelope.to.clone();
            let entry = self.overlays.shared.table.get_mut(&title);
            let mut overlay = entry.and_then(Option::take).expect("only this one runs");
            swap(&mut self.store.files, &mut self.overlays.shared.main_files);
            self.hand_over(&mut overlay.system);
            envelope = overlay.run(envelope);
            overlay.system.hand_over(self);
            swap(&mut self.store.files, &mut self.overlays.shared.main_files);
            self.overlays.shared.table.insert(title, Some(overlay));
        }
        envelope
    }

    fn hand_over(&mut self, next: &mut System) {
        swap(&mut self.host, &mut next.host);
        swap(&mut self.store.sources, &mut next.store.sources);
        swap(&mut self.statistics, &mut next.statistics);
        swap(&mut self.overlays.shared, &mut next.overlays.shared);
        self.pass_interrupts_to(next);
        self.share_break_loop(next);
        next.collect_for_tapes();
    }

    /// Has `task` done at the end of the first command that leaves no variable bound.
    pub fn postpone(&mut self, task: PostponedTask) {
        self.overlays.shared.tasks.push(task);
    }

    /// Takes the tasks that can be done now that a command has ended.
    pub fn due_tasks(&mut self) -> Vec<PostponedTask> {
        if self.overlays.shared.tasks.is_empty() || !self.overlays.own.is_empty() {
            return Vec::new();
        }
        self.deoptimise_all();
        match self.bindings.iter().all(|binding| binding.name.is_mark()) {
            true => take(&mut self.overlays.shared.tasks),
            false => Vec::new(),
        }
    }
}

impl Overlay {
    /// Gives it `envelope`, and runs it until it sends one.
    fn run(&mut self, envelope: Envelope) -> Envelope {
        let system = &raw mut *self.system;
        let activity = self.activity.get_or_insert_with(|| {
            let stack = self.system.idle_stack.take().expect("it is idle");
            // SAFETY: the box outlasts the coroutine, and is used only while that is suspended.
            Coroutine::with_stack(stack, move |yielder, envelope| unsafe {
                (*system).run_as_overlay(yielder, envelope)
            })
        });
        match activity.resume(envelope) {
            CoroutineResult::Yield(envelope) => envelope,
            CoroutineResult::Return(envelope) => {
                self.system.idle_stack = self.activity.take().map(Coroutine::into_stack);
                envelope
            }
        }
    }
}

impl System {
    fn run_as_overlay(
        &mut self,
        yielder: &Yielder<Envelope, Envelope>,
        envelope: Envelope,
    ) -> Envelope {
        let Message::Call(request) = envelope.message else {
            unreachable!("an idle overlay gets only calls");
        };
        self.overlays.yielder = Some(yielder);
        let reply: Result<Envelope, Unwind> = self.serve(envelope.from, request);
        self.release_stacks();
        reply.expect("no frames were waiting")
    }
}
