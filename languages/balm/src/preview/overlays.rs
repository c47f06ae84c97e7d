//! Following COMPILETO. Each overlay has a system of its own in the build, as it has in a run.

use std::collections::BTreeMap;
use std::mem::swap;

use balm_runtime::engine::{System, boot_overlay};
use balm_runtime::executive::in_main_nameset;
use balm_runtime::store::{Outcome, Transfer};

use super::reading::Reading;
use super::space::Space;

pub struct Overlay {
    pub system: Box<System>,
    pub space: Space,
}

#[derive(Default)]
pub struct Overlays {
    pub idle: BTreeMap<String, Overlay>,
    /// The titles of those that wait for the current one to finish reading.
    waiting: Vec<String>,
    /// How many files were open when the current one began to read.
    depth: Option<usize>,
    /// The title in a COMPILETO that has ended the reading of one.
    redirection: Option<String>,
    /// Whether a command that was not run may have called, copied or dropped one.
    pub may_have_been_used: bool,
    /// Whether one of them has code that could call another, or the main one.
    pub may_call_out: bool,
}

impl Reading {
    /// Reads the rest of the current file, up to the next COMPILETO, in the overlay `title`.
    pub(super) fn compile_to(&mut self, system: &mut System, title: String) -> Outcome<()> {
        if self.overlays.depth == Some(self.decks.len()) {
            self.overlays.redirection = Some(title);
            return Err(Transfer::Stop.into());
        }
        let mut next = Some(title);
        while let Some(title) = next.filter(|it| !it.is_empty() && *it != self.space.title) {
            let outcome = self.read_in(system, title);
            next = self.overlays.redirection.take();
            if next.is_none() {
                return outcome;
            }
        }
        Ok(())
    }

    fn read_in(&mut self, system: &mut System, title: String) -> Outcome<()> {
        // One that is waiting cannot be entered again, so a new one stands in for it.
        self.has_lost_track |= self.overlays.waiting.contains(&title);
        let mut overlay = match self.overlays.idle.remove(&title) {
            Some(overlay) => overlay,
            None => Overlay {
                system: boot_overlay(system)?,
                space: Space::titled(&title),
            },
        };
        self.overlays.waiting.push(self.space.title.clone());
        let depth = self.overlays.depth.replace(self.decks.len());
        self.exchange(system, &mut overlay);
        let outcome = (overlay.system)
            .enter(|system| in_main_nameset(system, |system| self.commands(system)));
        self.exchange(system, &mut overlay);
        self.overlays.depth = depth;
        self.overlays.waiting.pop();
        self.overlays.idle.insert(title, overlay);
        outcome
    }

    fn exchange(&mut self, system: &mut System, overlay: &mut Overlay) {
        swap(&mut system.host, &mut overlay.system.host);
        swap(&mut system.store.sources, &mut overlay.system.store.sources);
        swap(&mut self.space, &mut overlay.space);
    }
}
