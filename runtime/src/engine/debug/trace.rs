//! TRACE.
//!
//! A traced procedure has no code block, so nothing can cache it, inline it or call it directly.
//! Each call reaches the list interpreter, and only that looks here.

use crate::heap::Collector;
use crate::host::Host;
use crate::item::{Closure, Item, Pair};
use crate::store::Outcome;

/// Past this depth a line gives the number, and is indented no further.
const DEEPEST_INDENTED: usize = 20;

#[derive(Default)]
pub struct Traces {
    /// Each list, and its display name.
    procedures: Vec<(Item, String)>,
}

impl Traces {
    #[inline]
    pub fn include(&self, procedure: Pair) -> bool {
        self.display_name(procedure).is_some()
    }

    #[inline]
    pub(in crate::engine) fn display_name(&self, procedure: Pair) -> Option<&str> {
        let entry = self.procedures.iter().find(|it| it.0 == procedure.item());
        entry.map(|(_, name)| name.as_str())
    }

    pub fn procedures(&self) -> Vec<Pair> {
        let procedures = self.procedures.iter();
        procedures.filter_map(|(list, _)| list.as_pair()).collect()
    }

    pub(in crate::engine) fn add(&mut self, procedure: Pair, display_name: String) {
        self.procedures.push((procedure.item(), display_name));
    }

    pub(in crate::engine) fn remove(&mut self, procedure: Pair) {
        self.procedures
            .retain(|(list, _)| *list != procedure.item());
    }

    pub(in crate::engine) fn visit_roots(&mut self, collector: &mut Collector) {
        for (procedure, _) in &mut self.procedures {
            collector.visit_mut(procedure);
        }
    }
}

/// Writes a line that is inside `depth` traced calls.
pub fn write_trace(host: &mut Host, depth: usize, line: &str) -> Outcome<()> {
    let margin = match depth {
        ..=DEEPEST_INDENTED => "| ".repeat(depth),
        _ => format!("{}{depth} ", "| ".repeat(DEEPEST_INDENTED)),
    };
    host.write(Host::ERRORS, &format!("{margin}{line}\n"))
}

/// Compiled code goes straight through a wrapper, unless its closure has no code block either.
pub fn lists_run_by(procedure: Pair) -> impl Iterator<Item = Pair> {
    let wrapped = procedure.item().wrapped_closure();
    [procedure]
        .into_iter()
        .chain(wrapped.map(Closure::procedure))
}
