//! The *descriptor*: the one piece of data in an object file, from which all the rest is found.
//!
//! | bytes | holds |
//! |---|---|
//! | 8 | `BALMOBJ` and a zero |
//! | 8 | the format's version |
//! | 2 × 8 | the [checksums](super::checksums) |
//! | 16 | the identity of the runtime and the language that the native code is for |
//! | 3 × 8 | the lengths in bytes of the three parts that follow |
//! | | the addresses of the functions and their tables, filled in by relocations |
//! | | the [source files](super::sources) |
//! | | the [`Catalogue`], in postcard's encoding |
//!
//! Numbers are little-endian. Every release must be able to read as far as the source files. The
//! catalogue is read only by the runtime whose identity it has, so it may change freely.

use std::fmt;
use std::hash::Hash;
use std::mem::discriminant;
use std::ops::Range;

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::Xxh3;

use super::sources::{self, to_postcard};
use crate::engine::Language;
use crate::engine::mbalm::Fingerprint;
use crate::host::Bundle;

/// The section that holds the descriptor.
pub const SECTION: &str = ".balm";

pub(super) const VERSION: u64 = 2;
pub(super) const HEADER_SIZE: usize = 72;
const MAGIC: &[u8; 8] = b"BALMOBJ\0";

#[derive(Clone, PartialEq, Eq, Debug)]
pub enum ObjectError {
    /// It is cut short, or its bytes have changed.
    Damaged,
    Unrecognised,
    Executable,
    NewerFormat(u64),
    OtherArchitecture(String),
}

impl fmt::Display for ObjectError {
    /// Completes a sentence that starts with the name of the file.
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            ObjectError::Damaged => write!(f, "is cut short or damaged"),
            ObjectError::Unrecognised => {
                write!(f, "is damaged, or was not made by `balm build -c`")
            }
            ObjectError::Executable => write!(f, "is an executable, which runs without `balm`"),
            ObjectError::NewerFormat(version) => {
                write!(
                    f,
                    "is in object format {version}, and this balm reads only up to {VERSION}"
                )
            }
            ObjectError::OtherArchitecture(name) => {
                write!(f, "was built for another architecture, {name}")
            }
        }
    }
}

/// Addresses are given by their positions in the descriptor's list.
#[derive(Serialize, Deserialize, Default)]
pub struct Catalogue<'a> {
    #[serde(borrow)]
    pub functions: Vec<Function<'a>>,
    /// Each arity, and its trampoline.
    pub trampolines: Vec<(usize, usize)>,
}

#[derive(Serialize, Deserialize)]
pub struct Function<'a> {
    pub block: Fingerprint,
    /// The loop that it starts at, unless it starts at the beginning.
    pub loop_head: Option<usize>,
    /// It is for a block whose native code has guessed wrong at most this often.
    pub failed_speculations: u32,
    pub code: usize,
    /// A word that says whether the function is in use, then a word for each of its links.
    pub links: usize,
    /// From [`super::export`]. They are decoded only if the function is wanted.
    pub tables: &'a [u8],
}

/// Tells this runtime and `language` from any other. Native code depends on all the layouts and
/// conventions of the one, and on the number and the declaration of each built-in of the other.
pub(super) fn identity(language: &dyn Language) -> u128 {
    let (definition, mut hasher) = (language.definition(), Xxh3::new());
    (env!("BALM_RUNTIME_SOURCE"), definition.name).hash(&mut hasher);
    for builtin in definition.each_builtin() {
        let intrinsic = builtin.intrinsic.map(|intrinsic| {
            (
                discriminant(&intrinsic),
                intrinsic.opcode().map(|it| it as u8),
            )
        });
        (builtin.signature, discriminant(&builtin.body), intrinsic).hash(&mut hasher);
    }
    hasher.digest128()
}

/// A descriptor with room for `addresses`, and the offset of the first of them.
pub fn descriptor(
    language: &dyn Language,
    bundle: &Bundle,
    catalogue: &Catalogue,
    addresses: usize,
) -> (Vec<u8>, usize) {
    let parts = [
        vec![0; 8 * addresses],
        sources::encode(bundle),
        to_postcard(catalogue),
    ];
    let mut bytes = [
        &MAGIC[..],
        &VERSION.to_le_bytes(),
        &[0; 16],
        &identity(language).to_le_bytes(),
    ]
    .concat();
    bytes.extend(
        parts
            .iter()
            .flat_map(|part| (part.len() as u64).to_le_bytes()),
    );
    bytes.extend(parts.concat());
    (bytes, HEADER_SIZE)
}

pub(super) struct Header {
    pub version: u64,
    identity: u128,
    pub addresses: Range<usize>,
    pub sources: Range<usize>,
    pub catalogue: Range<usize>,
}

impl Header {
    /// What its native code was compiled for, unless none in this format could be used here.
    pub fn native_identity(&self) -> Option<u128> {
        (self.version == VERSION && crate::HAS_NATIVE_CODE).then_some(self.identity)
    }

    pub fn read(descriptor: &[u8]) -> Result<Header, ObjectError> {
        let bytes: &[u8; HEADER_SIZE] = descriptor.first_chunk().ok_or(ObjectError::Damaged)?;
        let words = bytes.as_chunks::<8>().0;
        let number = |index: usize| u64::from_le_bytes(words[index]);
        if &words[0] != MAGIC || number(1) == 0 {
            return Err(ObjectError::Damaged);
        } else if number(1) > VERSION {
            return Err(ObjectError::NewerFormat(number(1)));
        }
        let mut end = HEADER_SIZE;
        let [addresses, sources, catalogue] = [6, 7, 8].map(|index| {
            let start = end;
            end = end.saturating_add(number(index) as usize);
            start..end
        });
        Ok(Header {
            version: number(1),
            identity: u128::from(number(4)) | u128::from(number(5)) << 64,
            addresses,
            sources,
            catalogue,
        })
    }
}
