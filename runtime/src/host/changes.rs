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

    pub fn has_written(&self, path: &Path) -> bool {
        let Changes { files, entries } = &self.changes;
        Inode::at(path).is_some_and(|file| files.contains(&file))
            || (path.ancestors().filter_map(entry)).any(|entry| entries.contains(&entry))
    }
}
