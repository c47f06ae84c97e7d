//! TRACE.
//!
//! A traced procedure has no code block, so nothing can cache it, inline it or call it directly.
//! Each call reaches the list interpreter, and only that looks here.

use std::cell::Cell;

use crate::engine::System;
use crate::heap::Collector;
use crate::host::Host;
use crate::item::{Closure, Item, Pair};
use crate::store::Outcome;
use crate::text::describe;

/// Past this depth a line gives the number, and is indented no further.
const DEEPEST_INDENTED: usize = 20;

#[derive(Default)]
pub(in crate::engine) struct Traces {
    /// Each list, and its title.
    procedures: Vec<(Item, String)>,
    pub(super) depth: usize,
}

impl Traces {
    #[inline]
    pub fn include(&self, procedure: Pair) -> bool {
        self.title(procedure).is_some()
    }

    #[inline]
    fn title(&self, procedure: Pair) -> Option<&str> {
        let entry = self.procedures.iter().find(|it| it.0 == procedure.item());
        entry.map(|(_, title)| title.as_str())
    }

    pub fn visit_roots(&mut self, collector: &mut Collector) {
        for (procedure, _) in &mut self.procedures {
            collector.visit_mut(procedure);
        }
    }
}

impl System {
    pub fn traced_procedures(&self) -> Vec<Pair> {
        let procedures = self.debugging.traces.procedures.iter();
        procedures.filter_map(|(list, _)| list.as_pair()).collect()
    }

    pub fn start_tracing(&mut self, procedure: Pair) {
        if !self.debugging.traces.include(procedure) {
            let entry = (procedure.item(), self.procedure_title(procedure));
            self.debugging.traces.procedures.push(entry);
            self.forbid_compiling_traced();
        }
    }

    pub fn stop_tracing(&mut self, procedure: Pair) {
        if self.debugging.traces.include(procedure) {
            (self.debugging.traces.procedures).retain(|(list, _)| *list != procedure.item());
            lists_run_by(procedure).for_each(|list| self.allow_compiling(list));
            self.forbid_compiling_traced();
        }
    }

    fn forbid_compiling_traced(&mut self) {
        for list in self.traced_procedures().into_iter().flat_map(lists_run_by) {
            self.forbid_compiling(list);
        }
    }

    #[cold]
    pub(in crate::engine) fn call_traced(
        &mut self,
        procedure: Pair,
        values: &[Cell<Item>],
    ) -> Outcome {
        let title = self.debugging.traces.title(procedure);
        let title = title.unwrap_or_default().to_owned();
        let parameters = procedure.item().elements().nth(1);
        let own = parameters.and_then(|parameters| self.closure_parameter(parameters));
        let arguments = values
            .iter()
            .skip(own.iter().count())
            .map(|value| describe(&self.store, value.get()));
        let arguments = arguments.collect::<Vec<_>>().join(", ");
        self.write_trace(&format!("{title}({arguments})"))?;
        self.debugging.traces.depth += 1;
        let outcome = match procedure.item().wrapped_closure() {
            Some(closure) => self.call_closure(closure, values),
            None => self.bind_and_interpret(procedure, values),
        };
        self.debugging.traces.depth -= 1;
        self.write_trace(&match outcome {
            Ok(value) => format!("{title} gives {}", describe(&self.store, value)),
            Err(_) => format!("{title} is abandoned"),
        })?;
        outcome
    }

    fn write_trace(&mut self, line: &str) -> Outcome<()> {
        let margin = match self.debugging.traces.depth {
            depth @ ..=DEEPEST_INDENTED => "| ".repeat(depth),
            depth => format!("{}{depth} ", "| ".repeat(DEEPEST_INDENTED)),
        };
        self.host.write(Host::ERRORS, &format!("{margin}{line}\n"))
    }
}

/// Compiled code goes straight through a wrapper, unless its closure has no code block either.
fn lists_run_by(procedure: Pair) -> impl Iterator<Item = Pair> {
    let wrapped = procedure.item().wrapped_closure();
    [procedure]
        .into_iter()
        .chain(wrapped.map(Closure::procedure))
}
