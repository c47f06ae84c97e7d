//! Why an image is refused.

use std::path::Path;

use crate::store::{Fault, FaultKind, Outcome, Unwind};

/// Why an image cannot be saved or resumed, in words that follow the name of its file.
pub fn refusal(reason: impl Into<String>) -> Unwind {
    Fault::new(FaultKind::File, reason).into()
}

pub fn failure(verb: &str, path: &Path, unwind: Unwind) -> Unwind {
    reworded(unwind, |reason| {
        format!("cannot {verb} {}: {reason}", path.display())
    })
}

pub fn reworded(mut unwind: Unwind, reword: impl FnOnce(&str) -> String) -> Unwind {
    if let Some(fault) = unwind
        .fault_mut()
        .filter(|it| it.kind != FaultKind::Interrupt)
    {
        fault.message = reword(&fault.message);
    }
    unwind
}

/// What was `found`, which only a damaged image lacks.
#[inline]
pub fn or_damaged<T>(found: Option<T>) -> Outcome<T> {
    found.ok_or_else(damaged)
}

/// Checks a `fact` that is false only of a damaged image.
#[inline]
pub fn require(fact: bool) -> Outcome<()> {
    or_damaged(fact.then_some(()))
}

#[cold]
pub fn damaged() -> Unwind {
    refusal("it is damaged")
}

#[cold]
pub fn unknown(what: &str, name: &str) -> Unwind {
    refusal(format!("it has {what} that this release lacks, {name:?}"))
}
