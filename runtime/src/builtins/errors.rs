//! Signalling errors, and catching them.

use crate::engine::{Args, Builtin, Intrinsic, System, Topic};
use crate::executive::recover;
use crate::item::Item;
use crate::store::{Fault, FaultKind, Outcome};
use crate::text::displayed;

pub const TOPIC: Topic = Topic {
    title: "Errors",
    builtins: &[
        Builtin::leaf(
            "ERROR(MESSAGE)",
            "Signals an error whose message is any item. A string appears without its brackets.",
            |store, args| Err(Fault::new(FaultKind::User, displayed(store, args.get(0))?).into()),
        ),
        Builtin::calling(
            "ERRORSET(FORM)",
            "The list of the value of FORM. After an error it gives NIL, and prints nothing.",
            attempt,
        )
        .intrinsic(Intrinsic::Errorset),
        Builtin::calling(
            "LASTERROR()",
            "The list of the kind and the message of the error that ERRORSET last caught, or NIL before any. The kind is SYNTAX, NOVALUE, ARGUMENT, CALL, ARITHMETIC, CONTROL, STACK, HEAP, FILE, or USER for a call of ERROR.",
            last_error,
        ),
    ],
};

fn attempt(system: &mut System, args: Args) -> Outcome {
    match system.catching_errors(|system| system.evaluate(args.get(0))) {
        Ok(value) => Ok(system.store.heap.list(&[value])?),
        Err(unwind) => {
            let mut fault = unwind.into_fault()?;
            system.word_fault(&mut fault);
            let was_out_of_room = fault.kind == FaultKind::Heap;
            system.caught = Some(fault);
            if was_out_of_room && system.store.heap.is_under_quota() {
                // What the form has let go of may be holding all that the process is allowed.
                system.store.heap.request_major();
                recover(system)?;
            }
            Ok(Item::NIL)
        }
    }
}

fn last_error(system: &mut System, _: Args) -> Outcome {
    let Some(fault) = &system.caught else {
        return Ok(Item::NIL);
    };
    let store = &mut system.store;
    let kind = store.names.intern(kind_name(fault.kind))?;
    let message = store.heap.string_from(&fault.message)?;
    Ok(store.heap.list(&[kind.item(), message.item()])?)
}

fn kind_name(kind: FaultKind) -> &'static str {
    match kind {
        FaultKind::Syntax => "SYNTAX",
        FaultKind::NoValue => "NOVALUE",
        FaultKind::Argument => "ARGUMENT",
        FaultKind::Call => "CALL",
        FaultKind::Arithmetic => "ARITHMETIC",
        FaultKind::Control => "CONTROL",
        FaultKind::Stack => "STACK",
        FaultKind::Heap => "HEAP",
        FaultKind::File => "FILE",
        FaultKind::User => "USER",
        FaultKind::Interrupt => unreachable!("ERRORSET lets an interrupt pass"),
    }
}
