//! The source files in an object, in postcard's encoding. Every later release must read this.
//!
//! A path is bytes. Format 1 has only the files, whose paths are UTF-8.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::host::Bundle;

#[derive(Serialize, Deserialize)]
struct Sources<'a> {
    /// Each path and its contents, the program's own first.
    #[serde(borrow)]
    files: Vec<(&'a [u8], &'a [u8])>,
    own_folder: &'a [u8],
    /// Each symbolic link and its target.
    links: Vec<(&'a [u8], &'a [u8])>,
}

fn bytes_of(path: &Path) -> &[u8] {
    path.as_os_str().as_bytes()
}

fn path_of(bytes: &[u8]) -> PathBuf {
    OsStr::from_bytes(bytes).into()
}

pub(super) fn encode(bundle: &Bundle) -> Vec<u8> {
    let (files, links) = (bundle.files().iter(), bundle.links().iter());
    super::format::encode(&Sources {
        files: files
            .map(|(path, text)| (bytes_of(path), &**text))
            .collect(),
        own_folder: bytes_of(bundle.own_folder()),
        links: links
            .map(|(link, to)| (bytes_of(link), bytes_of(to)))
            .collect(),
    })
}

pub(super) fn decode(version: u64, bytes: &[u8]) -> Option<Bundle> {
    let sources: Sources = match version {
        1 => {
            let files: Vec<(&[u8], &[u8])> = postcard::from_bytes(bytes).ok()?;
            let folder = Path::new(OsStr::from_bytes(files.first()?.0)).parent();
            Sources {
                files,
                own_folder: folder.map_or(&[], bytes_of),
                links: Vec::new(),
            }
        }
        _ => postcard::from_bytes(bytes).ok()?,
    };
    let (files, links) = (sources.files.into_iter(), sources.links.into_iter());
    Bundle::of_parts(
        files
            .map(|(path, text)| (path_of(path), text.into()))
            .collect(),
        path_of(sources.own_folder),
        links
            .map(|(link, to)| (path_of(link), path_of(to)))
            .collect(),
    )
}
