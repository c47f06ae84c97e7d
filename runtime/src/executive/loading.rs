//! Finding a file of commands: as text or as an object file, on disk or inside an object.

use std::ops::Deref;
use std::path::Path;
use std::rc::Rc;

use crate::engine::System;
use crate::host::{Host, Tape, file_fault};
use crate::item::FileId;
use crate::object::{ELF_MAGIC, NativeCode, Object};
use crate::store::{Fault, FaultKind, Outcome};

/// Commands that are ready to run, and any native code that came with them.
pub struct Script {
    pub tape: Tape,
    native_code: Option<NativeCode>,
}

impl From<Tape> for Script {
    fn from(tape: Tape) -> Script {
        Script {
            tape,
            native_code: None,
        }
    }
}

impl From<Object> for Script {
    fn from(object: Object) -> Script {
        let (path, contents) = object.bundle.own_file();
        let mut tape = Tape::holding(path, contents.clone());
        tape.bundle = Some(Rc::new(object.bundle));
        Script {
            tape,
            native_code: object.native_code,
        }
    }
}

impl Script {
    /// The file at `path` on disk.
    pub fn at(path: &Path) -> Outcome<Script> {
        let mut tape = Tape::at(path);
        let is_named_so = Object::is_meant(path, &[]) && path.is_file();
        let object = Script::object_on(&mut tape, if is_named_so { &[] } else { ELF_MAGIC })?;
        Ok(object.unwrap_or_else(|| tape.into()))
    }

    /// The object that standard input holds in the place of commands, if it does.
    pub fn object_on_input(host: &mut Host) -> Outcome<Option<Script>> {
        Script::object_on(host.tape_mut(Host::INPUT), ELF_MAGIC)
    }

    fn object_on(tape: &mut Tape, magic: &[u8]) -> Outcome<Option<Script>> {
        let contents = tape.take_all_if_it_starts_with(magic);
        let contents = contents.map_err(|error| file_fault("read", &tape.name, &error))?;
        let object = contents.map(|it| Script::open_object(Path::new(&tape.name), it));
        Ok(object.transpose()?.map(Script::from))
    }

    /// The object in a file with these `contents`, or its refusal.
    pub fn open_object(
        path: &Path,
        contents: impl Deref<Target = [u8]> + 'static,
    ) -> Outcome<Object> {
        let refusal = |cause| Fault::new(FaultKind::File, format!("{} {cause}", path.display()));
        Ok(Object::from_bytes(contents).map_err(refusal)?)
    }

    /// What `LOAD(name)` means now. The files of an object are seen only by its own commands, and
    /// give way to any that the program has written.
    pub fn named(host: &mut Host, name: &str) -> Outcome<Script> {
        let path = host.beside_commands(name);
        let bundle = host.bundle().filter(|it| !it.is_outdated(&path, host));
        match bundle.as_ref().and_then(|bundle| bundle.get(&path)) {
            Some(contents) if Object::is_meant(&path, &contents) => {
                Ok(Script::open_object(&path, contents)?.into())
            }
            Some(contents) => {
                let mut tape = Tape::holding(path, contents);
                tape.bundle = bundle;
                Ok(tape.into())
            }
            None => host.flush_files().and_then(|()| Script::at(&path)),
        }
    }

    pub fn mount(self, system: &mut System) -> FileId {
        if let Some(native_code) = self.native_code {
            native_code.offer_to(system);
        }
        system.host.mount(self.tape)
    }

    /// Mounts the commands for as long as `body` takes.
    pub fn with<T>(self, system: &mut System, body: impl FnOnce(&mut System, FileId) -> T) -> T {
        let commands = self.mount(system);
        let result = body(system, commands);
        system.host.unmount(commands);
        result
    }
}
