//! An object's machine code in memory, and the addresses that its descriptor gives.

use std::ops::Range;
use std::sync::atomic::AtomicU64;

use memmap2::{MmapMut, MmapRaw};
use object::read::elf::{ElfFile64, ElfSection64};
use object::{
    Object as _, ObjectSection, ObjectSymbol, Relocation, RelocationKind, RelocationTarget,
    SectionIndex, SectionKind,
};
use rustc_hash::FxHashMap;
use rustix::mm::{MprotectFlags, mprotect};

use super::SECTION;
use super::format::Header;

/// A multiple of the page size, so that code and data never share a page.
const SECTION_ALIGNMENT: usize = 1 << 16;

/// A descriptor whose addresses have been filled in, and the memory that they lead to.
pub(super) struct MachineCode {
    descriptor: *const [u8],
    header: Header,
    /// The addresses between which the tables of links lie.
    tables: Range<usize>,
    /// `None` if it is part of the executable.
    _memory: Option<MmapRaw>,
}

impl MachineCode {
    /// # Safety
    /// `descriptor` is that of an object file that has been linked into this executable.
    pub unsafe fn linked(descriptor: &'static [u8], header: Header) -> MachineCode {
        MachineCode {
            descriptor,
            header,
            tables: 0..usize::MAX,
            _memory: None,
        }
    }

    /// Does a linker's work: lays the sections out, relocates them, and makes the code executable.
    pub fn map(elf: &ElfFile64, header: Header) -> Option<MachineCode> {
        let (layout, size) = Layout::of(elf)?;
        let mut memory = MmapMut::map_anon(size).ok()?;
        let base = memory.as_ptr() as usize;
        let loaded =
            || (elf.sections()).filter_map(|it| Some((layout.0.get(&it.index())?.clone(), it)));
        for (range, section) in loaded() {
            let (start, bytes) = (base + range.start, &mut memory[range]);
            let contents = section.data().ok()?;
            bytes.get_mut(..contents.len())?.copy_from_slice(contents);
            for (offset, relocation) in section.relocations() {
                let site = bytes.get_mut(offset as usize..)?;
                let target = base.checked_add(layout.target(elf, &relocation)?)?;
                relocate(site, start + offset as usize, target, &relocation)?;
            }
        }
        let mut tables = 0..0;
        for (range, section) in loaded() {
            let (start, flags) = (
                base + range.start,
                MprotectFlags::READ | MprotectFlags::EXEC,
            );
            match section.kind() {
                SectionKind::Text => {
                    // SAFETY: the pages are this mapping's, and nothing writes to them again.
                    unsafe { mprotect(start as *mut _, range.len(), flags) }.ok()?
                }
                SectionKind::UninitializedData => tables = start..base + range.end,
                _ => {}
            }
        }
        let descriptor = layout.0.get(&elf.section_by_name(SECTION)?.index())?;
        Some(MachineCode {
            descriptor: std::ptr::slice_from_raw_parts(
                (base + descriptor.start) as *const u8,
                descriptor.len(),
            ),
            header,
            tables,
            _memory: Some(memory.into()),
        })
    }

    fn bytes(&self) -> &[u8] {
        // SAFETY: the descriptor is in `_memory` or in the executable, and nothing writes to it.
        unsafe { &*self.descriptor }
    }

    pub fn catalogue(&self) -> &[u8] {
        &self.bytes()[self.header.catalogue.clone()]
    }

    pub fn address(&self, position: usize) -> Option<usize> {
        let addresses = self.bytes()[self.header.addresses.clone()].as_chunks().0;
        addresses.get(position).copied().map(usize::from_le_bytes)
    }

    /// The table of links at `address`, which the descriptor gave, if it has room for `length` words.
    pub fn table(&self, address: usize, length: usize) -> Option<&[AtomicU64]> {
        let (first, end) = (
            address as *const AtomicU64,
            address.checked_add(length * size_of::<u64>())?,
        );
        let fits = first.is_aligned() && self.tables.start <= address && end <= self.tables.end;
        // SAFETY: the words are writable, and last as long as this does. Besides these atomics only
        // a function reads them, and none runs while its table is being filled.
        fits.then(|| unsafe { std::slice::from_raw_parts(first, length) })
    }
}

/// The sections that take memory.
pub(super) fn loaded_sections<'data, 'file>(
    elf: &'file ElfFile64<'data>,
) -> impl Iterator<Item = ElfSection64<'data, 'file>> {
    use SectionKind::{Data, ReadOnlyData, ReadOnlyDataWithRel, Text, UninitializedData};
    let kinds = [
        Text,
        Data,
        ReadOnlyData,
        ReadOnlyDataWithRel,
        UninitializedData,
    ];
    (elf.sections()).filter(move |section| section.size() > 0 && kinds.contains(&section.kind()))
}

/// Where in the mapping each section that is loaded lies.
struct Layout(FxHashMap<SectionIndex, Range<usize>>);

impl Layout {
    /// With the size of the whole.
    fn of(elf: &ElfFile64) -> Option<(Layout, usize)> {
        let (mut ranges, mut size) = (FxHashMap::default(), 0usize);
        for section in loaded_sections(elf) {
            let end = size.checked_add(section.size() as usize)?;
            ranges.insert(section.index(), size..end);
            size = end.checked_next_multiple_of(SECTION_ALIGNMENT)?;
        }
        Some((Layout(ranges), size))
    }

    /// Where in the mapping the symbol of `relocation` lies.
    fn target(&self, elf: &ElfFile64, relocation: &Relocation) -> Option<usize> {
        let RelocationTarget::Symbol(index) = relocation.target() else {
            return None;
        };
        let symbol = elf.symbol_by_index(index).ok()?;
        let section = self.0.get(&symbol.section_index()?)?;
        section.start.checked_add(symbol.address() as usize)
    }
}

/// Makes the start of `site`, which is at `address`, refer to the symbol at `target`.
fn relocate(site: &mut [u8], address: usize, target: usize, relocation: &Relocation) -> Option<()> {
    let target = (target as u64).checked_add_signed(relocation.addend())?;
    match (relocation.kind(), relocation.size()) {
        (RelocationKind::Absolute, 64) => *site.first_chunk_mut()? = target.to_le_bytes(),
        (RelocationKind::Relative | RelocationKind::PltRelative, 32) => {
            let distance = target.checked_signed_diff(address as u64)?;
            *site.first_chunk_mut()? = i32::try_from(distance).ok()?.to_le_bytes();
        }
        _ => return None,
    }
    Some(())
}
