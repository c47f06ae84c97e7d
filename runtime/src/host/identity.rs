//! Which file a path leads to, as the kernel sees it. No path is tidied as text, since `link/..`
//! need not be the folder that holds `link`.

use std::fs::{self, Metadata};
use std::iter::successors;
use std::os::fd::RawFd;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

/// The most symbolic links in a row that Linux follows.
pub(super) const LINK_LIMIT: usize = 40;

/// The folders that list this process's descriptors.
const DESCRIPTOR_FOLDERS: [&str; 3] = ["/dev/fd", "/proc/self/fd", "/proc/thread-self/fd"];

/// What all the paths and descriptors of one file have in common, for as long as it exists.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Inode {
    device: u64,
    number: u64,
}

impl Inode {
    pub fn of(file: &Metadata) -> Inode {
        Inode {
            device: file.dev(),
            number: file.ino(),
        }
    }

    pub fn at(path: impl AsRef<Path>) -> Option<Inode> {
        fs::metadata(path).ok().as_ref().map(Inode::of)
    }
}

/// Whether both paths lead to one file, which exists.
pub fn is_same_file(one: &Path, other: &Path) -> bool {
    Inode::at(one).is_some_and(|file| Inode::at(other) == Some(file))
}

/// `path`, and then what each symbolic link at its end points to.
fn links_from(path: &Path) -> impl Iterator<Item = PathBuf> {
    let follow = |link: &PathBuf| Some(link.parent()?.join(fs::read_link(link).ok()?));
    successors(Some(path.to_owned()), follow).take(LINK_LIMIT + 1)
}

/// The path of the entry that `path` ends in, or that the links there lead to.
pub(super) fn follow_links(path: &Path) -> PathBuf {
    links_from(path).last().unwrap_or_default()
}

/// The folder that really holds the file at `path`. It is relative if `path` and its links are.
/// For a file that is in none, such as the pipe behind `/dev/stdin`, it is the current folder.
pub fn real_folder(path: &Path) -> PathBuf {
    let real = Some(follow_links(path)).filter(|real| real.exists());
    let folder = real.as_deref().and_then(Path::parent);
    folder.map(PathBuf::from).unwrap_or_default()
}

/// The descriptor of this process that `path` names, as `/dev/stdout` names 1.
pub fn descriptor_named(path: &Path) -> Option<RawFd> {
    links_from(path).find_map(|path| {
        let number: u16 = path.file_name()?.to_str()?.parse().ok()?;
        let folder = Path::new(".").join(path.parent()?);
        let lists_descriptors = |listing| is_same_file(&folder, Path::new(listing));
        (DESCRIPTOR_FOLDERS.into_iter().any(lists_descriptors)).then_some(number.into())
    })
}

/// Whether `path` leads to a descriptor, a pipe or a device. Such a file holds something else in
/// each run, may never end, and loses nothing by being written.
pub fn is_stream(path: &Path) -> bool {
    descriptor_named(path).is_some() || path.metadata().is_ok_and(|found| !found.is_file())
}
