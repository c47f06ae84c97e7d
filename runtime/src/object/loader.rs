//! Opening an object file: from its bytes, or where the system's linker has already put it.

use std::ops::Deref;
use std::path::Path;

use object::{Architecture, Object as _, ObjectKind};

use super::elf::{ELF_MAGIC, find_descriptor, parse};
use super::format::{HEADER_SIZE, Header, ObjectError};
use super::machine_code::MachineCode;
use super::{NativeCode, checksums, sources};
use crate::host::Bundle;

pub struct Object {
    pub bundle: Bundle,
    /// `None` if it is in an earlier format, or this platform runs none.
    pub native_code: Option<NativeCode>,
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
