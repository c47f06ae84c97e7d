//! What an error learns on its way out: its place, and the calls that it has left.

use super::System;
use crate::item::Name;
use crate::store::{Call, Fault, FaultKind, Place, Unwind};
use crate::text::describe;

impl System {
    /// Adds to an error what a form knows: its place, and the name that it called.
    #[cold]
    pub(super) fn locate(&self, mut unwind: Unwind, call: Call) -> Unwind {
        let Some(fault) = unwind.fault_mut() else {
            return unwind;
        };
        self.word_for_form(fault, call.callee);
        self.word_fault(fault);
        fault.place = fault.place.or(call.place);
        if std::mem::take(&mut fault.left_procedure)
            && fault.backtrace.len() < Fault::BACKTRACE_LIMIT
            && fault.backtrace.last() != Some(&call)
        {
            fault.backtrace.push(call);
        }
        unwind
    }

    /// Puts an error that has come straight from a form headed by `callee` in that form's terms.
    fn word_for_form(&self, fault: &mut Fault, callee: Option<Name>) {
        let awaits_callee = std::mem::take(&mut fault.awaits_callee);
        let Some(callee) = callee else { return };
        let text = self.store.names.text(callee);
        // The code of a built-in such as MAPX may have been compiled in place, with its calls.
        let is_builtin = self.facts(callee).is_some_and(|it| it.builtin.is_some());
        if awaits_callee && !is_builtin {
            fault.message = fault.message.replacen(Fault::CALLEE, text, 1);
        } else if text == "FORLOOP" && fault.kind == FaultKind::Argument && fault.culprit.is_some()
        {
            // It counts with LESSP, GREATERP and PLUS, which the program did not write.
            fault.message = "FOR counts with numbers, but was given".into();
        }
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
        if let Some(culprit) = fault.culprit.take() {
            fault.message = format!("{} {}", fault.message, describe(&self.store, culprit));
        }
    }
}
