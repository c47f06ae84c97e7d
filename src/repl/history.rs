//! The file of earlier entries, which any number of prompts may share.
//!
//! After a first line of [`MARK`], it has an entry to a line, with `\n` for a new line and `\\`
//! for a backslash. It is handled as bytes, so that a line which is not UTF-8 harms no other.

use std::fs::File;
use std::io::{self, Read, Write};
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};

use balm_runtime::host::{Inode, decode_line, replace_file};
use rustix::fs::OFlags;

pub const LENGTH: usize = 2000;

/// A file without it has no escapes.
const MARK: &[u8] = b"#V2\n";

/// What has been typed is private.
const MODE: u32 = 0o600;

pub fn path() -> Option<PathBuf> {
    let chosen = std::env::var_os("BALM_HISTORY").map(PathBuf::from);
    chosen.or_else(|| Some(std::env::home_dir()?.join(".balm_history")))
}

/// The entries, oldest first.
pub fn load(path: &Path) -> io::Result<Vec<String>> {
    let contents = read(&open(path, File::options().read(true))?)?;
    let entries = lines(&contents).into_iter();
    Ok(entries.map(|line| unescape(&decode_line(&line))).collect())
}

pub fn add(path: &Path, entry: &str) -> io::Result<()> {
    let mut file = lock(path)?;
    let contents = read(&file)?;
    let (mut lines, line) = (lines(&contents), escape(entry.as_bytes()));
    if contents.starts_with(MARK) && contents.ends_with(b"\n") && lines.len() < LENGTH {
        return file.write_all(&[&line[..], b"\n"].concat());
    }
    lines.push(line);
    let kept = lines[lines.len().saturating_sub(LENGTH)..].join(&b'\n');
    replace_file(path, MODE, &[MARK, &kept, b"\n"])
}

fn open(path: &Path, options: &mut std::fs::OpenOptions) -> io::Result<File> {
    let never_waits = OFlags::NONBLOCK.bits() as i32;
    let file = options.mode(MODE).custom_flags(never_waits).open(path)?;
    match file.metadata()?.is_file() {
        true => Ok(file),
        false => Err(io::ErrorKind::InvalidInput.into()),
    }
}

/// Whoever had the lock before may have replaced the file.
fn lock(path: &Path) -> io::Result<File> {
    loop {
        let file = open(path, File::options().read(true).append(true).create(true))?;
        // Where there are no locks, it goes without.
        if file.lock().is_err() || Inode::at(path) == Some(Inode::of(&file.metadata()?)) {
            return Ok(file);
        }
    }
}

fn read(mut file: &File) -> io::Result<Vec<u8>> {
    let mut contents = Vec::new();
    file.read_to_end(&mut contents).map(|_| contents)
}

/// The entries, with their escapes.
fn lines(contents: &[u8]) -> Vec<Vec<u8>> {
    let marked = contents.strip_prefix(MARK);
    let escaped = |line: &[u8]| marked.map_or_else(|| escape(line), |_| line.to_vec());
    let lines = marked.unwrap_or(contents).split(|&byte| byte == b'\n');
    lines.filter(|line| !line.is_empty()).map(escaped).collect()
}

fn escape(entry: &[u8]) -> Vec<u8> {
    let pieces = entry.iter().flat_map(|byte| match byte {
        b'\\' => br"\\",
        b'\n' => br"\n",
        _ => std::slice::from_ref(byte),
    });
    pieces.copied().collect()
}

fn unescape(line: &str) -> String {
    let pieces = line.split(r"\\").map(|piece| piece.replace(r"\n", "\n"));
    pieces.collect::<Vec<_>>().join(r"\")
}
