//! What native code a code block has, for the REPL.

use crate::engine::System;
use crate::engine::code::{Assumption, Code, Entry};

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
    /// The display names of other native code that inlines it or calls it directly.
    pub users: Vec<String>,
}

impl NativeStatus {
    pub(in crate::engine) fn of(system: &System, code: &Code) -> NativeStatus {
        let (tiering, natives) = (&code.tiering, code.tiering.natives());
        let is_this =
            |assumption: &_| matches!(assumption, Assumption::Current(it) if **it == *code);
        let uses_this = |other: &&Code| {
            let natives = other.tiering.natives();
            let mut assumptions = natives.iter().flat_map(|it| &it.translation.assumptions);
            *other != code && assumptions.any(is_this)
        };
        let names = system.display_names();
        let users = system.code_cache.all().filter(uses_this);
        let mut users: Vec<String> = users.map(|user| names.of_code(user)).collect();
        users.sort();
        NativeStatus {
            has_entry: code.entry().get() != 0,
            loops: natives.iter().filter(|it| it.entry != Entry::Call).count(),
            calls_to_wait: (tiering.calls_to_wait()).filter(|_| system.native.compiler.is_some()),
            wrong_guesses: tiering.failed_speculations(),
            broken_assumptions: tiering.invalidations() - tiering.failed_speculations(),
            users,
        }
    }
}
