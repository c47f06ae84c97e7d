//! The source files in an object, in postcard's encoding. Every later release must read this.
//!
//! A path is bytes. Format 1 has only the files, whose paths are UTF-8.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::host::{Bundle, Entry};

#[derive(Serialize, Deserialize)]
struct Sources<'a> {
    /// Each path and its contents, the program's own first.
    #[serde(borrow)]
    files: Vec<(&'a [u8], &'a [u8])>,
    own_folder: &'a [u8],
    /// Each location that the build looked at, and what was there.
    entries: Vec<(&'a [u8], StoredEntry<'a>)>,
}

/// An [`Entry`]. The order of the variants is part of the format.
#[derive(Serialize, Deserialize)]
enum StoredEntry<'a> {
    Folder,
    Link(&'a [u8]),
    DeadEnd,
}

impl StoredEntry<'_> {
    fn of(entry: &Entry) -> StoredEntry<'_> {
        match entry {
            Entry::Folder => StoredEntry::Folder,
            Entry::Link(target) => StoredEntry::Link(bytes_of(target)),
            Entry::DeadEnd => StoredEntry::DeadEnd,
        }
    }

    fn into_entry(self) -> Entry {
        match self {
            StoredEntry::Folder => Entry::Folder,
            StoredEntry::Link(target) => Entry::Link(path_of(target)),
            StoredEntry::DeadEnd => Entry::DeadEnd,
        }
    }
}

fn bytes_of(path: &Path) -> &[u8] {
    path.as_os_str().as_bytes()
}

fn path_of(bytes: &[u8]) -> PathBuf {
    OsStr::from_bytes(bytes).into()
}

pub(super) fn to_postcard(value: &impl Serialize) -> Vec<u8> {
    postcard::to_stdvec(value).expect("plain data can be encoded")
}

pub(super) fn encode(bundle: &Bundle) -> Vec<u8> {
    let (files, entries) = (bundle.files().iter(), bundle.entries().iter());
    to_postcard(&Sources {
        files: files
            .map(|(path, text)| (bytes_of(path), &**text))
            .collect(),
        own_folder: bytes_of(bundle.own_folder()),
        entries: entries
            .map(|(location, entry)| (bytes_of(location), StoredEntry::of(entry)))
            .collect(),
    })
}

pub(super) fn decode(version: u64, bytes: &[u8]) -> Option<Bundle> {
    let sources: Sources = match version {
        1 => {
            let files: Vec<(&[u8], &[u8])> = postcard::from_bytes(bytes).ok()?;
            let folder = Path::new(OsStr::from_bytes(files.first()?.0)).parent();
            Sources {
                files,
                own_folder: folder.map_or(&[], bytes_of),
                entries: Vec::new(),
            }
        }
        _ => postcard::from_bytes(bytes).ok()?,
    };
    let (files, entries) = (sources.files.into_iter(), sources.entries.into_iter());
    Bundle::of_parts(
        files
            .map(|(path, text)| (path_of(path), text.into()))
            .collect(),
        path_of(sources.own_folder),
        entries
            .map(|(location, entry)| (path_of(location), entry.into_entry()))
            .collect(),
    )
}
