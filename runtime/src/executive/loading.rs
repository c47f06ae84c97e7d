//! Finding a file of commands: as text or as an object file, on disk or inside an object.

use std::fs::{self, File};
use std::io::{self, Read};
use std::ops::Deref;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use crate::engine::System;
use crate::host::{Bundle, Host, Tape, file_fault};
use crate::item::FileId;
use crate::object::{NativeCode, Object};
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
        let own_path = PathBuf::from(&object.sources[0].path);
        let files = object.sources.into_iter();
        let bundle: Bundle = files.map(|file| (file.path, file.contents)).collect();
        let contents = bundle.get(&own_path).expect("it has just been added");
        let mut tape = Tape::holding(own_path, contents);
        tape.bundle = Some(Rc::new(bundle));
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
        let unreadable = |error| file_fault("read", &path.display().to_string(), &error);
        if is_object_file(path).map_err(unreadable)? {
            return Ok(Script::open_object(path, fs::read(path).map_err(unreadable)?)?.into());
        }
        tape.open_to_read().map_err(unreadable)?;
        Ok(tape.into())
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
        let bundle = host.bundle().filter(|_| !host.has_written(&path));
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

/// A pipe is never taken for one, since looking would use up its first bytes.
fn is_object_file(path: &Path) -> io::Result<bool> {
    if !fs::metadata(path)?.is_file() {
        return Ok(false);
    }
    let mut start = Vec::new();
    File::open(path)?.take(16).read_to_end(&mut start)?;
    Ok(Object::is_meant(path, &start))
}
