//! Overlays.

use balm_runtime::engine::{Args, Builtin, Delivery, Message, System, Topic, boot_overlay};
use balm_runtime::executive::{Deck, in_main_nameset, run_showing};
use balm_runtime::host::Host;
use balm_runtime::image::{self, Parcel};
use balm_runtime::item::Item;
use balm_runtime::store::{Fault, FaultKind, Namesets, Outcome, Title, Transfer, Unwind};

use crate::known;

pub const TOPIC: Topic = Topic {
    title: "Overlays",
    builtins: &[
        Builtin::calling(
            "COMPILETO(TITLE)",
            "Has the later commands of this file translated and run by the overlay TITLE, which is made if need be, up to the next COMPILETO. With NIL they go back to the overlay that was reading them. Gives NIL.",
            compile_to,
        ),
        Builtin::calling(
            "OVERLAY(TITLE, PARAMETER?)",
            "Sets OPARAMETER in the overlay TITLE to a copy of PARAMETER, and gives it control: where it left off, or at `MAIN()` if it is idle. Gives a copy of the item with which control comes back. The title of the main overlay is NIL.",
            overlay,
        ),
        Builtin::calling(
            "OVERCALL(TITLE, NAME, ARGUMENT...)",
            "Calls the procedure NAME of the overlay TITLE on copies of the arguments, and gives a copy of its value.",
            overcall,
        ),
        Builtin::calling(
            "COPYOVERLAY(TITLE, NEW)",
            "Makes the overlay NEW, with all the state of the idle overlay TITLE. Gives NEW.",
            copy,
        ),
        Builtin::calling(
            "DROPOVERLAY(TITLE)",
            "Forgets the overlay TITLE, even if it is suspended, and gives NIL.",
            remove,
        ),
        Builtin::calling(
            "OVERLAYS()",
            "The list of the titles of the overlays, in alphabetical order.",
            |system, _| {
                let (titles, store) = (system.overlays.titles(), &mut system.store);
                let names = titles.iter().map(|it| Ok(store.names.read(it)?.item()));
                let names: Vec<Item> = names.collect::<Outcome<_>>()?;
                Ok(store.heap.list(&names)?)
            },
        ),
    ],
};

fn misuse(message: String) -> Fault {
    Fault::new(FaultKind::Control, message)
}

/// Only the spelling counts, so a title is the same in every overlay.
fn title(system: &System, args: Args, index: usize) -> Outcome<Title> {
    args.expect(index, "a name or NIL", |item| match item {
        Item::NIL => Some(Title::default()),
        _ => Some(system.store.names.text(item.as_name()?).into()),
    })
}

fn existing_title(system: &System, args: Args) -> Outcome<Title> {
    let title = title(system, args, 0)?;
    if !system.overlays.has(&title) {
        let fault = misuse(format!("there is no overlay {title}"));
        return Err(fault.help("COMPILETO makes one").into());
    }
    Ok(title)
}

fn compile_to(system: &mut System, args: Args) -> Outcome {
    let mut next = Some(title(system, args, 0)?);
    if system.overlays.compiling_depth == Some(system.host.decks.len()) {
        *system.overlays.redirection() = next;
        return Err(Transfer::Stop.into());
    }
    let Some(&commands) = system.host.decks.last() else {
        return Err(misuse("COMPILETO needs a file of commands to be running".into()).into());
    };
    let reports = Host::ERRORS;
    let is_other =
        |system: &System, title: &str| !title.is_empty() && !system.overlays.is_own(title);
    while let Some(title) = next.take().filter(|title| is_other(system, title)) {
        if !system.overlays.has(&title) {
            let overlay = boot_overlay(system)?;
            system.overlays.add(title.clone(), overlay);
        }
        call(system, title, move |overlay| {
            compile(overlay, Deck { commands, reports })
        })?;
        next = system.overlays.redirection().take();
    }
    Ok(Item::NIL)
}

/// Runs the commands of `deck` up to its end or a COMPILETO.
fn compile(system: &mut System, deck: Deck) -> Outcome {
    let outer_depth = (system.overlays.compiling_depth).replace(system.host.decks.len() + 1);
    // The overlay that holds the file may be dropped while this one is reading it.
    system.store.files.insert(deck.commands);
    let outcome = system.rooted([deck.commands.into()], |system, _| {
        in_main_nameset(system, |system| {
            run_showing(system, deck, &mut |_, _| Ok(()))
        })
    });
    system.overlays.compiling_depth = outer_depth;
    match outcome.map_err(|unwind| *unwind.0) {
        Err(Transfer::Stop) if system.overlays.redirection().is_some() => Ok(Item::NIL),
        outcome => Ok(outcome.map(|()| Item::NIL)?),
    }
}

