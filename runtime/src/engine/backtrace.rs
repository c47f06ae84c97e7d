//! What an error learns on its way out: its place, and the calls that it has left.

use super::System;
use super::builtin::arguments;
use crate::item::Name;
use crate::store::{Call, Complaint, Fault, Place, Unwind};
use crate::text::describe;

impl System {
    /// Adds to an error what a form knows: its place, and the name that it called.
    #[cold]
    pub(super) fn locate(&self, mut unwind: Unwind, call: Call) -> Unwind {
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

    pub(super) fn locate_at(&self, unwind: Unwind, place: Option<Place>) -> Unwind {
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
        let builtin_of_form = callee.and_then(|name| self.facts(name)?.builtin);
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
