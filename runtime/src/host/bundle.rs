//! Files that travel inside an object file, and which file a path means.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use path_clean::clean;
use rustc_hash::FxHashMap;

use super::{Host, text_to_os};

/// The contents of files, by the paths that they were read from.
pub struct Bundle(FxHashMap<PathBuf, Rc<[u8]>>);

impl FromIterator<(String, Vec<u8>)> for Bundle {
    fn from_iter<Files: IntoIterator<Item = (String, Vec<u8>)>>(files: Files) -> Bundle {
        let entry = |(path, contents): (String, Vec<u8>)| (clean(path), contents.into());
        Bundle(files.into_iter().map(entry).collect())
    }
}

impl Bundle {
    pub fn get(&self, path: &Path) -> Option<Rc<[u8]>> {
        self.0.get(&clean(path)).cloned()
    }
}

/// What is the same for all the paths of a file, as far as can be told if it is not on disk.
pub fn file_identity(path: &Path) -> PathBuf {
    let on_disk = path.canonicalize();
    on_disk.unwrap_or_else(|_| clean(std::path::absolute(path).as_deref().unwrap_or(path)))
}

impl Host {
    /// The path of `name`, taken from the folder of the file whose commands are running.
    pub fn beside_commands(&self, name: &str) -> PathBuf {
        let folder = self.decks.last().and_then(|&deck| self.tape(deck).folder());
        folder.unwrap_or(Path::new("")).join(text_to_os(name))
    }

    /// The files that came with the commands that are running.
    pub fn bundle(&self) -> Option<Rc<Bundle>> {
        self.tape(*self.decks.last()?).bundle.clone()
    }
}
