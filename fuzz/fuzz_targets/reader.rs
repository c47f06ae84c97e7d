//! Any bytes, read as commands and as data. Whatever is read must print as text that reads back.

#![no_main]

use balm_fuzz::{boot, mount, reported};
use balm_language::reader::Reader;
use balm_runtime::engine::{Engine, System};
use balm_runtime::executive::read_command;
use balm_runtime::item::{FileId, Item};
use balm_runtime::store::{FaultKind, Outcome};
use balm_runtime::text::{Margin, print_wrapped, printed};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    boot(Engine::Xlisp).enter(|system| {
        let commands = mount(system, input);
        for_each(system, |system| {
            Ok(read_command(system, commands)?.map(|command| command.items))
        });
        let data = mount(system, input);
        for_each(system, |system| read_item(system, data));
    });
});

fn read_item(system: &mut System, tape: FileId) -> Outcome<Option<Item>> {
    (system.host).read_item(&mut system.store, tape, |input| Reader::new(input).item())
}

/// Reads to the end, past any mistakes.
fn for_each(system: &mut System, read: impl Fn(&mut System) -> Outcome<Option<Item>>) {
    loop {
        let mut outcome = read(system);
        let fault = outcome.as_mut().err().and_then(|it| it.fault_mut());
        let is_mistake = fault.is_some_and(|fault| fault.kind == FaultKind::Syntax);
        match reported(system, outcome).flatten() {
            Some(item) => check_printing(system, item),
            None if is_mistake => {}
            None => return,
        }
    }
}

fn check_printing(system: &mut System, item: Item) {
    let flat = printed(&system.store, item).unwrap();
    // A file takes these for signs of its encoding or of its end.
    if flat.contains(['\0', '\x1A']) {
        return;
    }
    let margin = Margin {
        width: 20,
        column: 0,
        indents: flat.len().is_multiple_of(2),
    };
    let mut wrapped = String::new();
    print_wrapped(&mut wrapped, &system.store, item, margin).unwrap();
    let tape = mount(system, wrapped.as_bytes());
    let again = read_item(system, tape);
    system.host.tape_mut(tape).close().unwrap();
    let again = again
        .ok()
        .flatten()
        .map(|it| printed(&system.store, it).unwrap());
    assert_eq!(again, Some(flat));
}
