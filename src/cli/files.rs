//! The files that the flags name, and keeping a slip in them from destroying another.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use balm_runtime::host::{
    Descriptor, Host, Tape, file_fault, is_same_file, is_stream, replace_file,
};
use balm_runtime::object::Profile;
use rustix::fs::{Access, access};

use super::arguments::Flags;

/// The host that the flags describe. When there is a dump, it takes standard output.
pub fn prepare_host(flags: &Flags, is_dumping: bool) -> Result<Host, String> {
    let mut input = match &flags.input {
        Some(path) => readable(path)?,
        None => Tape::standard_input(),
    };
    input.format.prompts |= flags.tty;
    let output = match &flags.output {
        Some(path) => emptied(path)?,
        None if is_dumping => Tape::writing("standard output", io::sink(), false),
        None if flags.tty => Tape::unbuffered("standard output", Descriptor::standard_output()),
        None => Tape::standard_output(),
    };

    let mut host = Host::new(input, output);
    host.fails_fast = flags.fail_fast;
    host.is_filter = true;
    if let Some(path) = &flags.output {
        host.note_change(path);
    }
    for (name, path) in [("TAPE3", &flags.tape3), ("TAPE4", &flags.tape4)] {
        host.aliases
            .extend(path.clone().map(|path| (name.to_owned(), path)));
    }
    Ok(host)
}

fn readable(path: &Path) -> Result<Tape, String> {
    let mut tape = Tape::at(path);
    let opened = tape.open_to_read();
    opened.map_err(|error| file_fault("read", &tape.name, &error).message)?;
    Ok(tape)
}

fn emptied(path: &Path) -> Result<Tape, String> {
    let mut tape = Tape::at(path);
    tape.format.width = None;
    let opened = tape.end_here();
    opened.map_err(|error| file_fault("write", &tape.name, &error).message)?;
    Ok(tape)
}

/// Checks the files that the flags would replace, given every path that may lead to the program.
pub fn refuse_overwriting(flags: &Flags, program: &[PathBuf]) -> Result<(), String> {
    let refusal = |flag, path: &Path, reason| {
        Err(format!(
            "{flag} would overwrite {}, which {reason}",
            path.display()
        ))
    };
    let standard_input = flags.input.as_deref().unwrap_or(Path::new("/dev/stdin"));
    let data = [
        Some(standard_input),
        flags.resume.as_deref(),
        flags.tape3.as_deref(),
        flags.tape4.as_deref(),
    ];
    let programs = program.iter().map(PathBuf::as_path);
    let inputs = Vec::from_iter(programs.chain(data.into_iter().flatten()));
    for (flag, path) in [
        ("--output", &flags.output),
        ("--record-profile", &flags.record_profile),
    ] {
        if let Some(path) = path.as_deref().filter(|path| !is_stream(path))
            && inputs.iter().any(|input| is_same_file(input, path))
        {
            return refusal(flag, path, "is to be read");
        }
    }
    if let (Some(output), Some(profile)) = (&flags.output, &flags.record_profile)
        && (is_same_file(output, profile) || (output == profile && !output.exists()))
        && !is_stream(profile)
    {
        return refusal("--record-profile", profile, "is the output");
    }
    // With its PATH forgotten, this flag takes the program for it.
    if let Some(path) = (flags.record_profile.as_deref()).filter(|path| !is_stream(path))
        && fs::read(path).is_ok_and(|old| !old.is_empty() && Profile::from_bytes(&old).is_none())
    {
        return refusal("--record-profile", path, "is not a profile");
    }
    Ok(())
}

/// Refuses a file that may not be written, though a rename could replace it.
pub fn write_profile(path: &Path, profile: &[u8]) -> io::Result<()> {
    if path.exists() && !is_stream(path) {
        access(path, Access::WRITE_OK)?;
    }
    replace_file(path, 0o666, &[profile])
}
