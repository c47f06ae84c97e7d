//! What native code there is, and what it is running, for the REPL and the profiler.

use super::{Assumption, Entry, NativeState};
use crate::engine::System;
use crate::engine::mbalm::{Code, Role};
use crate::item::Pair;

/// How far a code block has come on its way to native code.
pub struct NativeStatus {
    pub has_entry: bool,
    /// How many of its loops can be entered natively while they run.
    pub loops: usize,
    /// `None` if it will not be compiled: there is no compiler, or the compiler has declined.
    pub calls_to_wait: Option<u32>,
    /// Its native functions that were given up because guesses at types or branches failed.
    pub wrong_guesses: u32,
    /// Those given up because a variable or a procedure changed.
    pub broken_assumptions: u32,
    /// The titles of other native code that inlines it or calls it directly.
    pub users: Vec<String>,
}

impl System {
    pub(in crate::engine) fn native_status(&self, code: &Code) -> NativeStatus {
        let (tiering, natives) = (&code.tiering, code.natives());
        let is_this =
            |assumption: &_| matches!(assumption, Assumption::Current(it) if **it == *code);
        let uses_this = |other: &&Code| {
            let natives = other.natives();
            let mut assumptions = natives.iter().flat_map(|it| &it.translation.assumptions);
            *other != code && assumptions.any(is_this)
        };
        let users = self.library.all().filter(uses_this);
        let mut users: Vec<String> = users.map(|user| self.title(user)).collect();
        users.sort();
        NativeStatus {
            has_entry: code.entry().get() != 0,
            loops: natives.iter().filter(|it| it.entry != Entry::Call).count(),
            calls_to_wait: (tiering.calls_to_wait()).filter(|_| self.native.compiler.is_some()),
            wrong_guesses: tiering.failed_speculations.get(),
            broken_assumptions: tiering.invalidations.get() - tiering.failed_speculations.get(),
            users,
        }
    }
}

impl NativeState {
    /// For each live segment, innermost first: its height on the binding stack, and the procedures
    /// that it is running, inlined ones included.
    pub fn running_procedures(&self) -> impl Iterator<Item = (usize, impl Iterator<Item = Pair>)> {
        self.live.iter().rev().map(|&segment| {
            let states = self.frames(segment).filter_map(|frame| frame.state());
            let procedures = states
                .flat_map(|state| state.activations.iter().rev())
                .filter(|activation| activation.code.role == Role::Procedure)
                .map(|activation| activation.code.source());
            (self.segments[segment].height, procedures)
        })
    }
}
