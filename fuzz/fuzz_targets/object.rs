//! Any bytes, as an object file with this runtime's identity and the right checksum.
//!
//! Neither its source nor its machine code is run. The program that the seeds were built from
//! runs instead, so that the object is mapped and its functions are linked, and then discarded.

#![no_main]

use std::rc::Rc;

use balm_fuzz::{Harmless, boot, mount};
use balm_runtime::engine::Engine;
use balm_runtime::engine::mbalm::Code;
use balm_runtime::engine::native::{Compiler, Entry, Inspector, Translation};
use balm_runtime::executive::{Script, run_until_error};
use balm_runtime::host::Bundle;
use balm_runtime::object::{Catalogue, Object, descriptor, seal};

const PROGRAM: &[u8] = include_bytes!("../seeds/object.balm");

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Ok(object) = Object::from_bytes(resealed(input)) else {
        return;
    };
    boot(Engine::Native).enter(|system| {
        Script::from(object).mount(system);
        system.wrap_compiler(|linker| Box::new(Discarding(linker)));
        let commands = mount(system, PROGRAM);
        run_until_error(system, commands).expect("an object cannot change what a program does");
    });
});

fn resealed(input: &[u8]) -> Vec<u8> {
    let (own, _) = descriptor(&Harmless, &Bundle::default(), &Catalogue::default(), 0);
    let (magic, identity) = (&own[..8], 32..48);
    let mut file = input.to_vec();
    let start = file.windows(magic.len()).position(|it| it == magic);
    if let Some(theirs) = start.and_then(|start| file[start..].get_mut(identity.clone())) {
        theirs.copy_from_slice(&own[identity]);
    }
    // What cannot be sealed is for the loader to refuse.
    let _ = seal(&mut file);
    file
}

/// Has the linker do all its work, and leaves every block to the interpreter.
struct Discarding(Option<Box<dyn Compiler>>);

impl Compiler for Discarding {
    fn compile(
        &mut self,
        inspector: &mut Inspector,
        code: &Rc<Code>,
        entry: Entry,
    ) -> Option<Translation> {
        self.0.as_mut()?.compile(inspector, code, entry);
        None
    }

    fn sibling(&self) -> Option<Box<dyn Compiler>> {
        None
    }

    fn trampoline(&mut self, arity: usize) -> Option<usize> {
        self.0.as_mut()?.trampoline(arity)
    }
}
