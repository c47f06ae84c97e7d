//! `balm build`: from a program's files to an object file or an executable.
//!
//! The result keeps the source, and runs from that. So the language's preview of the program
//! serves only to find its files, its syntax errors, and the code that is worth compiling.

pub mod executable;
mod extending;

use std::fs;
use std::io;
use std::path::Path;

use balm_runtime::engine::language::{Preview, PreviewedCommand};
use balm_runtime::engine::{Options, System};
use balm_runtime::executive::Script;
use balm_runtime::host::{Bundle, Host, Tape, file_fault, is_same_file, replace_file};
use balm_runtime::object::{Object, Profile};
use balm_runtime::store::{Outcome, Unwind};

use crate::object::{self, Command, Writer};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Product {
    Object,
    Executable,
}

pub enum Failure {
    /// The program has errors, which have been reported.
    Program,
    /// Why the build could not be done.
    Refused(String),
}

pub fn build(
    source: &Path,
    profile: Option<&Path>,
    product: Product,
    target: &Path,
) -> Result<(), Failure> {
    let observations = profile.map(read_profile).transpose()?;
    let mut system = balm_runtime::boot(crate::LANGUAGE, Options::default(), silent_host())
        .map_err(|error| Failure::Refused(format!("cannot start: {error}")))?;
    let (tape, files) = open(source).map_err(refusal)?;
    let preview = system.enter(|system| system.language().preview(system, tape, files));
    let mut preview = preview.map_err(refusal)?;
    if preview.has_errors {
        return Err(Failure::Program);
    }
    for input in preview.files.paths() {
        refuse_overwriting(input, target, "a file of the program")?;
    }
    if let Some(profile) = profile {
        refuse_overwriting(profile, target, "the profile")?;
    }
    let object = compile(&mut system, &mut preview, observations.as_ref());
    let object = object.map_err(Failure::Refused)?;
    let unwritten = |error| file_failure("write", target, &error);
    let (bytes, mode) = match product {
        Product::Object => (object, 0o666),
        Product::Executable => {
            let (bytes, own) = executable::assemble(&object).map_err(unwritten)?;
            refuse_overwriting(source, target, "a file of the program")?;
            refuse_overwriting(&own, target, "which is `balm` itself")?;
            (bytes, 0o777)
        }
    };
    replace_file(target, mode, &[&bytes]).map_err(unwritten)
}

/// The commands of the program at `path`, and its files so far. If it is itself an object, it has
/// them all.
fn open(path: &Path) -> Outcome<(Tape, Bundle)> {
    let unreadable = |error| file_fault("read", &path.display().to_string(), &error);
    let contents = fs::read(path).map_err(unreadable)?;
    if Object::is_meant(path, &contents) {
        let object = Script::open_object(path, contents)?;
        let files = object.bundle.clone();
        return Ok((Script::from(object).tape, files));
    }
    let files = Bundle::starting_with(path, contents.into());
    Ok((Tape::holding(path, files.own_file().1.clone()), files))
}

fn refusal(unwind: Unwind) -> Failure {
    let fault = unwind.into_fault();
    Failure::Refused(fault.map_or("the build was stopped".into(), |fault| fault.message))
}

/// Fails if `target` is `input`, unless that is a terminal or a device, which loses nothing.
fn refuse_overwriting(input: &Path, target: &Path, what: &str) -> Result<(), Failure> {
    if target.is_file() && is_same_file(input, target) {
        let message = format!("-o would overwrite {}, {what}", target.display());
        return Err(Failure::Refused(message));
    }
    Ok(())
}

fn file_failure(verb: &str, path: &Path, error: &io::Error) -> Failure {
    Failure::Refused(file_fault(verb, &path.display().to_string(), error).message)
}

fn read_profile(path: &Path) -> Result<Profile, Failure> {
    let bytes = fs::read(path).map_err(|error| file_failure("read", path, &error))?;
    Profile::from_bytes(&bytes).ok_or_else(|| {
        let cause = "is damaged, or was not made by --record-profile";
        Failure::Refused(format!("{} {cause}", path.display()))
    })
}

/// Whatever the program's macros do, they find no input and leave no trace.
fn silent_host() -> Host {
    let sink = |name| Tape::writing(name, io::sink(), false);
    let input = Tape::reading("<stdin>", io::empty());
    let mut host = Host::new(input, sink("standard output"));
    *host.tape_mut(Host::ERRORS) = sink("standard error");
    host.is_read_only = true;
    // If it were merely empty, a macro that reads up to some line would never finish.
    host.withholds_input = true;
    host
}

fn compile(
    main: &mut System,
    preview: &mut Preview,
    profile: Option<&Profile>,
) -> Result<Vec<u8>, String> {
    let mut writer = Writer::new()?;
    let mut add = |system: &mut System, commands: &[PreviewedCommand], profile| {
        let commands = commands.iter().map(|command| Command {
            form: system
                .handles
                .get(&command.form)
                .expect("this system read it"),
            was_run: command.was_run,
        });
        let commands = Vec::from_iter(commands);
        system.enter(|system| object::compile(&mut writer, system, &commands, profile))
    };
    add(main, &preview.commands, profile)?;
    // A training run records only the main overlay.
    for overlay in &mut preview.overlays {
        std::mem::swap(&mut main.store.sources, &mut overlay.system.store.sources);
        add(&mut overlay.system, &overlay.commands, None)?;
        std::mem::swap(&mut main.store.sources, &mut overlay.system.store.sources);
    }
    let bundle = &preview.files;
    writer.finish(&symbol(bundle.own_file().0), bundle)
}

/// The name by which C knows the object.
fn symbol(source: &Path) -> String {
    let stem = source.file_stem().unwrap_or_default().to_string_lossy();
    let stem = stem.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
    format!("balm_object_{stem}")
}