fn overlay(system: &mut System, args: Args) -> Outcome {
    let title = existing_title(system, args)?;
    let parcel = Parcel::pack(system, args.optional(1).unwrap_or(Item::NIL))?;
    let receive = move |overlay: &mut System| {
        let parameter = unpack(&parcel, overlay)?;
        overlay.assign(known::OPARAMETER, parameter);
        Ok(parameter)
    };
    if system.overlays.is_active(&title) {
        return system.transfer(title, Message::Wake(Box::new(receive)));
    }
    call(system, title.clone(), move |overlay| {
        receive(overlay)?;
        let main = procedure(overlay, &title, "MAIN")?;
        overlay.apply(main, &[])
    })
}

fn overcall(system: &mut System, args: Args) -> Outcome {
    let title = existing_title(system, args)?;
    let spelling = system.store.names.text(args.name(1)?).to_owned();
    let arguments: Vec<Item> = args.iter().skip(2).collect();
    let arguments = system.store.heap.list(&arguments)?;
    let parcel = Parcel::pack(system, arguments)?;
    call(system, title.clone(), move |overlay| {
        let arguments: Vec<Item> = unpack(&parcel, overlay)?.elements().collect();
        let procedure = procedure(overlay, &title, &spelling)?;
        overlay.apply(procedure, &arguments)
    })
}

/// The receiver's last work may have ended in an error, with its heap still full of garbage.
fn unpack(parcel: &Parcel, receiver: &mut System) -> Outcome {
    receiver.rooted_all(&parcel.files(), |receiver, _| receiver.safepoint())?;
    parcel.unpack(receiver)
}

/// What a call by `spelling` means in the main nameset of `overlay`.
fn procedure(overlay: &mut System, title: &str, spelling: &str) -> Outcome {
    let names = &overlay.store.names;
    let entry = (names.sets.all.get(Namesets::MAIN)).and_then(|main| main.entries.get(spelling));
    let name = entry.map(|entry| entry.name).or(names.find(spelling));
    let found = name.and_then(|name| overlay.procedure_named(name).ok());
    found.ok_or_else(|| {
        let title = if title.is_empty() { "NIL" } else { title };
        let message = format!("the overlay {title} has no procedure {spelling}");
        Fault::new(FaultKind::NoValue, message).into()
    })
}

/// Has the overlay `title` do `work`, and brings back a copy of its outcome.
fn call(
    system: &mut System,
    title: Title,
    work: impl FnOnce(&mut System) -> Outcome + 'static,
) -> Outcome {
    let request = |overlay: &mut System| -> Outcome<Delivery> {
        match work(overlay).and_then(|value| Parcel::pack(overlay, value)) {
            Ok(parcel) => Ok(Box::new(move |caller| unpack(&parcel, caller))),
            Err(unwind) => export(overlay, unwind),
        }
    };
    system.transfer(title, Message::Call(Box::new(request)))
}

/// Makes a transfer fit to go on in another overlay, unless it is to end in this one.
fn export(overlay: &System, unwind: Unwind) -> Outcome<Delivery> {
    let mut fault = match *unwind.0 {
        Transfer::Error(fault) => fault,
        Transfer::Return { .. } | Transfer::Go { .. } | Transfer::Throw { .. } => {
            return Err(unwind);
        }
        Transfer::Stop | Transfer::Abort | Transfer::Exit(_) => {
            return Ok(Box::new(|_| Err(unwind)));
        }
    };
    overlay.word_fault(&mut fault);
    fault.unknown_name = None;
    let spell = |name| overlay.store.names.text(name).to_owned();
    let callees: Vec<_> = (fault.backtrace.iter().map(|call| call.callee.map(spell))).collect();
    Ok(Box::new(move |caller| {
        for (call, callee) in fault.backtrace.iter_mut().zip(callees) {
            call.callee = callee
                .map(|it| caller.store.names.intern(&it))
                .transpose()?;
        }
        Err(fault.into())
    }))
}

fn copy(system: &mut System, args: Args) -> Outcome {
    args.name(0)?;
    args.name(1)?;
    let (original, new) = (existing_title(system, args)?, title(system, args, 1)?);
    if system.overlays.has(&new) {
        return Err(misuse(format!("there is already an overlay {new}")).into());
    }
    let original = system.overlays.idle(&original)?;
    let mut copy = boot_overlay(system)?;
    image::duplicate(original, &mut copy)?;
    system.overlays.add(new, copy);
    Ok(args.get(1))
}

fn remove(system: &mut System, args: Args) -> Outcome {
    args.name(0)?;
    let title = existing_title(system, args)?;
    if system.overlays.is_own(&title) {
        return Err(misuse(format!("the overlay {title} is running")).into());
    }
    system.overlays.remove(&title);
    Ok(Item::NIL)
}
