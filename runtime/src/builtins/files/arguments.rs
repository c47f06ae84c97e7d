//! The kinds of argument that the built-ins for files take.

use std::path::PathBuf;

use crate::engine::Args;
use crate::host::{Host, path_meant};
use crate::item::{FileId, Item};
use crate::store::Outcome;

/// The most blanks or lines that one call may ask for.
pub const COUNT_LIMIT: usize = 1_000_000;

/// The most bytes in a path, as on Linux.
const PATH_LIMIT: usize = 4096;

#[inline]
pub fn tape(args: Args, index: usize) -> Outcome<FileId> {
    args.expect(index, "a file", Item::as_file)
}

/// A file that may be left out, in favour of a `standard` one.
#[inline]
pub fn tape_or(args: Args, index: usize, standard: FileId) -> Outcome<FileId> {
    args.optional(index)
        .map_or(Ok(standard), |_| tape(args, index))
}

/// The characters of a string or a short string.
pub fn text(args: Args, index: usize) -> Outcome<String> {
    Ok(args.characters(index)?.iter().collect())
}

/// The path that a string means, by itself or as a name on the control card.
pub fn path(host: &Host, args: Args, index: usize) -> Outcome<PathBuf> {
    let path = text(args, index)?;
    let name = path_meant(&path);
    if path.is_empty() || name.as_os_str().len() > PATH_LIMIT {
        return Err(args.refuse(index, "the name of a file"));
    }
    let alias = host.aliases.iter().find(|(alias, _)| *alias == path);
    Ok(alias.map_or(name, |(_, meant)| meant.clone()))
}
