//! `balm build`: from a program's files to an object file or an executable.
//!
//! The result keeps the source, and runs from that. So all that the build makes of the program
//! serves only to find its files, its syntax errors, and the code that is worth compiling.

pub mod executable;
mod inert;
mod reach;
mod reading;

use std::fs::{self, File};
use std::io::{self, Write};
use std::os::unix::fs::OpenOptionsExt;
use std::path::Path;

use balm_runtime::engine::{Options, System};
use balm_runtime::host::{Host, Tape, file_fault, file_identity};
use balm_runtime::object::Profile;

use crate::object::{self, Command, Program};
use reading::Reading;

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
    let profile = profile.map(read_profile).transpose()?;
    let mut system = balm_runtime::boot(Options::default(), silent_host())
        .map_err(|error| Failure::Refused(format!("cannot start: {error}")))?;
    let (object, inputs) = system.enter(|system| {
        let reading = Reading::of(system, source)?;
        let object = compile(system, &reading, profile.as_ref()).map_err(Failure::Refused)?;
        Ok((object, reading.sources))
    })?;
    let mut inputs = inputs.iter().map(|file| Path::new(&file.path));
    if inputs.any(|input| file_identity(input) == file_identity(target)) {
        let message = format!(
            "-o would overwrite {}, a file of the program",
            target.display()
        );
        return Err(Failure::Refused(message));
    }
    let written = match product {
        Product::Object => replace(target, 0o666, |file| file.write_all(&object)),
        Product::Executable => replace(target, 0o777, |file| executable::write(file, &object)),
    };
    written.map_err(|error| file_failure("write", target, &error))
}

fn file_failure(verb: &str, path: &Path, error: &io::Error) -> Failure {
    Failure::Refused(file_fault(verb, &path.display().to_string(), error).message)
}

fn not_ordinary() -> io::Error {
    io::Error::other("it is not an ordinary file")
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
    host
}

fn compile(
    system: &mut System,
    reading: &Reading,
    profile: Option<&Profile>,
) -> Result<Vec<u8>, String> {
    let commands = reading.commands.iter().map(|(form, was_run)| Command {
        form: system.kept(form).expect("this system read it"),
        was_run: *was_run,
    });
    let program = Program {
        symbol: &symbol(Path::new(&reading.sources[0].path)),
        sources: &reading.sources,
        commands: &commands.collect::<Vec<Command>>(),
        profile,
    };
    object::compile(system, &program)
}

/// The name by which C knows the object.
fn symbol(source: &Path) -> String {
    let stem = source.file_stem().unwrap_or_default().to_string_lossy();
    let stem = stem.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
    format!("balm_object_{stem}")
}

/// Writes beside `target` and renames, so that an earlier file is replaced whole or not at all.
fn replace(
    target: &Path,
    mode: u32,
    write: impl FnOnce(&mut File) -> io::Result<()>,
) -> io::Result<()> {
    if fs::metadata(target).is_ok_and(|earlier| !earlier.is_file()) {
        return Err(not_ordinary());
    }
    let folder = target.parent().unwrap_or(target);
    let mut options = File::options();
    options.write(true).create_new(true).mode(mode);
    let mut draft = tempfile::Builder::new().make_in(folder, |path| options.open(path))?;
    write(draft.as_file_mut())?;
    draft.persist(target)?;
    Ok(())
}
