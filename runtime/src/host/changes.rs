//! The files that the program has changed, whose copies in an object are therefore out of date.

use std::ffi::OsString;
use std::path::Path;

use rustc_hash::FxHashSet;

use super::identity::follow_links;
use super::{Host, Inode};

#[derive(Default)]
pub(super) struct Changes {
    files: FxHashSet<Inode>,
    /// By folder and name, which outlast a file that is dropped or replaced.
    entries: FxHashSet<(Inode, OsString)>,
    /// Those of `entries` that it has deleted, which may have been links to folders.
    dropped: FxHashSet<(Inode, OsString)>,
}

fn entry(path: &Path) -> Option<(Inode, OsString)> {
    let real = Path::new(".").join(follow_links(path));
    Some((Inode::at(real.parent()?)?, real.file_name()?.to_owned()))
}

impl Host {
    pub fn note_change(&mut self, path: &Path) {
        self.changes.files.extend(Inode::at(path));
        self.changes.entries.extend(entry(path));
    }

    pub(crate) fn note_drop(&mut self, path: &Path) {
        self.note_change(path);
        self.changes.dropped.extend(entry(path));
    }

    pub fn has_written(&self, path: &Path) -> bool {
        Inode::at(path).is_some_and(|file| self.changes.files.contains(&file))
            || entry(path).is_some_and(|entry| self.changes.entries.contains(&entry))
    }

    pub(super) fn has_dropped(&self, path: &Path) -> bool {
        entry(path).is_some_and(|entry| self.changes.dropped.contains(&entry))
    }
}
