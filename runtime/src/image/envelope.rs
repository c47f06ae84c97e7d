//! The header of an image, and its file.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use xxhash_rust::xxh3::{Xxh3Default, xxh3_64};

use super::refusal;
use super::wire::damaged;
use crate::host::reason_of;
use crate::store::{Outcome, Unwind};

/// The last two bytes make tools, and BALM's own reader, take the file for binary.
const MAGIC: &[u8; 8] = b"BALMIM\x1A\0";
const VERSION: u64 = 1;

/// The magic, the version, and the length and the checksum of the body.
type Header = [[u8; 8]; 4];

/// Puts an image whose body is `parts` in the place of the file at `path`, all at once.
pub fn write(path: &Path, parts: &[Vec<u8>]) -> Outcome<()> {
    let mut checksum = Xxh3Default::new();
    parts.iter().for_each(|part| checksum.update(part));
    let length = parts.iter().map(|part| part.len() as u64).sum();
    let [version, length, checksum] = [VERSION, length, checksum.digest()].map(u64::to_le_bytes);
    let header: Header = [*MAGIC, version, length, checksum];
    let fill = |file: &mut File| {
        file.write_all(header.as_flattened())?;
        parts.iter().try_for_each(|part| file.write_all(part))
    };
    replace(path, fill).map_err(|error| failed(&error))
}

/// Until the new file is whole and on the disc it has another name, so a crash harms nothing.
fn replace(path: &Path, fill: impl FnOnce(&mut File) -> io::Result<()>) -> io::Result<()> {
    // A symbolic link is to go on leading to the image.
    let target = path.canonicalize().or_else(|_| std::path::absolute(path))?;
    let previous = fs::metadata(&target).ok();
    if previous.as_ref().is_some_and(|it| !it.is_file()) {
        return Err(io::Error::other("it is not an ordinary file"));
    }
    let draft = draft_path(&target);
    let mut file = File::create_new(&draft)?;
    let finished = previous
        .map_or(Ok(()), |it| file.set_permissions(it.permissions()))
        .and_then(|()| fill(&mut file))
        .and_then(|()| file.sync_all())
        .and_then(|()| fs::rename(&draft, &target));
    if finished.is_err() {
        let _ = fs::remove_file(&draft);
    } else if let Some(folder) = target.parent() {
        // Not every file system can sync a folder, and either name leads to a whole image.
        let _ = File::open(folder).and_then(|folder| folder.sync_all());
    }
    finished
}

fn draft_path(target: &Path) -> PathBuf {
    target.with_added_extension(format!("{:08x}.part", fastrand::u32(..)))
}

/// The body of the image at `path`, once it is known to be as it was written.
pub fn read(path: &Path) -> Outcome<Vec<u8>> {
    let mut file = File::open(path).map_err(|error| failed(&error))?;
    let start = read_up_to(&mut file, size_of::<Header>() as u64)?;
    if start.is_empty() || !MAGIC.starts_with(&start[..start.len().min(MAGIC.len())]) {
        return Err(refusal("it is not a BALM image"));
    }
    let &[_, version, length, checksum] = start.as_chunks().0 else {
        return Err(cut_short());
    };
    let [version, length, checksum] = [version, length, checksum].map(u64::from_le_bytes);
    if version != VERSION {
        return Err(refusal(format!(
            "its format is version {version}, and this release knows only version {VERSION}"
        )));
    }
    let body = read_up_to(&mut file, length.saturating_add(1))?;
    if (body.len() as u64) < length {
        return Err(cut_short());
    }
    if body.len() as u64 > length || xxh3_64(&body) != checksum {
        return Err(damaged());
    }
    Ok(body)
}

fn read_up_to(file: &mut File, count: u64) -> Outcome<Vec<u8>> {
    let mut bytes = Vec::new();
    let read = file.take(count).read_to_end(&mut bytes);
    read.map(|_| bytes).map_err(|error| failed(&error))
}

fn cut_short() -> Unwind {
    refusal("it has been cut short")
}

fn failed(error: &io::Error) -> Unwind {
    refusal(reason_of(error))
}
