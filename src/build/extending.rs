//! Copying the loaded part of `balm`'s ELF file, with an object added to its last segment.

use std::fs::File;

use object::elf::{PT_LOAD, SHF_ALLOC, SHF_TLS, SHF_WRITE, SHT_NOBITS, SHT_PROGBITS};
use object::read::elf::{ElfFile64, SectionHeader as _};
use object::{NativeEndian, ReadCache, ReadRef, U32, U64, bytes_of, bytes_of_slice};

type Header = object::elf::FileHeader64<NativeEndian>;
type Section = object::elf::SectionHeader64<NativeEndian>;
type Segment = object::elf::ProgramHeader64<NativeEndian>;

const ORDER: NativeEndian = NativeEndian {};
const OBJECT_SECTION: &[u8] = b".balm_program\0";

/// `None` unless `own` is a `balm` that has its table of sections.
pub fn extend(own: &File, object: &[u8]) -> Option<Vec<u8>> {
    let cache = &ReadCache::new(own);
    let elf = ElfFile64::<NativeEndian, _>::parse(cache).ok()?;
    let table = elf.elf_section_table();
    let (_, marker) = table.section_by_name(ORDER, b".balm_start")?;
    let names = (table.iter()).nth(elf.elf_header().e_shstrndx.get(ORDER).into())?;

    let mut layout = Layout::of_loaded_part(&elf)?;
    layout.store_final_zeros();
    let address = layout.add_object(object, *names, names.data(ORDER, cache).ok()?, marker);
    let words = [address - marker.sh_addr(ORDER), object.len() as u64].map(u64::to_ne_bytes);
    let mut file = layout.finish();
    patch(&mut file, marker.sh_offset(ORDER), words.as_flattened());
    Some(file)
}

/// The new file, and the headers that have yet to be written into it.
struct Layout {
    file: Vec<u8>,
    header: Header,
    segments: Vec<Segment>,
    /// The position in `segments` of the one that is last, both in memory and in the file.
    last: usize,
    sections: Vec<Section>,
}

impl Layout {
    fn of_loaded_part<'a>(elf: &ElfFile64<'a, NativeEndian, impl ReadRef<'a>>) -> Option<Layout> {
        let segments = elf.elf_program_headers().to_vec();
        let file_end = |it: &Segment| it.p_offset.get(ORDER) + it.p_filesz.get(ORDER);
        let length = segments.iter().map(file_end).max()?;
        let loaded = (0..segments.len()).filter(|&at| segments[at].p_type.get(ORDER) == PT_LOAD);
        let last = loaded.max_by_key(|&at| segments[at].p_vaddr.get(ORDER))?;
        (file_end(&segments[last]) == length).then_some(Layout {
            file: elf.data().read_bytes_at(0, length).ok()?.to_vec(),
            header: *elf.elf_header(),
            segments,
            last,
            sections: loaded_sections(elf.elf_section_table().iter().as_slice()),
        })
    }

    /// What an address in the last segment exceeds its offset in the file by.
    fn bias(&self) -> u64 {
        let last = &self.segments[self.last];
        (last.p_vaddr.get(ORDER)).wrapping_sub(last.p_offset.get(ORDER))
    }

    /// The zeros that end the last segment will have something after them, so they go in the file.
    fn store_final_zeros(&mut self) {
        let (last, bias) = (&self.segments[self.last], self.bias());
        let end = last.p_offset.get(ORDER) + last.p_memsz.get(ORDER);
        let zeros = self.file.len() as u64..=end;
        self.file.resize(end as usize, 0);
        for section in &mut self.sections {
            let offset = section.sh_addr(ORDER).wrapping_sub(bias);
            if section.sh_type(ORDER) == SHT_NOBITS
                && !has_flag(section, SHF_TLS)
                && zeros.contains(&offset)
            {
                section.sh_type.set(ORDER, SHT_PROGBITS);
                section.sh_offset.set(ORDER, offset);
            }
        }
    }

    /// Appends the section `names` with one more name, room for the table of sections, and the
    /// object, whose section is otherwise like `model`. Gives the object's address.
    ///
    /// The object comes last, so that its checksum finds a file that has lost its end.
    fn add_object(
        &mut self,
        object: &[u8],
        mut names: Section,
        texts: &[u8],
        model: &Section,
    ) -> u64 {
        let all_texts = [texts, OBJECT_SECTION].concat();
        (names.sh_offset).set(ORDER, append(&mut self.file, &all_texts));
        names.sh_size.set(ORDER, all_texts.len() as u64);
        let room = vec![0; (self.sections.len() + 2) * size_of::<Section>()];
        (self.header.e_shoff).set(ORDER, append(&mut self.file, &room));
        let offset = append(&mut self.file, object);
        let address = offset.wrapping_add(self.bias());
        self.sections.push(Section {
            sh_name: U32::new(ORDER, texts.len() as u32),
            sh_type: U32::new(ORDER, SHT_PROGBITS),
            sh_flags: U64::new(ORDER, (SHF_ALLOC | SHF_WRITE).into()),
            sh_addr: U64::new(ORDER, address),
            sh_offset: U64::new(ORDER, offset),
            sh_size: U64::new(ORDER, object.len() as u64),
            ..*model
        });
        (self.header.e_shstrndx).set(ORDER, self.sections.len() as u16);
        self.sections.push(names);
        address
    }

    /// Stretches the last segment to the end of the file, and writes the headers.
    fn finish(self) -> Vec<u8> {
        let Layout {
            mut file,
            mut header,
            mut segments,
            last,
            sections,
        } = self;
        let last = &mut segments[last];
        (last.p_filesz).set(ORDER, file.len() as u64 - last.p_offset.get(ORDER));
        last.p_memsz = last.p_filesz;
        header.e_shnum.set(ORDER, sections.len() as u16);
        patch(&mut file, 0, bytes_of(&header));
        patch(
            &mut file,
            header.e_phoff.get(ORDER),
            bytes_of_slice(&segments),
        );
        patch(
            &mut file,
            header.e_shoff.get(ORDER),
            bytes_of_slice(&sections),
        );
        file
    }
}

/// The table without the symbols and the debugging sections. The others keep their numbers.
fn loaded_sections(table: &[Section]) -> Vec<Section> {
    let is_loaded = |section: &Section| has_flag(section, SHF_ALLOC);
    let count = table.iter().rposition(is_loaded).map_or(0, |last| last + 1);
    let kept = |section: &Section| {
        *if is_loaded(section) {
            section
        } else {
            &table[0]
        }
    };
    table[..count].iter().map(kept).collect()
}

fn has_flag(section: &Section, flag: u32) -> bool {
    section.sh_flags(ORDER) & u64::from(flag) != 0
}

/// Gives where the bytes start, which is aligned.
fn append(file: &mut Vec<u8>, bytes: &[u8]) -> u64 {
    let start = file.len().next_multiple_of(16);
    file.resize(start, 0);
    file.extend(bytes);
    start as u64
}

fn patch(file: &mut [u8], offset: u64, bytes: &[u8]) {
    file[offset as usize..][..bytes.len()].copy_from_slice(bytes);
}
