//! Passing control from one overlay to another.

use std::mem::{replace, swap, take};

use corosensei::{Coroutine, CoroutineResult, Yielder};

use super::table::{Envelope, Message, Overlay, PostponedTask, Request};
use crate::engine::System;
use crate::store::{Outcome, Title, Unwind};

impl System {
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
        self.interrupts.pass_to(&mut next.interrupts);
        self.share_break_loop(next);
        next.collect_for_tapes();
    }

    /// Takes the tasks that can be done now that a command has ended.
    pub fn due_tasks(&mut self) -> Vec<PostponedTask> {
        if self.overlays.shared.tasks.is_empty() || !self.overlays.own.is_empty() {
            return Vec::new();
        }
        self.deoptimise_all();
        match self
            .stack
            .bindings
            .iter()
            .all(|binding| binding.name.is_mark())
        {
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
            let stack = self.system.stack.take_idle().expect("it is idle");
            // SAFETY: the box outlasts the coroutine, and is used only while that is suspended.
            Coroutine::with_stack(stack, move |yielder, envelope| unsafe {
                (*system).run_as_overlay(yielder, envelope)
            })
        });
        match activity.resume(envelope) {
            CoroutineResult::Yield(envelope) => envelope,
            CoroutineResult::Return(envelope) => {
                let ended = self.activity.take().expect("it has just run");
                self.system.stack.put_idle(ended.into_stack());
                envelope
            }
        }
    }
}
