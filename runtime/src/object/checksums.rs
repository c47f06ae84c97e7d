//! Finding damage in an object file, which `strip` or `objcopy` may have laid out anew.
//!
//! One checksum covers the descriptor and the machine code, which those tools leave alone: a file
//! that fails it is refused. The other covers the relocations, which `strip` removes: a file that
//! fails only that runs from its source.

use std::hash::{Hash, Hasher};
use std::ops::Range;

use object::read::elf::{ElfFile64, ElfSection64};
use object::{
    Object as _, ObjectSection, ObjectSymbol, Relocation, RelocationKind, RelocationTarget,
    SectionKind, SymbolKind,
};
use xxhash_rust::xxh3::Xxh3;

use super::elf::{find_descriptor, parse};
use super::format::ObjectError;
use super::machine_code::loaded_sections;

/// Where in the descriptor they are. Format 1 has one checksum in the place of both.
const OF_CONTENTS: Range<usize> = 16..24;
const OF_RELOCATIONS: Range<usize> = 24..32;
const BOTH: Range<usize> = OF_CONTENTS.start..OF_RELOCATIONS.end;

/// Writes the checksums into a finished object file.
pub fn seal(file: &mut [u8]) -> Result<(), ObjectError> {
    let descriptor = find_descriptor(file)?;
    let elf = parse(file)?;
    let checksums = [
        of_contents(&elf, &file[descriptor.clone()]),
        of_relocations(&elf),
    ];
    file[descriptor][BOTH].copy_from_slice(checksums.as_flattened());
    Ok(())
}

pub(super) fn has_its_contents(elf: &ElfFile64, descriptor: &[u8]) -> bool {
    descriptor[OF_CONTENTS] == of_contents(elf, descriptor)
}

pub(super) fn has_its_relocations(elf: &ElfFile64, descriptor: &[u8]) -> bool {
    descriptor[OF_RELOCATIONS] == of_relocations(elf)
}

/// A hasher that has been given `bytes`, with zeros for the checksums of the descriptor at `start`.
fn without_checksums(bytes: &[u8], start: usize) -> Xxh3 {
    let mut hasher = Xxh3::new();
    hasher.update(&bytes[..start + BOTH.start]);
    hasher.update(&[0; BOTH.end - BOTH.start]);
    hasher.update(&bytes[start + BOTH.end..]);
    hasher
}

fn of_contents(elf: &ElfFile64, descriptor: &[u8]) -> [u8; 8] {
    let mut hasher = without_checksums(descriptor, 0);
    for section in elf.sections().filter(|it| it.kind() == SectionKind::Text) {
        hasher.update(section.data().unwrap_or_default());
    }
    hasher.finish().to_le_bytes()
}

/// It goes by the names of sections, since a tool may renumber them and exchange their symbols.
fn of_relocations(elf: &ElfFile64) -> [u8; 8] {
    let target = |relocation: &Relocation| {
        let RelocationTarget::Symbol(index) = relocation.target() else {
            return None;
        };
        let symbol = elf.symbol_by_index(index).ok()?;
        let section = elf.section_by_index(symbol.section_index()?).ok()?;
        let offset = symbol.address().wrapping_add_signed(relocation.addend());
        Some((section.name_bytes().ok()?, offset))
    };
    let describe = |section: ElfSection64<'_, '_>| {
        let mut relocations = Vec::from_iter(section.relocations().map(|(offset, it)| {
            let is_absolute = it.kind() == RelocationKind::Absolute;
            (offset, is_absolute, it.size(), target(&it))
        }));
        relocations.sort_unstable();
        let mut hasher = Xxh3::new();
        (section.name_bytes().ok(), section.size(), relocations).hash(&mut hasher);
        hasher.finish()
    };
    let sections = loaded_sections(elf).map(describe);
    sections.fold(0, u64::wrapping_add).to_le_bytes()
}

/// Format 1 has one checksum, of the whole file.
pub(super) fn has_its_format_1_checksum(file: &[u8], descriptor: usize) -> bool {
    let checksum = without_checksums(file, descriptor).digest128();
    file[descriptor..][BOTH] == checksum.to_le_bytes()
}

/// Whether a tool such as `strip` has laid the file out anew, which voids that checksum.
pub(super) fn is_rewritten_format_1(elf: &ElfFile64) -> bool {
    let Some(symbols) = elf.section_by_name(".symtab") else {
        return true;
    };
    // GNU's tools put `.symtab` first in the table of section names, after its initial zero.
    let has_gnu_name_order = symbols.elf_section_header().sh_name.get(elf.endian()) == 1;
    has_gnu_name_order
        || !has_only_format_1_sections_in_order(elf)
        || elf.section_by_name(".note.GNU-stack").is_none()
        || !elf.symbols().any(|it| it.kind() == SymbolKind::File)
}

/// It need not have them all.
fn has_only_format_1_sections_in_order(elf: &ElfFile64) -> bool {
    const ORDER: &str =
        ".text .rela.text .bss .balm .rela.balm .note.GNU-stack .symtab .strtab .shstrtab";
    let rank = |section: ElfSection64| ORDER.split(' ').position(|it| section.name() == Ok(it));
    let ranks: Option<Vec<usize>> = elf.sections().map(rank).collect();
    ranks.is_some_and(|ranks| ranks.is_sorted_by(|earlier, later| earlier < later))
}
