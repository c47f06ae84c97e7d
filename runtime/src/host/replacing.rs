//! Giving a file new contents, whole or not at all, while it stays the same file to its users.

use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind, Read, Seek, SeekFrom, Write};
use std::os::unix::fs::{MetadataExt, OpenOptionsExt, PermissionsExt, fchown};
use std::path::{Path, PathBuf};

use rustix::fs::OFlags;
use rustix::io::Errno;
use rustix::process::{Resource, getrlimit};

use super::identity::follow_links;
use super::{Descriptor, reason_of};

/// Makes the file at `path` hold `parts`, and keeps its links, its owner and its mode. A new file
/// gets `mode`, less the umask. If `mode` has execute bits and an earlier file has none, that file
/// gains one for each of its read bits.
///
/// | `path` leads to | it is |
/// |---|---|
/// | an ordinary file, or nothing | written beside, synced and renamed |
/// | one that a rename would part from a hard link or its owner | also written beside, and then overwritten |
/// | such a one that is running, or that this user may not change | renamed over after all |
/// | one in a folder that takes no new file | overwritten |
/// | a pipe, a device, or a descriptor such as `/dev/stdout` | written to, where it stands |
pub fn replace_file(path: &Path, mode: u32, parts: &[&[u8]]) -> io::Result<()> {
    if let Some(stream) = Descriptor::inherited(path, OFlags::WRONLY) {
        return send(&mut stream?, parts);
    }
    let earlier = match fs::metadata(path) {
        Ok(found) if found.is_dir() => return Err(not_ordinary()),
        Ok(found) if !found.is_file() => return send(&mut Descriptor::create(path)?, parts),
        Err(error) if error.kind() != ErrorKind::NotFound => return Err(error),
        found => found.ok(),
    };
    let target = follow_links(path);
    let Some(earlier) = earlier else {
        return Draft::beside(&target, mode, parts)?.rename_to(&target);
    };
    let mode = kept_mode(&earlier, mode);
    let mut draft = match Draft::beside(&target, 0o600, parts) {
        Ok(draft) => Some(draft),
        Err(error) if forbids_changing_folder(&error) => None,
        Err(error) => return Err(error),
    };
    if let Some(draft) = &mut draft
        && earlier.nlink() == 1
        && draft.imitate(&target, &earlier, mode).is_ok()
    {
        match draft.rename_to(&target) {
            Err(error) if forbids_changing_folder(&error) => {}
            renamed => return renamed,
        }
    }
    let length = parts.iter().map(|part| part.len() as u64).sum();
    match (open_to_overwrite(&target, mode, length), draft) {
        (Ok(mut file), draft) => {
            overwrite(&mut file, mode, parts).map_err(|error| damage_report(&error, draft))
        }
        (Err(error), Some(mut draft)) if forbids_changing_file(&error) => {
            draft.supplant(&target, &earlier, mode).map_err(|_| error)
        }
        (Err(error), _) => Err(error),
    }
}

pub fn not_ordinary() -> io::Error {
    io::Error::other("it is not an ordinary file")
}

/// Whether no file can be made or renamed in the folder. One that is there may still be writable,
/// as when it is a mount point.
fn forbids_changing_folder(error: &io::Error) -> bool {
    use ErrorKind::{PermissionDenied, ReadOnlyFilesystem, ResourceBusy};
    matches!(
        error.kind(),
        PermissionDenied | ReadOnlyFilesystem | ResourceBusy
    )
}

fn forbids_changing_file(error: &io::Error) -> bool {
    use ErrorKind::{ExecutableFileBusy, PermissionDenied};
    matches!(error.kind(), ExecutableFileBusy | PermissionDenied)
}

fn kept_mode(earlier: &Metadata, wanted: u32) -> u32 {
    let mode = earlier.mode() & 0o7777;
    let execute_for_readers = (mode & 0o444) >> 2;
    match mode & 0o111 {
        0 => mode | (execute_for_readers & wanted),
        _ => mode,
    }
}

