//! Giving a file new contents, whole or not at all, while it stays the same file to its users.

use std::fs::{self, File, Metadata};
use std::io::{self, Write};
use std::os::unix::fs::{MetadataExt, OpenOptionsExt, PermissionsExt, fchown};
use std::path::{Path, PathBuf};

use rustix::fs::OFlags;

use super::identity::follow_links;
use super::{Descriptor, reason_of};

/// Makes the file at `path` hold `parts`, and keeps its links, its owner and its mode. A new file
/// gets `mode`, less the umask. If that lets it be run, so does an earlier file's from now on.
///
/// | `path` leads to | it is |
/// |---|---|
/// | an ordinary file, or nothing | written beside, synced and renamed |
/// | one that a rename would part from a hard link or its owner | also written beside, and then overwritten |
/// | one in a folder that takes no new file | overwritten |
/// | a pipe, a device, or a descriptor such as `/dev/stdout` | written to, where it stands |
pub fn replace_file(path: &Path, mode: u32, parts: &[&[u8]]) -> io::Result<()> {
    if let Some(stream) = Descriptor::inherited(path, OFlags::WRONLY) {
        return send(&mut stream?, parts);
    }
    let earlier = match fs::metadata(path) {
        Ok(found) if found.is_dir() => return Err(not_ordinary()),
        Ok(found) if !found.is_file() => return send(&mut Descriptor::create(path)?, parts),
        Err(error) if error.kind() != io::ErrorKind::NotFound => return Err(error),
        found => found.ok(),
    };
    let target = follow_links(path);
    let Some(earlier) = earlier else {
        return Draft::beside(&target, mode, parts)?.rename_to(&target);
    };
    let mode = kept_mode(&earlier, mode);
    let mut draft = match Draft::beside(&target, 0o600, parts) {
        Ok(draft) => Some(draft),
        Err(error) if is_refusal(&error) => None,
        Err(error) => return Err(error),
    };
    if let Some(draft) = &mut draft
        && earlier.nlink() == 1
        && draft.imitate(&target, &earlier, mode).is_ok()
    {
        match draft.rename_to(&target) {
            Err(error) if is_refusal(&error) => {}
            renamed => return renamed,
        }
    }
    let mut file = File::options().write(true).open(&target)?;
    overwrite(&mut file, mode, parts).map_err(|error| match &mut draft {
        Some(draft) => draft.keep_after(&error),
        None => error,
    })
}

pub fn not_ordinary() -> io::Error {
    io::Error::other("it is not an ordinary file")
}

/// Whether a folder cannot be changed, though a file in it may be: one that is mounted there, say.
fn is_refusal(error: &io::Error) -> bool {
    use io::ErrorKind::{PermissionDenied, ReadOnlyFilesystem, ResourceBusy};
    matches!(
        error.kind(),
        PermissionDenied | ReadOnlyFilesystem | ResourceBusy
    )
}

fn kept_mode(earlier: &Metadata, wanted: u32) -> u32 {
    let mode = earlier.mode() & 0o7777;
    match mode & 0o111 {
        0 => mode | (mode & 0o444) >> 2 & wanted,
        _ => mode,
    }
}

fn send(file: &mut impl Write, parts: &[&[u8]]) -> io::Result<()> {
    parts.iter().try_for_each(|part| file.write_all(part))
}

fn overwrite(file: &mut File, mode: u32, parts: &[&[u8]]) -> io::Result<()> {
    send(file, parts)?;
    file.set_len(parts.iter().map(|part| part.len() as u64).sum())?;
    // Only its owner may change the mode, and the contents are right without that.
    let _ = file.set_permissions(PermissionsExt::from_mode(mode));
    file.sync_all()
}

/// The new contents, whole and on the disk, under another name.
struct Draft {
    file: File,
    path: PathBuf,
    is_wanted: bool,
}

impl Draft {
    fn beside(target: &Path, mode: u32, parts: &[&[u8]]) -> io::Result<Draft> {
        // The target's own name may be as long as a name can be.
        let path = target.with_file_name(format!("balm-{:016x}.part", fastrand::u64(..)));
        let mut options = File::options();
        let mut draft = Draft {
            file: options
                .write(true)
                .create_new(true)
                .mode(mode)
                .open(&path)?,
            path,
            is_wanted: false,
        };
        send(&mut draft.file, parts)?;
        draft.file.sync_all()?;
        Ok(draft)
    }

    /// The mode comes last, since a change of owner clears some of its bits.
    fn imitate(&self, target: &Path, earlier: &Metadata, mode: u32) -> io::Result<()> {
        let own = self.file.metadata()?;
        if (own.uid(), own.gid()) != (earlier.uid(), earlier.gid()) {
            fchown(&self.file, Some(earlier.uid()), Some(earlier.gid()))?;
        }
        copy_attributes(target, &self.file)?;
        self.file.set_permissions(PermissionsExt::from_mode(mode))
    }

    fn rename_to(&mut self, target: &Path) -> io::Result<()> {
        fs::rename(&self.path, target)?;
        self.is_wanted = true;
        // Not every file system can sync a folder, and either way the name leads to a whole file.
        let _ = File::open(target.with_file_name(".")).and_then(|folder| folder.sync_all());
        Ok(())
    }

    /// The target may be half written, which leaves this as the only whole copy.
    fn keep_after(&mut self, error: &io::Error) -> io::Error {
        self.is_wanted = true;
        let (reason, path) = (reason_of(error), self.path.display());
        io::Error::new(
            error.kind(),
            format!("{reason}; {path} has what it should hold"),
        )
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        if !self.is_wanted {
            // At worst it is left behind.
            let _ = fs::remove_file(&self.path);
        }
    }
}

/// An access control list is one of the extended attributes, and the mode means less without it.
#[cfg(target_os = "linux")]
fn copy_attributes(from: &Path, to: &File) -> io::Result<()> {
    use rustix::fs::{XattrFlags, fsetxattr, getxattr, listxattr};
    const LONGEST: usize = 1 << 16;
    let (mut names, mut value) = (vec![0; LONGEST], vec![0; LONGEST]);
    let length = listxattr(from, &mut names[..]).unwrap_or(0);
    let names = names[..length].split(|&byte| byte == 0);
    // The kernel gives these to a new file by itself, or takes them from one that is written.
    for name in names.filter(|name| !name.is_empty() && !name.starts_with(b"security.")) {
        let length = getxattr(from, name, &mut value[..])?;
        fsetxattr(to, name, &value[..length], XattrFlags::empty())?;
    }
    Ok(())
}

#[cfg(not(target_os = "linux"))]
fn copy_attributes(_: &Path, _: &File) -> io::Result<()> {
    Ok(())
}
