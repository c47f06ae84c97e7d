//! Files that travel inside an object file, and which of them a path means.

use std::collections::BTreeMap;
use std::ffi::{OsStr, OsString};
use std::fs;
use std::iter::successors;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::identity::LINK_LIMIT;
use super::{Host, descriptor_named, real_folder, text_to_os};

/// A part of the file system as a build found it: some files, and all that was on the way to
/// them. So a path leads where the kernel would have taken it then.
///
/// A *location* is a path with no link and no `.` in it, and `..` only at its start.
#[derive(Clone, Default)]
pub struct Bundle {
    /// The path by which each was read, and its contents. The program's own file is first.
    files: Vec<(PathBuf, Rc<[u8]>)>,
    own_folder: PathBuf,
    /// By location.
    entries: BTreeMap<PathBuf, Entry>,
    positions: FxHashMap<PathBuf, usize>,
}

/// What a path meets at a location.
#[derive(Clone)]
pub(crate) enum Entry {
    Folder,
    /// A symbolic link, with its target.
    Link(PathBuf),
    /// A file, or nothing. A path may end here, but cannot go on, even by `..`.
    DeadEnd,
}

impl Entry {
    fn on_disk(location: &Path) -> Entry {
        match fs::read_link(location) {
            Ok(target) => Entry::Link(target),
            Err(_) if location.is_dir() => Entry::Folder,
            Err(_) => Entry::DeadEnd,
        }
    }
}

impl Bundle {
    /// A bundle for the program that has been read from `path`.
    pub fn starting_with(path: &Path, contents: Rc<[u8]>) -> Bundle {
        let mut bundle = Bundle {
            own_folder: real_folder(path),
            ..Bundle::default()
        };
        // The links that lead to a descriptor mean nothing to another process.
        if descriptor_named(path).is_none() {
            bundle.note_entries(path);
        }
        bundle.add(path, contents);
        bundle
    }

    /// `None` unless there is a file, and every path leads somewhere. Where `entries` is silent,
    /// the way to a file is taken to be through folders.
    pub(crate) fn of_parts(
        files: Vec<(PathBuf, Rc<[u8]>)>,
        own_folder: PathBuf,
        mut entries: BTreeMap<PathBuf, Entry>,
    ) -> Option<Bundle> {
        let mut positions = FxHashMap::default();
        for (position, (path, _)) in files.iter().enumerate() {
            let location = walk(path, |location, ahead| {
                let implied = match ahead {
                    [] => Entry::DeadEnd,
                    _ => Entry::Folder,
                };
                entries.entry(location.into()).or_insert(implied).clone()
            });
            positions.insert(location?, position);
        }
        (!files.is_empty()).then_some(Bundle {
            files,
            own_folder,
            entries,
            positions,
        })
    }

    /// Adds the file at `path`, and gives whether there is one and it is new.
    pub fn add_from_disk(&mut self, path: &Path) -> bool {
        self.note_entries(path);
        fs::read(path).is_ok_and(|contents| self.add(path, contents.into()))
    }

    fn note_entries(&mut self, path: &Path) {
        walk(path, |location, _| {
            let entry = self.entries.entry(location.into());
            entry.or_insert_with(|| Entry::on_disk(location)).clone()
        });
    }

    fn add(&mut self, path: &Path, contents: Rc<[u8]>) -> bool {
        let location = self.locate(path).unwrap_or_else(|| path.to_owned());
        let count = self.files.len();
        let is_new = *self.positions.entry(location).or_insert(count) == count;
        self.files
            .extend(is_new.then(|| (path.to_owned(), contents)));
        is_new
    }

    pub(crate) fn files(&self) -> &[(PathBuf, Rc<[u8]>)] {
        &self.files
    }

