//! Any bytes, as an image with the right length and checksum. If it is accepted, it must be a
//! sound system: one that can be collected, saved again, printed and called.

#![no_main]

use std::io::Write;

use balm_fuzz::{boot, collect, impatiently, mount, reported};
use balm_runtime::engine::{Engine, System};
use balm_runtime::executive::run_file;
use balm_runtime::image;
use balm_runtime::item::{Item, Name};
use balm_runtime::store::{FaultKind, Outcome};
use balm_runtime::text::abridged;
use tempfile::NamedTempFile;
use xxhash_rust::xxh3::xxh3_64;

/// These use the libraries, the syntax and the other state that an image holds.
const COMMANDS: &[u8] = b"
    RECORD(\"BOX, \"(V)); FUNARG(PROC(), T END, \"(T))(); TWO(X1) MEANS X1 + X1; TWO(RANDOM(9));
    GENSYM(); MAPX(NAMESETS(), ACCESS); MAPX(NAMESETS(), PURGE);";

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let mut file = NamedTempFile::new().unwrap();
    file.write_all(&resealed(input)).unwrap();
    let mut system = boot(Engine::Auto);
    let resumed = system.enter(|system| image::resume(system, file.path()));
    if resumed.is_ok() {
        system.enter(collect);
        check_copy(&system);
        impatiently(&mut system, exercise);
        system.enter(collect);
    }
});

fn resealed(image: &[u8]) -> Vec<u8> {
    let Some((header, body)) = image.split_at_checked(32) else {
        return image.to_vec();
    };
    let [length, checksum] = [body.len() as u64, xxh3_64(body)].map(u64::to_le_bytes);
    [&header[..16], &length, &checksum, body].concat()
}

fn check_copy(system: &System) {
    let copied = boot(Engine::Auto).enter(|copy| image::duplicate(system, copy));
    if let Err(unwind) = copied {
        let fault = unwind.into_fault().unwrap();
        assert_eq!(fault.kind, FaultKind::Heap, "{}", fault.message);
    }
}

fn exercise(system: &mut System) {
    for name in system.store.names.all() {
        let Some(value) = system.value(name).filter(|it| it.as_builtin().is_none()) else {
            continue;
        };
        abridged(&system.store, value, 500);
        abridged(&system.store, system.store.names.properties(name), 500);
        let outcome = use_value(system, name, value);
        reported(system, outcome);
    }
    let commands = mount(system, COMMANDS);
    let outcome = run_file(system, commands);
    reported(system, outcome);
}

fn use_value(system: &mut System, name: Name, value: Item) -> Outcome<()> {
    if let Some(generator) = value.as_generator() {
        return system.resume_generator(generator, Item::NIL).map(drop);
    }
    if !value.is_procedure() {
        return Ok(());
    }
    let list = value.procedure_list().expect("a procedure has its list");
    let parameters = list.tail().elements().next().unwrap_or(Item::NIL);
    let arguments = vec![Item::from(2); parameters.elements().count()];
    // The third call is in MBALM.
    for _ in 0..3 {
        let outcome = system.apply_named(name, &arguments);
        reported(system, outcome);
    }
    Ok(())
}
