//! Files that travel inside an object file, and which of them a path means.

use std::collections::BTreeMap;
use std::fs;
use std::iter::successors;
use std::path::{Component, Path, PathBuf};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::identity::LINK_LIMIT;
use super::{Host, descriptor_named, real_folder, text_to_os};

/// A part of the file system as a build found it: some files, and the symbolic links on the way to
/// them. So a path leads where the kernel would have taken it then.
///
/// A *location* is a path with no link and no `.` in it, and `..` only at its start.
#[derive(Clone, Default)]
pub struct Bundle {
    /// The path by which each was read, and its contents. The program's own file is first.
    files: Vec<(PathBuf, Rc<[u8]>)>,
    own_folder: PathBuf,
    /// By location.
    links: BTreeMap<PathBuf, PathBuf>,
    positions: FxHashMap<PathBuf, usize>,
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
            bundle.note_links(path);
        }
        bundle.add(path, contents);
        bundle
    }

    /// `None` unless there is a file, and every path leads somewhere.
    pub(crate) fn of_parts(
        files: Vec<(PathBuf, Rc<[u8]>)>,
        own_folder: PathBuf,
        links: BTreeMap<PathBuf, PathBuf>,
    ) -> Option<Bundle> {
        let location = |path| locate(path, &mut |place, _| Ok(links.get(place).cloned()));
        let positions = (files.iter().zip(0..)).map(|((path, _), at)| Some((location(path)?, at)));
        let positions = positions.collect::<Option<_>>()?;
        (!files.is_empty()).then_some(Bundle {
            files,
            own_folder,
            links,
            positions,
        })
    }

    /// Adds the file at `path`, and gives whether there is one and it is new.
    pub fn add_from_disk(&mut self, path: &Path) -> bool {
        self.note_links(path);
        fs::read(path).is_ok_and(|contents| self.add(path, contents.into()))
    }

    fn note_links(&mut self, path: &Path) {
        locate(path, &mut |place, is_left| {
            // No `..` leads out of a missing folder, or out of a link to itself.
            let missing = || place.file_name().filter(|_| is_left && !place.exists());
            let target = fs::read_link(place)
                .ok()
                .or_else(|| Some(missing()?.into()));
            (self.links).extend(target.clone().map(|target| (place.to_owned(), target)));
            Ok(target)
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

    pub(crate) fn links(&self) -> &BTreeMap<PathBuf, PathBuf> {
        &self.links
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

    /// `None` for a path that leaves a link which only the disk has, since that may lead anywhere.
    pub fn locate(&self, path: &Path) -> Option<PathBuf> {
        let has_file_in = |folder: &Path| self.positions.keys().any(|it| it.starts_with(folder));
        locate(path, &mut |place, is_left| match self.links.get(place) {
            None if is_left && place.is_symlink() && !has_file_in(place) => Err(Unknown),
            target => Ok(target.cloned()),
        })
    }

    /// As [`real_folder`] would have given it in the build.
    fn real_folder(&self, path: &Path) -> PathBuf {
        if path == self.own_file().0 {
            return self.own_folder.clone();
        }
        let follow = |link: &PathBuf| {
            let location = self.locate(link.parent()?)?.join(link.file_name()?);
            Some(link.parent()?.join(self.links.get(&location)?))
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

struct Unknown;

/// Gives the target of the link at a location, if it is one. It is told whether a `..` is to come.
type ReadLink<'a> = &'a mut dyn FnMut(&Path, bool) -> Result<Option<PathBuf>, Unknown>;

fn locate(path: &Path, read_link: ReadLink) -> Option<PathBuf> {
    let (mut location, mut rest, mut followed) = (PathBuf::new(), path.to_owned(), 0);
    loop {
        let mut components = rest.components();
        let Some(component) = components.next() else {
            return Some(location);
        };
        let mut after = components.as_path().to_owned();
        match component {
            Component::CurDir => {}
            Component::ParentDir if location.has_root() || location.file_name().is_some() => {
                location.pop();
            }
            Component::Normal(name) => {
                let is_left = after.components().any(|it| it == Component::ParentDir);
                match read_link(&location.join(name), is_left).ok()? {
                    Some(_) if followed == LINK_LIMIT => return None,
                    Some(target) => (after, followed) = (target.join(after), followed + 1),
                    None => location.push(name),
                }
            }
            other => location.push(other),
        }
        rest = after;
    }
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
