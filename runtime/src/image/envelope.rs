//! The header of an image, and its file.

use std::io::{self, Read};
use std::path::Path;

use xxhash_rust::xxh3::{Xxh3Default, xxh3_64};

use super::errors::{damaged, refusal};
use super::wire::VERSION;
use crate::host::{Descriptor, file_fault, reason_of, replace_file};
use crate::store::{FaultKind, Outcome, Unwind};

/// The last two bytes make tools, and the decoder of text files, take the file for binary.
const MAGIC: &[u8; 8] = b"BALMIM\x1A\0";

/// The magic, the version, and the length and the checksum of the body.
type Header = [[u8; 8]; 4];

/// Puts an image whose body is `parts` in the place of the file at `path`, all at once.
pub fn write(path: &Path, parts: &[Vec<u8>]) -> Outcome<()> {
    let mut checksum = Xxh3Default::new();
    parts.iter().for_each(|part| checksum.update(part));
    let length = parts.iter().map(|part| part.len() as u64).sum();
    let [version, length, checksum] = [VERSION, length, checksum.digest()].map(u64::to_le_bytes);
    let header: Header = [*MAGIC, version, length, checksum];
    let mut pieces = vec![header.as_flattened()];
    pieces.extend(parts.iter().map(Vec::as_slice));
    replace_file(path, 0o666, &pieces).map_err(|error| failed(&error))
}

/// The version and the body of the image at `path`, once it is known to be as it was written.
pub fn read(path: &Path, language: &str) -> Outcome<(u64, Vec<u8>)> {
    let mut file = Descriptor::open(path).map_err(|error| failed(&error))?;
    let start = read_up_to(&mut file, size_of::<Header>() as u64)?;
    if start.is_empty() || !MAGIC.starts_with(&start[..start.len().min(MAGIC.len())]) {
        return Err(not_an_image(language));
    }
    let &[_, version, length, checksum] = start.as_chunks().0 else {
        return Err(cut_short());
    };
    let [version, length, checksum] = [version, length, checksum].map(u64::from_le_bytes);
    if !(1..=VERSION).contains(&version) {
        return Err(refusal(format!(
            "its format is version {version}, and this release knows only up to {VERSION}"
        )));
    }
    let body = read_up_to(&mut file, length.saturating_add(1))?;
    if (body.len() as u64) < length {
        return Err(cut_short());
    }
    if body.len() as u64 > length || xxh3_64(&body) != checksum {
        return Err(damaged());
    }
    Ok((version, body))
}

fn read_up_to(file: &mut Descriptor, count: u64) -> Outcome<Vec<u8>> {
    let mut bytes = Vec::new();
    let read = file.take(count).read_to_end(&mut bytes);
    read.map(|_| bytes).map_err(|error| failed(&error))
}

fn not_an_image(language: &str) -> Unwind {
    let starts_with_vowel = language.starts_with(['A', 'E', 'I', 'O', 'U']);
    let article = if starts_with_vowel { "an" } else { "a" };
    refusal(format!("it is not {article} {language} image"))
}

fn cut_short() -> Unwind {
    refusal("it has been cut short")
}

fn failed(error: &io::Error) -> Unwind {
    match file_fault("use", "the image", error) {
        fault if fault.kind == FaultKind::Interrupt => fault.into(),
        _ => refusal(reason_of(error)),
    }
}
