//! Places in the text of a guest language, so that errors in its programs are reported there.

use crate::engine::{Args, Builtin, System, Topic};
use crate::host::Host;
use crate::item::Item;
use crate::report::{Severity, report};
use crate::store::{Fault, FaultKind, Outcome, Place, SourceId, Store};

pub const TOPIC: Topic = Topic {
    title: "Errors",
    builtins: &[
        Builtin::leaf(
            "MAKSOURCE(NAME, TEXT)",
            "A source for SETPLACE: the string TEXT of a program, which reports call by the string NAME. It is kept for as long as the system runs.",
            new_source,
        ),
        Builtin::leaf(
            "SETPLACE(FORM, SOURCE, I, COUNT)",
            "Notes that the list FORM was written as the COUNT characters of SOURCE from character I on, and gives FORM. Do it before FORM is first evaluated.",
            set_place,
        ),
        Builtin::calling(
            "SHOWERROR(SOURCE?, MESSAGE?)",
            "Reports the error that ERRORSET last caught, as if it had not been caught, and gives NIL. It leaves out the places that are not in SOURCE, and says the string MESSAGE instead of its own.",
            show_error,
        ),
    ],
};

/// A source is a pair whose place is the whole text, so that images keep it as they do any place.
fn new_source(store: &mut Store, args: Args) -> Outcome {
    let name = String::from_iter(&*args.characters(0)?);
    let text = String::from_iter(&*args.characters(1)?);
    let (end, limit) = (text.len() as u32, store.text_limit());
    let Some(source) = store.sources.add_within(name, text, limit) else {
        return Err(Fault::new(FaultKind::Heap, "there is no room for more sources").into());
    };
    let whole = Place {
        source,
        start: 0,
        end,
    };
    Ok(store.cons_at(args.get(0), Item::NIL, Some(whole))?.item())
}

fn source(store: &Store, args: Args, index: usize) -> Outcome<SourceId> {
    args.expect(index, "a result of MAKSOURCE", |item| {
        Some(store.place(item.as_pair()?)?.source)
    })
}

fn set_place(store: &mut Store, args: Args) -> Outcome {
    let (form, source) = (args.pair(0)?, source(store, args, 1)?);
    let count = |item: Item| usize::try_from(item.as_small()?).ok();
    let first = args.expect(2, "a position in SOURCE", |it| count(it)?.checked_sub(1))?;
    let start = store.sources.byte_offset(source, first);
    let start = start.ok_or_else(|| args.refuse(2, "a position in SOURCE"))?;
    let end = args.expect(3, "a count that stays within SOURCE", |it| {
        store.sources.byte_offset(source, first + count(it)?)
    })?;
    store.set_place(form, Place { source, start, end });
    Ok(form.item())
}

fn show_error(system: &mut System, args: Args) -> Outcome {
    let Some(mut fault) = system.caught.clone() else {
        return Err(Fault::new(FaultKind::Control, "ERRORSET has caught no error to show").into());
    };
    // The name may have been freed since.
    fault.unknown_name = None;
    if args.count() > 0 {
        confine(&mut fault, source(&system.store, args, 0)?);
    }
    if args.count() > 1 {
        fault.message = String::from_iter(&*args.characters(1)?);
        fault.help = None;
    }
    report(system, Severity::Error, fault, Host::ERRORS).map(|()| Item::NIL)
}

/// An error inside one of the guest's own procedures becomes one of the call that led there.
fn confine(fault: &mut Fault, source: SourceId) {
    let is_inside = |place: Option<Place>| place.is_some_and(|it| it.source == source);
    fault.backtrace.retain(|call| is_inside(call.place));
    if !is_inside(fault.place) {
        let call = (!fault.backtrace.is_empty()).then(|| fault.backtrace.remove(0));
        fault.place = call.and_then(|call| call.place);
    }
}