fn send(file: &mut impl Write, parts: &[&[u8]]) -> io::Result<()> {
    parts.iter().try_for_each(|part| file.write_all(part))
}

/// Opens the file, with the execute bits of `mode` and room for `length` bytes. After a failure it
/// holds what it did.
fn open_to_overwrite(path: &Path, mode: u32, length: u64) -> io::Result<File> {
    let mut file = File::options().write(true).open(path)?;
    // This limit also stops a write to a part that the file already has.
    if (getrlimit(Resource::Fsize).current).is_some_and(|limit| length > limit) {
        return Err(Errno::FBIG.into());
    }
    let earlier = file.metadata()?;
    let mut prepare = || {
        let mut padding = io::repeat(0).take(length.saturating_sub(earlier.len()));
        file.seek(SeekFrom::End(0))?;
        io::copy(&mut padding, &mut file)?;
        // A network file system may not find that it is full until now.
        file.sync_data()?;
        if earlier.mode() & 0o111 != mode & 0o111 {
            file.set_permissions(PermissionsExt::from_mode(mode))?;
        }
        file.rewind()
    };
    match prepare() {
        Ok(()) => Ok(file),
        Err(error) if file.set_len(earlier.len()).is_ok() => Err(error),
        Err(error) => Err(damage_report(&error, None)),
    }
}

fn overwrite(file: &mut File, mode: u32, parts: &[&[u8]]) -> io::Result<()> {
    send(file, parts)?;
    let length = file.stream_position()?;
    file.set_len(length)?;
    // Writing clears the set-ID bits, and only the owner may put them back.
    let _ = file.set_permissions(PermissionsExt::from_mode(mode));
    file.sync_all()
}

/// For a target that may be half written. Any draft is kept, as the only whole copy.
fn damage_report(error: &io::Error, draft: Option<Draft>) -> io::Error {
    let mut message = format!("{}; the file is now damaged", reason_of(error));
    if let Some(mut draft) = draft {
        draft.is_temporary = false;
        message += &format!(", and {} has what it should hold", draft.path.display());
    }
    io::Error::new(error.kind(), message)
}

/// The new contents, whole and on the disk, under another name.
struct Draft {
    file: File,
    path: PathBuf,
    /// Whether the file is deleted when this is dropped.
    is_temporary: bool,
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
            is_temporary: true,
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
        self.is_temporary = false;
        // Not every file system can sync a folder, and either way the name leads to a whole file.
        let _ = File::open(target.with_file_name(".")).and_then(|folder| folder.sync_all());
        Ok(())
    }

    /// Takes the target's name, even at the cost of its hard links and its owner.
    fn supplant(&mut self, target: &Path, earlier: &Metadata, mode: u32) -> io::Result<()> {
        if self.imitate(target, earlier, mode).is_err() {
            // A member of its group can keep at least that.
            let _ = fchown(&self.file, None, Some(earlier.gid()));
            copy_attributes(target, &self.file)?;
            let without_set_id = PermissionsExt::from_mode(mode & 0o777);
            self.file.set_permissions(without_set_id)?;
        }
        self.rename_to(target)
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        if self.is_temporary {
            // At worst it is left behind.
            let _ = fs::remove_file(&self.path);
        }
    }
}

/// An access control list is one of the extended attributes, and the mode means less without it.
#[cfg(target_os = "linux")]
fn copy_attributes(from: &Path, to: &File) -> io::Result<()> {
    use rustix::fs::{XattrFlags, fremovexattr, fsetxattr, getxattr, listxattr};
    const LONGEST: usize = 1 << 16;
    // A new file inherits its folder's default list, which may admit more users than `from` did.
    match fremovexattr(to, "system.posix_acl_access") {
        Ok(()) | Err(Errno::NODATA | Errno::NOTSUP) => {}
        Err(error) => return Err(error.into()),
    }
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
