//! Putting a system together.

use std::io;

use super::native::publish_routines;
use super::xlisp::PRIMITIVES;
use super::{Language, Options, System};
use crate::host::{Host, Tape, reason_of};
use crate::store::{Fault, FaultKind, Outcome};

/// A system with the built-ins, the variables and the syntax of `language`.
pub fn boot(
    language: &'static dyn Language,
    options: Options,
    host: Host,
) -> io::Result<Box<System>> {
    let mut system = Box::new(System::new(language, options, host).map_err(no_room)?);
    publish_routines(system.registers());
    for (primitive, builtin) in PRIMITIVES {
        let id = system.builtins.add(&mut system.store, builtin);
        assert!(id == primitive.id(), "primitives are declared in order");
    }
    for builtin in language.definition().each_builtin() {
        system.builtins.define(&mut system.store, builtin);
    }
    system
        .enter(|system| language.install(system))
        .map_err(|_| io::Error::other("the heap or the stack is too small to start"))?;
    system.store.names.fix_predefined();
    Ok(system)
}

/// A system that could be an overlay of `main`.
pub fn boot_overlay(main: &System) -> Outcome<Box<System>> {
    let input = Tape::reading("nothing", io::empty());
    let host = Host::new(input, Tape::writing("nothing", io::sink(), false));
    let mut system = boot(main.language(), main.options().clone(), host).map_err(|_| {
        let help = match main.store.heap.is_under_quota() {
            true => "all overlays share what `ulimit` and the machine allow the process",
            false => "with a smaller `--heap SIZE`, each takes less",
        };
        Fault::new(FaultKind::Heap, "there is no room for another overlay").help(help)
    })?;
    if let Some(compiler) = main.native.sibling_compiler() {
        system.set_compiler(compiler);
    }
    Ok(system)
}

fn no_room(error: io::Error) -> io::Error {
    let message = format!(
        "there is no room in memory ({}); see what `ulimit -v` and `ulimit -d` allow",
        reason_of(&error)
    );
    io::Error::new(error.kind(), message)
}
