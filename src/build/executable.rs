//! An executable: the loaded part of `balm` itself, whose last segment has grown to take in an
//! object file.
//!
//! So the program is in memory however the executable was started, and never has to find its own
//! file. The object is a section like any other, which `strip` and its like keep.

use std::fs::File;
use std::io;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering};

use balm_runtime::executive::Script;
use balm_runtime::object::{Object, ObjectError};

use super::extending::extend;

/// The distance in memory from this marker to the object, and the object's length. Both are 0 in a
/// plain `balm`.
#[used]
#[cfg_attr(target_os = "linux", unsafe(link_section = ".balm_start"))]
static MARKER: [AtomicU64; 2] = [AtomicU64::new(0), AtomicU64::new(0)];

fn marker() -> [usize; 2] {
    // No code stores to it, so the compiler would otherwise know its value.
    let words = std::hint::black_box(&MARKER).each_ref();
    words.map(|word| word.load(Ordering::Relaxed) as usize)
}

/// Whether this executable was made by `balm build`.
pub fn has_program() -> bool {
    marker() != [0, 0]
}

/// The program that this executable was built from.
pub fn program() -> Result<Script, String> {
    let [distance, length] = marker();
    let start = (&raw const MARKER)
        .expose_provenance()
        .checked_add(distance);
    let bytes = start.and_then(|start| Some(start..start.checked_add(length)?));
    let object: &'static [u8] = match bytes.filter(is_readable) {
        // SAFETY: the build made these bytes part of a loaded segment, and nothing writes to them.
        Some(bytes) => unsafe {
            std::slice::from_raw_parts(std::ptr::with_exposed_provenance(bytes.start), length)
        },
        None => &[],
    };
    // This runtime wrote it, so it can be refused for no other cause.
    let damaged = |_| format!("{} {}", own_name().display(), ObjectError::Damaged);
    Object::from_bytes(object)
        .map(Script::from)
        .map_err(damaged)
}

fn own_name() -> PathBuf {
    std::env::args_os().next().unwrap_or_default().into()
}

/// A damaged marker may lead to pages that are not mapped, and a file that was cut short has pages
/// with nothing behind them. To read either would be fatal.
#[cfg(target_os = "linux")]
fn is_readable(bytes: &Range<usize>) -> bool {
    use rustix::mm::{Advice, madvise};
    let accepts = |advice, bytes: &Range<usize>| {
        let first_page = bytes.start - bytes.start % rustix::param::page_size();
        // SAFETY: the advice below changes no contents.
        unsafe { madvise(first_page as *mut _, bytes.end - first_page, advice) }.is_ok()
    };
    let marker = (&raw const MARKER).addr();
    // Advice that fails for the marker too is not available, and so tells nothing.
    [Advice::Normal, Advice::LinuxPopulateRead]
        .into_iter()
        .all(|advice| accepts(advice, bytes) || !accepts(advice, &(marker..marker + 1)))
}

#[cfg(not(target_os = "linux"))]
fn is_readable(_: &Range<usize>) -> bool {
    true
}

/// The paths that may lead to this `balm`. The first leads to the dynamic linker if that was run.
pub fn own_paths() -> Vec<PathBuf> {
    let name = own_name();
    let folders = std::env::var_os("PATH").unwrap_or_default();
    let named = match name.components().count() {
        1 => Vec::from_iter(std::env::split_paths(&folders).map(|folder| folder.join(&name))),
        _ => vec![name],
    };
    [vec!["/proc/self/exe".into()], named].concat()
}

/// The bytes of an executable for `object`, and the path of the `balm` that they were made from.
pub fn assemble(object: &[u8]) -> io::Result<(Vec<u8>, PathBuf)> {
    let from = |path: PathBuf| Some((extend(&File::open(&path).ok()?, object)?, path));
    let failure = "this `balm` cannot read its own file, or that has no table of sections";
    (own_paths().into_iter().find_map(from)).ok_or_else(|| io::Error::other(failure))
}
