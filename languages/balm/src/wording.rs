//! The errors that BALM words in terms of its own syntax.

use balm_runtime::builtins::phrases;
use balm_runtime::engine::Builtin;
use balm_runtime::store::{Complaint, Fault};

/// Each phrase of the runtime's, and what BALM says instead.
const PHRASES: &[(&str, &str)] = &[
    (phrases::TRACEABLE, "a procedure written in BALM"),
    (
        phrases::COMPILABLE,
        "the name of a PROC, an FPROC or an NPROC",
    ),
    (
        phrases::NO_ORDER,
        "a second argument, such as `PROC(A, B), HD A LT HD B END`, gives it one",
    ),
];

pub fn word(fault: &mut Fault, form: Option<&Builtin>) {
    if let Some(help) = &mut fault.help {
        rephrase(help);
    }
    let Some(Complaint::Argument { wanted, .. }) = &mut fault.complaint else {
        return;
    };
    rephrase(wanted);
    // It counts with LESSP, GREATERP and PLUS, which the program did not write.
    if form.is_some_and(|form| form.name() == "FORLOOP") {
        fault.complaint = None;
        fault.message = "FOR counts with numbers, but was given".into();
    }
}

fn rephrase(text: &mut String) {
    if let Some(&(_, own)) = PHRASES.iter().find(|(general, _)| general == text) {
        *text = own.into();
    }
}
