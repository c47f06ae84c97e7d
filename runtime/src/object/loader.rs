//! Opening an object file: from its bytes, or where the system's linker has already put it.

use std::fmt;
use std::ops::{Deref, Range};
use std::path::Path;

use object::read::elf::{ElfFile32, ElfFile64};
use object::{Architecture, Endianness, Object as _, ObjectKind, ObjectSection};

use super::format::{self, HEADER_SIZE, Header};
use super::machine_code::MachineCode;
use super::{NativeCode, SECTION, checksums, sources};
use crate::host::Bundle;

pub(crate) const ELF_MAGIC: &[u8] = b"\x7FELF";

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
                    "is in object format {version}, and this balm reads only up to {}",
                    format::VERSION
                )
            }
            ObjectError::OtherArchitecture(name) => {
                write!(f, "was built for another architecture, {name}")
            }
        }
    }
}

pub struct Object {
    pub bundle: Bundle,
    /// `None` if it is in an earlier format, or this platform runs none.
    pub native_code: Option<NativeCode>,
}

pub(super) fn parse(file: &[u8]) -> Result<ElfFile64<'_>, ObjectError> {
    if !file.starts_with(ELF_MAGIC) && !ELF_MAGIC.starts_with(file) {
        return Err(ObjectError::Unrecognised);
    }
    ElfFile64::parse(file).map_err(|_| match ElfFile32::<Endianness>::parse(file) {
        Ok(narrow) => ObjectError::OtherArchitecture(format!("{:?}", narrow.architecture())),
        Err(_) => ObjectError::Damaged,
    })
}

/// Where in `file` the descriptor is.
pub(super) fn find_descriptor(file: &[u8]) -> Result<Range<usize>, ObjectError> {
    let elf = parse(file)?;
    let (start, length) = elf
        .section_by_name(SECTION)
        .and_then(|section| section.file_range())
        .ok_or(ObjectError::Unrecognised)?;
    let range = start as usize..start.saturating_add(length) as usize;
    file.get(range.clone())
        .filter(|descriptor| descriptor.len() >= HEADER_SIZE)
        .map(|_| range)
        .ok_or(ObjectError::Damaged)
}

impl Object {
    /// Whether the file at `path`, whose bytes `start` so, is meant as an object and not as text.
    pub fn is_meant(path: &Path, start: &[u8]) -> bool {
        start.starts_with(ELF_MAGIC) || path.extension().is_some_and(|found| found == "o")
    }

    pub fn from_bytes(file: impl Deref<Target = [u8]> + 'static) -> Result<Object, ObjectError> {
        let elf = parse(&file)?;
        if elf.kind() != ObjectKind::Relocatable && elf.entry() != 0 {
            return Err(ObjectError::Executable);
        }
        let range = find_descriptor(&file)?;
        if elf.architecture() != Architecture::X86_64 || !cfg!(target_arch = "x86_64") {
            return Err(ObjectError::OtherArchitecture(format!(
                "{:?}",
                elf.architecture()
            )));
        }
        let header = Header::read(&file[range.clone()])?;
        let is_sound = match header.version {
            // Only the source of such a file is used, so one that cannot be checked may be trusted.
            1 => {
                checksums::has_its_format_1_checksum(&file, range.start)
                    || checksums::is_rewritten_format_1(&elf)
            }
            _ => checksums::has_its_contents(&elf, &file[range.clone()]),
        };
        if !is_sound {
            return Err(ObjectError::Damaged);
        }
        let bundle = read_sources(&file[range.clone()], &header)?;
        // Without its native code the program still runs, so a failure to map it is no error.
        let identity = header.native_identity();
        let load = move || {
            let elf = parse(&file).ok()?;
            checksums::has_its_relocations(&elf, &file[range])
                .then(|| MachineCode::map(&elf, header))?
        };
        Ok(Object {
            bundle,
            native_code: identity.map(|identity| NativeCode::new(identity, load)),
        })
    }

    /// Neither checksum is verified, since the linker has changed the bytes that they cover.
    ///
    /// # Safety
    /// `descriptor` is the symbol of an object file that has been linked into this executable.
    pub unsafe fn from_linked(descriptor: *const u8) -> Result<Object, ObjectError> {
        // SAFETY: every descriptor starts with a header, which gives its length.
        let (bytes, header) = unsafe {
            let header = Header::read(std::slice::from_raw_parts(descriptor, HEADER_SIZE))?;
            (
                std::slice::from_raw_parts(descriptor, header.catalogue.end),
                header,
            )
        };
        let bundle = read_sources(bytes, &header)?;
        let identity = header.native_identity();
        // SAFETY: the descriptor is part of the executable, whose linker has filled it in.
        let machine_code = unsafe { MachineCode::linked(bytes, header) };
        Ok(Object {
            bundle,
            native_code: identity.map(|identity| NativeCode::new(identity, || Some(machine_code))),
        })
    }
}

fn read_sources(descriptor: &[u8], header: &Header) -> Result<Bundle, ObjectError> {
    let bytes = descriptor.get(header.sources.clone());
    let bytes = bytes.filter(|_| header.catalogue.end <= descriptor.len());
    (bytes.and_then(|bytes| sources::decode(header.version, bytes))).ok_or(ObjectError::Damaged)
}