    pub(crate) fn entries(&self) -> &BTreeMap<PathBuf, Entry> {
        &self.entries
    }

    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.files.iter().map(|(path, _)| &**path)
    }

    pub fn own_file(&self) -> (&Path, &Rc<[u8]>) {
        (&self.files[0].0, &self.files[0].1)
    }

    /// Where the LOADs of the program's own file start from.
    pub fn own_folder(&self) -> &Path {
        &self.own_folder
    }

    pub fn get(&self, path: &Path) -> Option<Rc<[u8]>> {
        let position = self.positions.get(&self.locate(path)?)?;
        Some(self.files[*position].1.clone())
    }

    /// Whether the program has changed the file at `path`, or dropped a link on the way to it.
    pub(crate) fn is_outdated(&self, path: &Path, host: &Host) -> bool {
        let mut has_lost_link = false;
        let location = walk(path, |location, ahead| {
            let entry = self.entry(location, ahead);
            has_lost_link |= matches!(entry, Entry::Link(_)) && host.has_dropped(location);
            entry
        });
        // The links that the build followed may not be on this disk, so the two can differ.
        has_lost_link || host.has_written(path) || location.is_some_and(|it| host.has_written(&it))
    }

    fn locate(&self, path: &Path) -> Option<PathBuf> {
        walk(path, |location, ahead| self.entry(location, ahead))
    }

    /// The disk is asked only about a location that the build never met. If it has a link there,
    /// only it knows where a later `..` leads.
    fn entry(&self, location: &Path, ahead: &[OsString]) -> Entry {
        match self.entries.get(location) {
            Some(entry) => entry.clone(),
            None if ahead.iter().any(|step| step == "..") && location.is_symlink() => {
                Entry::DeadEnd
            }
            None => Entry::Folder,
        }
    }

    /// As [`real_folder`] would have given it in the build.
    fn real_folder(&self, path: &Path) -> PathBuf {
        if path == self.own_file().0 {
            return self.own_folder.clone();
        }
        let follow = |link: &PathBuf| {
            let location = self.locate(link.parent()?)?.join(link.file_name()?);
            match self.entries.get(&location)? {
                Entry::Link(target) => Some(link.parent()?.join(target)),
                Entry::Folder | Entry::DeadEnd => None,
            }
        };
        let real = successors(Some(path.to_owned()), follow)
            .take(LINK_LIMIT + 1)
            .last();
        real.as_deref()
            .and_then(Path::parent)
            .map(PathBuf::from)
            .unwrap_or_default()
    }
}

/// The location that the kernel would take `path` to, if any. `entry_at` is given each location on
/// the way, and the steps that are still ahead.
fn walk(path: &Path, mut entry_at: impl FnMut(&Path, &[OsString]) -> Entry) -> Option<PathBuf> {
    let (mut location, mut links_followed) = (PathBuf::new(), 0);
    let mut ahead = steps_last_first(path);
    while let Some(step) = ahead.pop() {
        match step.as_bytes() {
            b"" | b"." => {}
            b".." if location.has_root() || location.file_name().is_some() => _ = location.pop(),
            b".." | b"/" => location.push(step),
            _ => match entry_at(&location.join(&step), &ahead) {
                Entry::Link(_) if links_followed == LINK_LIMIT => return None,
                Entry::Link(target) => {
                    links_followed += 1;
                    ahead.extend(steps_last_first(&target));
                }
                Entry::DeadEnd if !ahead.is_empty() => return None,
                Entry::DeadEnd | Entry::Folder => location.push(step),
            },
        }
    }
    Some(location)
}

/// [`Path::components`] would drop a final `/` or `/.`, which only a folder may have.
fn steps_last_first(path: &Path) -> Vec<OsString> {
    let names = path.as_os_str().as_bytes().rsplit(|&byte| byte == b'/');
    let root = path.has_root().then(|| "/".into());
    (names.map(|name| OsStr::from_bytes(name).into()).chain(root)).collect()
}

impl Host {
    /// The path of `name`, taken from the folder of the file whose commands are running.
    pub fn beside_commands(&self, name: &str) -> PathBuf {
        let running = self.decks.last().map(|&deck| self.tape(deck));
        let folder = running.and_then(|tape| match &tape.bundle {
            Some(bundle) => Some(bundle.real_folder(tape.path()?)),
            None => tape.folder().map(PathBuf::from),
        });
        folder.unwrap_or_default().join(text_to_os(name))
    }

    /// The files that came with the commands that are running.
    pub fn bundle(&self) -> Option<Rc<Bundle>> {
        self.tape(*self.decks.last()?).bundle.clone()
    }
}
