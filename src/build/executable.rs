//! An executable: the loaded part of `balm` itself, whose last segment has grown to take in an
//! object file.
//!
//! So the program is in memory however the executable was started, and never has to find its own
//! file. The object is a section like any other, which `strip` and its like keep.

use std::fs::File;
use std::io;
use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering};

use balm_runtime::executive::Script;
use balm_runtime::object::{Object, ObjectError};
use object::elf::{PT_LOAD, SHF_ALLOC, SHF_TLS, SHF_WRITE, SHT_NOBITS, SHT_PROGBITS};
use object::read::elf::{ElfFile64, SectionHeader as _};
use object::{NativeEndian, ReadCache, ReadRef, U32, U64, bytes_of, bytes_of_slice};

type Section = object::elf::SectionHeader64<NativeEndian>;
type Segment = object::elf::ProgramHeader64<NativeEndian>;

const ORDER: NativeEndian = NativeEndian {};
const OBJECT_SECTION: &[u8] = b".balm_program\0";

/// How far past this the object starts in memory, and its length. Both are 0 in a plain `balm`.
#[used]
#[cfg_attr(target_os = "linux", unsafe(link_section = ".balm_start"))]
static MARKER: [AtomicU64; 2] = [AtomicU64::new(0), AtomicU64::new(0)];

fn marker() -> [usize; 2] {
    // No code stores to it, so the compiler would otherwise know its value.
    let words = std::hint::black_box(&MARKER).each_ref();
    words.map(|word| word.load(Ordering::Relaxed) as usize)
}

/// Whether this executable was made by `balm build`.
pub fn has_program() -> bool {
    marker() != [0, 0]
}

/// The program that this executable was built from.
pub fn program() -> Result<Script, String> {
    let [distance, length] = marker();
    let start = (&raw const MARKER).expose_provenance() + distance;
    let object: &'static [u8] = match is_backed(start, length) {
        // SAFETY: the build made these bytes part of a loaded segment, and nothing writes to them.
        true => unsafe {
            std::slice::from_raw_parts(std::ptr::with_exposed_provenance(start), length)
        },
        false => &[],
    };
    // This runtime wrote it, so it can be refused for no other cause.
    let damaged = |_| format!("{} {}", own_name().display(), ObjectError::Damaged);
    Object::from_bytes(object)
        .map(Script::from)
        .map_err(damaged)
}

fn own_name() -> PathBuf {
    std::env::args_os().next().unwrap_or_default().into()
}

/// To read a page that lies beyond the end of a file that was cut short would be fatal.
#[cfg(target_os = "linux")]
fn is_backed(start: usize, length: usize) -> bool {
    use rustix::io::Errno;
    use rustix::mm::{Advice, madvise};
    let first_page = start - start % 4096;
    let (address, length) = (first_page as *mut _, start + length - first_page);
    // SAFETY: this advice only brings pages in.
    let outcome = unsafe { madvise(address, length, Advice::LinuxPopulateRead) };
    outcome != Err(Errno::FAULT)
}

#[cfg(not(target_os = "linux"))]
fn is_backed(_: usize, _: usize) -> bool {
    true
}

/// The paths that may lead to this `balm`. The first leads to the dynamic linker if that was run.
fn own_paths() -> Vec<PathBuf> {
    let name = own_name();
    let folders = std::env::var_os("PATH").unwrap_or_default();
    let named = match name.components().count() {
        1 => Vec::from_iter(std::env::split_paths(&folders).map(|folder| folder.join(&name))),
        _ => vec![name],
    };
    [vec!["/proc/self/exe".into()], named].concat()
}

/// The bytes of an executable for `object`, and the path of the `balm` that they were made from.
pub fn assemble(object: &[u8]) -> io::Result<(Vec<u8>, PathBuf)> {
    let from = |path: PathBuf| Some((extend(&File::open(&path).ok()?, object)?, path));
    let failure = "this `balm` cannot read its own file, or that has no table of sections";
    (own_paths().into_iter().find_map(from)).ok_or_else(|| io::Error::other(failure))
}

fn extend(own: &File, object: &[u8]) -> Option<Vec<u8>> {
    let cache = &ReadCache::new(own);
    let elf = ElfFile64::<NativeEndian, _>::parse(cache).ok()?;
    let (mut header, table) = (*elf.elf_header(), elf.elf_section_table());
    let (_, marker) = table.section_by_name(ORDER, b".balm_start")?;
    let mut segments = elf.elf_program_headers().to_vec();
    let file_end = |it: &Segment| it.p_offset.get(ORDER) + it.p_filesz.get(ORDER);
    let length = segments.iter().map(file_end).max()?;
    let loaded = segments
        .iter_mut()
        .filter(|it| it.p_type.get(ORDER) == PT_LOAD);
    let last = loaded.max_by_key(|it| it.p_vaddr.get(ORDER))?;
    (file_end(last) == length).then_some(())?;
    let start = last.p_offset.get(ORDER);
    let bias = last.p_vaddr.get(ORDER).wrapping_sub(start);

    // The zeros at the end of the segment now have something after them, so they go in the file.
    let mut file = cache.read_bytes_at(0, length).ok()?.to_vec();
    file.resize((start + last.p_memsz.get(ORDER)) as usize, 0);
    let mut sections = loaded_sections(table.iter().as_slice());
    for section in &mut sections {
        let offset = section.sh_addr(ORDER).wrapping_sub(bias);
        if section.sh_type(ORDER) == SHT_NOBITS
            && !has_flag(section, SHF_TLS)
            && (length..=file.len() as u64).contains(&offset)
        {
            section.sh_type.set(ORDER, SHT_PROGBITS);
            section.sh_offset.set(ORDER, offset);
        }
    }

    // The object comes last, so that its checksum finds a file that has lost its end.
    let mut names = *table.iter().nth(header.e_shstrndx.get(ORDER).into())?;
    let texts = names.data(ORDER, cache).ok()?;
    let names_start = append(&mut file, &[texts, OBJECT_SECTION].concat());
    names.sh_offset.set(ORDER, names_start);
    names.sh_size.set(ORDER, file.len() as u64 - names_start);
    let room = vec![0; (sections.len() + 2) * size_of::<Section>()];
    let table_start = append(&mut file, &room);
    let object_start = append(&mut file, object);
    sections.push(Section {
        sh_name: U32::new(ORDER, texts.len() as u32),
        sh_type: U32::new(ORDER, SHT_PROGBITS),
        sh_flags: U64::new(ORDER, (SHF_ALLOC | SHF_WRITE).into()),
        sh_addr: U64::new(ORDER, object_start.wrapping_add(bias)),
        sh_offset: U64::new(ORDER, object_start),
        sh_size: U64::new(ORDER, object.len() as u64),
        ..*marker
    });
    header.e_shstrndx.set(ORDER, sections.len() as u16);
    sections.push(names);
    header.e_shnum.set(ORDER, sections.len() as u16);
    header.e_shoff.set(ORDER, table_start);
    last.p_filesz.set(ORDER, file.len() as u64 - start);
    last.p_memsz = last.p_filesz;

    let distance = object_start.wrapping_add(bias) - marker.sh_addr(ORDER);
    let words = [distance, object.len() as u64].map(u64::to_ne_bytes);
    for (offset, bytes) in [
        (0, bytes_of(&header)),
        (header.e_phoff.get(ORDER), bytes_of_slice(&segments)),
        (table_start, bytes_of_slice(&sections)),
        (marker.sh_offset(ORDER), words.as_flattened()),
    ] {
        file[offset as usize..][..bytes.len()].copy_from_slice(bytes);
    }
    Some(file)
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
