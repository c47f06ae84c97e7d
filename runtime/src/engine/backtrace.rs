//! What an error learns on its way out: its place, and the calls that it has left.

use super::System;
use crate::store::{Call, Fault, Place, Unwind};
use crate::text::describe;

impl System {
    /// Adds to an error what a form knows: its place, and the name that it called.
    #[cold]
    pub(super) fn locate(&self, mut unwind: Unwind, call: Call) -> Unwind {
        let Some(fault) = unwind.fault_mut() else {
            return unwind;
        };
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
