//! What the fuzz targets share: a system in which any program is harmless, and comes to an end.

use std::io::{self, Cursor};
use std::sync::{LazyLock, Mutex};
use std::thread;
use std::time::Duration;

use balm_language::Balm;
use balm_language::builtins::TOPICS;
use balm_runtime::engine::{Body, Builtin, Engine, Interrupter};
use balm_runtime::engine::{Definition, Language, Options, System, Topic};
use balm_runtime::host::{Host, Tape};
use balm_runtime::item::{FileId, Item};
use balm_runtime::report::{Severity, render};
use balm_runtime::store::{Fault, Outcome};
use balm_runtime::text::Command;

/// The time from one interrupt to the next.
const PATIENCE: Duration = Duration::from_millis(20);

/// One built-in from each topic that leads to files, or to other systems.
const DOORS: &[&str] = &["READ", "FILE", "DROPFILE", "LOAD", "SAVE", "OVERLAY"];

/// BALM, in which the built-ins that could reach a file do nothing.
pub struct Harmless;

impl Language for Harmless {
    fn definition(&self) -> &Definition {
        static DEFINITION: LazyLock<Definition> = LazyLock::new(|| Definition {
            builtins: vec![&*Vec::from_iter(TOPICS.iter().map(disarmed)).leak()].leak(),
            ..*Balm.definition()
        });
        &DEFINITION
    }

    fn install(&self, system: &mut System) -> Outcome<()> {
        Balm.install(system)
    }

    fn read(&self, system: &mut System, tape: FileId) -> Outcome<Option<Command>> {
        Balm.read(system, tape)
    }

    fn translate(&self, system: &mut System, items: Item) -> Outcome {
        Balm.translate(system, items)
    }

    fn word(&self, fault: &mut Fault, form: Option<&Builtin>) {
        Balm.word(fault, form);
    }
}

fn disarmed(topic: &Topic) -> Topic {
    let reaches_files = (topic.builtins.iter()).any(|it| DOORS.contains(&it.name()));
    let builtins = topic.builtins.iter().map(|builtin| {
        let Builtin {
            signature, help, ..
        } = *builtin;
        match builtin.body {
            Body::Leaf(body) => Builtin::leaf(signature, help, body),
            Body::Special(body) if !reaches_files => Builtin::special(signature, help, body),
            Body::Calling(body) if !reaches_files => Builtin::calling(signature, help, body),
            _ => Builtin::leaf(signature, help, |_, _| Ok(Item::NIL)),
        }
    });
    Topic {
        title: topic.title,
        builtins: builtins.collect::<Vec<_>>().leak(),
    }
}

/// A small system with no files and no JIT.
pub fn boot(engine: Engine) -> Box<System> {
    let options = Options {
        engine,
        heap_size: 2 << 20,
        stack_size: 256 << 10,
        // Any interval makes each collection verify the heap, and poison what it frees.
        gc_stress: Some(20_000),
        ..Options::default()
    };
    let sink = || Tape::writing("nothing", io::sink(), false);
    let mut host = Host::new(Tape::reading("nothing", io::empty()), sink());
    *host.tape_mut(Host::ERRORS) = sink();
    host.is_read_only = true;
    balm_runtime::boot(&Harmless, options, host).expect("it starts")
}

/// Runs `body` on the stack of `system`, which is interrupted at intervals.
pub fn impatiently(system: &mut System, body: impl FnOnce(&mut System)) {
    static RUNNING: LazyLock<Mutex<Option<Interrupter>>> = LazyLock::new(|| {
        thread::spawn(|| {
            loop {
                thread::sleep(PATIENCE);
                RUNNING
                    .lock()
                    .unwrap()
                    .iter()
                    .for_each(Interrupter::interrupt);
            }
        });
        Mutex::default()
    });
    let line = system.interrupts.open_line();
    *RUNNING.lock().unwrap() = Some(line.interrupter());
    line.listen(|| system.enter(body));
}

/// Mounts a file that holds `contents`.
pub fn mount(system: &mut System, contents: &[u8]) -> FileId {
    let tape = Tape::reading("input", Cursor::new(contents.to_vec()));
    system.host.mount(tape)
}

/// The value, if there is one. Any error and warnings are drawn, as they would be for a user.
pub fn reported<T>(system: &mut System, outcome: Outcome<T>) -> Option<T> {
    for warning in system.host.take_warnings() {
        render(system, Severity::Warning, warning, false);
    }
    let reported = outcome.map_err(|unwind| {
        if let Ok(fault) = unwind.into_fault() {
            render(system, Severity::Error, fault, false);
        }
    });
    reported.ok()
}

/// Collects all garbage, which verifies the heap.
pub fn collect(system: &mut System) {
    system.store.heap.request_major();
    let outcome = system.safepoint();
    reported(system, outcome);
}
