//! The runtime's half of `Options::asserts_facts`: a check that no native code runs once one of
//! its assumptions is false. The compiler checks what it believes of each item.

use std::cell::Cell;

use rustc_hash::FxHashMap;

use super::{Assumption, Native};
use crate::engine::System;
use crate::heap::Collector;
use crate::item::{Item, Name};

/// Why native code is given up.
#[derive(Clone, Copy)]
pub(in crate::engine) enum Invalidation {
    /// It breaks an [`Assumption::Constant`].
    CellChanged,
    /// It breaks an [`Assumption::Unseen`].
    NameSeen,
    /// It breaks an [`Assumption::Current`].
    CodeRetired,
    WrongGuesses,
}

impl Invalidation {
    pub const ALL: [Invalidation; 4] = [
        Invalidation::CellChanged,
        Invalidation::NameSeen,
        Invalidation::CodeRetired,
        Invalidation::WrongGuesses,
    ];

    fn name(self) -> &'static str {
        match self {
            Invalidation::CellChanged => "cell changed",
            Invalidation::NameSeen => "name seen",
            Invalidation::CodeRetired => "code retired",
            Invalidation::WrongGuesses => "wrong guesses",
        }
    }
}

/// By the address of each valid function: the values that it takes to be constant. They are
/// copies, so they show a store that the runtime has failed to notice.
#[derive(Default)]
pub(super) struct Witnesses(FxHashMap<usize, Vec<(Name, Cell<Item>)>>);

impl Witnesses {
    pub fn forget(&mut self, native: &Native) {
        self.0.remove(&native.translation.address);
    }

    pub fn trace(&self, collector: &mut Collector) {
        for (_, value) in self.0.values().flatten() {
            collector.visit(value);
        }
    }
}

impl System {
    pub(super) fn witness_constants(&mut self, native: &Native) {
        if !self.options.asserts_facts {
            return;
        }
        let witness = |assumption: &Assumption| match *assumption {
            Assumption::Constant(name) => Some((name, self.store.names.cell(name).clone())),
            _ => None,
        };
        let translation = &native.translation;
        let values = translation.assumptions.iter().filter_map(witness).collect();
        self.native.witnesses.0.insert(translation.address, values);
    }

    pub(super) fn cover_invalidations(&mut self, cause: Invalidation, count: usize) {
        if self.options.asserts_facts {
            (self.statistics).cover("invalidation", cause.name(), count as u64);
        }
    }

    /// Says why the native code that has called through the gate should not be running, if so.
    pub fn verify_assumptions(&mut self) -> Result<(), String> {
        let segment = self.native.segments.len() - 1;
        let frame = self.native.frames(segment).next();
        let native = frame.expect("native code has called").native.clone();
        if !native.is_valid() || self.native.live.last() != Some(&segment) {
            return Err("it has been invalidated or deoptimised".into());
        }
        let translation = &native.translation;
        if !self.inspector().all_hold(&translation.assumptions) {
            return Err("an assumption has been broken".into());
        }
        let names = &self.store.names;
        let mut witnesses = self.native.witnesses.0[&translation.address].iter();
        match witnesses.find(|(name, value)| names.cell(*name) != value) {
            Some(&(name, _)) => Err(format!("the constant {} has changed", names.text(name))),
            None => Ok(()),
        }
    }
}
