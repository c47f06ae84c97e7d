//! The ELF file around a descriptor.

use std::ops::Range;

use object::read::elf::{ElfFile32, ElfFile64};
use object::{Endianness, Object as _, ObjectSection};

use super::format::{HEADER_SIZE, ObjectError, SECTION};

pub(crate) const ELF_MAGIC: &[u8] = b"\x7FELF";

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
