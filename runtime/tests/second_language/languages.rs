//! Languages of S-expressions, from one with only what [`Language`] demands.

use balm_runtime::builtins::SHARED;
use balm_runtime::engine::{Builtin, System, Topic};
use balm_runtime::host::Host;
use balm_runtime::item::{FileId, Item, Name, View};
use balm_runtime::store::{Fault, FaultKind, Notation, Outcome, Store};
use balm_runtime::text::{Command, Style};
use balm_runtime::{Definition, Language};

use super::reader::{is_in_name, read_command};

/// Each command is an XLISP form.
pub struct Bare;

impl Language for Bare {
    fn definition(&self) -> &Definition {
        const { &Definition::new("XLISP", &[SHARED]) }
    }

    fn read(&self, system: &mut System, tape: FileId) -> Outcome<Option<Command>> {
        (system.host).read_command(&mut system.store, tape, read_command)
    }
}

/// It adds `(define (NAME PARAMETER ...) BODY)`, `show`, and `t` for TRUE.
pub struct Tiny;

mod known {
    balm_runtime::known_names! {
        from: balm_runtime::item::Name::KNOWN.len();
        words:;
        signs: DEFINE = "define" T = "t"
    }
}

const OWN: Topic = Topic {
    title: "Output",
    builtins: &[Builtin::host(
        "show(ITEM)",
        "Prints ITEM on a line of its own, and gives it.",
        |store, host, args| {
            host.write_item(store, Host::OUTPUT, args.get(0), Style::Readable, "\n")?;
            Ok(args.get(0))
        },
    )],
};

const DEFINITION: Definition = Definition {
    known_names: known::KNOWN,
    notation: Notation {
        print,
        comment: Some(";"),
        is_in_name,
        ..Notation::PLAIN
    },
    ..Definition::new("Tiny", &[SHARED, &[OWN]])
};

fn print(text: &mut String, _: &Store, item: &View, _: usize) -> bool {
    match item {
        View::Nil => text.push_str("()"),
        View::True => text.push('t'),
        _ => return false,
    }
    true
}

impl Language for Tiny {
    fn definition(&self) -> &Definition {
        &DEFINITION
    }

    fn install(&self, system: &mut System) -> Outcome<()> {
        system.assign(known::T, Item::TRUE);
        Ok(())
    }

    fn read(&self, system: &mut System, tape: FileId) -> Outcome<Option<Command>> {
        Bare.read(system, tape)
    }

    fn translate(&self, system: &mut System, items: Item) -> Outcome {
        if items.elements().next() != Some(known::DEFINE.item()) {
            return Ok(items);
        }
        let parts = items.exactly();
        let parts = parts.and_then(|[_, call, body]| Some((call.head().as_pair()?, body.head())));
        let Some((call, body)) = parts else {
            return Err(Fault::new(FaultKind::Syntax, "define needs a call and a body").into());
        };
        let heap = &mut system.store.heap;
        let procedure = heap.list(&[Name::LAMBDA.item(), call.tail(), body])?;
        let constant = heap.list(&[Name::QUOTE.item(), procedure])?;
        Ok(heap.list(&[Name::SETQ.item(), call.head(), constant])?)
    }

    fn word(&self, fault: &mut Fault, form: Option<&Builtin>) {
        if let Some(form) = form.filter(|_| fault.kind == FaultKind::Argument) {
            fault.complaint = None;
            fault.message = format!("wrong type for {}:", form.name());
        }
    }
}

/// It has the name and the built-ins of [`Tiny`], but numbers them differently.
pub struct Reordered;

impl Language for Reordered {
    fn definition(&self) -> &Definition {
        const { &Definition::new(DEFINITION.name, &[&[OWN], SHARED]) }
    }

    fn read(&self, system: &mut System, tape: FileId) -> Outcome<Option<Command>> {
        Bare.read(system, tape)
    }
}
