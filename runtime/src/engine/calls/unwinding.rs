//! Leaving calls early: the transfers for GO and RETURN, and what an error learns on its way out,
//! which is its place and the calls that it has left.

use crate::engine::System;
use crate::engine::declarations::arguments;
use crate::engine::stacks::Binding;
use crate::engine::stacks::marks::{
    levels_to_block, levels_to_label, levels_to_procedure, levels_to_return,
};
use crate::item::{Item, Name};
use crate::store::{Call, Complaint, Fault, FaultKind, Place, Transfer, Unwind};
use crate::text::describe;

impl System {
    /// The transfer for `GO statements`. The `label` is its operand, if that was a name.
    pub(in crate::engine) fn go(&mut self, statements: Item, label: Option<Name>) -> Unwind {
        if !statements.is_nil() && !statements.is_pair() {
            let message = "GO needs a label or a list of statements, but was given";
            return Fault::new(FaultKind::Control, message)
                .about(statements)
                .into();
        }
        let levels = self
            .search_marks(|marks, _| levels_to_label(marks, statements, label))
            .or_else(|| self.search_marks(|marks, _| levels_to_block(marks)));
        match levels {
            Some(levels) => Transfer::Go { statements, levels }.into(),
            None => Fault::new(FaultKind::Control, "GO is outside any block").into(),
        }
    }

    /// The transfer for `RETURN value`.
    pub(in crate::engine) fn leave(&mut self, value: Item) -> Unwind {
        let levels = (self.search_marks(levels_to_return))
            .or_else(|| self.search_marks(|marks, _| levels_to_procedure(marks)));
        match levels {
            Some(levels) => Transfer::Return { value, levels }.into(),
            None => Fault::new(
                FaultKind::Control,
                "RETURN is outside any block or procedure",
            )
            .into(),
        }
    }

    /// The transfer for a THROW.
    pub fn throw(&self, tag: Item, value: Item) -> Unwind {
        self.stack.catches.throw(tag, value)
    }

    /// Applies `search` to the binding stack, as far as the boundary of a running generator.
    /// Native frames add their marks to it only if the part above them does not settle the matter.
    fn search_marks(
        &mut self,
        search: impl Fn(&[Binding], bool) -> Option<usize>,
    ) -> Option<usize> {
        loop {
            let (boundary, outer_segments) = self.generators.innermost_boundary();
            let Some(height) = self.stack.native.live_height_past(outer_segments) else {
                return search(&self.stack.bindings[boundary..], true);
            };
            if let Some(levels) = search(&self.stack.bindings[height..], false) {
                return Some(levels);
            }
            self.deoptimise_all_but(self.stack.native.live_count() - 1);
        }
    }

    /// Adds to an error what a form knows: its place, and the name that it called.
    #[cold]
    pub(in crate::engine) fn locate(&self, mut unwind: Unwind, call: Call) -> Unwind {
        let Some(fault) = unwind.fault_mut() else {
            return unwind;
        };
        self.word_for_form(fault, call.callee);
        fault.place = fault.place.or(call.place);
        if std::mem::take(&mut fault.left_procedure)
            && fault.backtrace.len() < Fault::BACKTRACE_LIMIT
            && fault.backtrace.last() != Some(&call)
        {
            fault.backtrace.push(call);
        }
        unwind
    }

    pub(in crate::engine) fn locate_at(&self, unwind: Unwind, place: Option<Place>) -> Unwind {
        self.locate(
            unwind,
            Call {
                callee: None,
                place,
            },
        )
    }

    /// Finishes the message of `fault`, after which it holds no item.
    pub fn word_fault(&self, fault: &mut Fault) {
        self.word_for_form(fault, None);
    }

    #[cold]
    pub(super) fn worded(&self, mut unwind: Unwind) -> Unwind {
        if let Some(fault) = unwind.fault_mut() {
            self.word_fault(fault);
        }
        unwind
    }

    /// As [`System::word_fault`], for one that has come straight from a form headed by `callee`.
    fn word_for_form(&self, fault: &mut Fault, callee: Option<Name>) {
        let builtin_of_form = callee.and_then(|name| self.builtins.original(name));
        if !std::mem::replace(&mut fault.is_worded, true) {
            let form = builtin_of_form.map(|id| self.builtin(id));
            self.language().word(fault, form);
        }
        if let Some(complaint) = fault.complaint.take() {
            // A built-in such as MAPX may have been compiled in place, with the calls it makes.
            let procedure = callee.filter(|_| builtin_of_form.is_none());
            fault.message = self.word_complaint(complaint, procedure);
        }
        if let Some(culprit) = fault.culprit.take() {
            fault.message = format!("{} {}", fault.message, describe(&self.store, culprit));
        }
    }

    fn word_complaint(&self, complaint: Complaint, procedure: Option<Name>) -> String {
        match complaint {
            Complaint::Count { wanted, given } => {
                let name = procedure.map_or("the procedure", |name| self.store.names.text(name));
                format!("{name} takes {}, but was given {given}", arguments(wanted))
            }
            Complaint::Argument {
                builtin,
                parameter,
                wanted,
            } => format!("{builtin} needs {wanted} for {parameter}, but was given"),
        }
    }
}
