//! An executable: the loaded part of `balm` itself, and then an object file.
//!
//! A word in the copy's data says where the object starts. So a plain `balm` need not open its own
//! file, and a copy that has lost its end cannot be taken for a plain one.

use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::mem::offset_of;
use std::os::unix::fs::FileExt;
use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering};

use balm_runtime::executive::Script;
use balm_runtime::host::file_fault;
use balm_runtime::store::Outcome;
use memmap2::MmapOptions;
use object::elf::FileHeader64;
use object::read::elf::ElfFile64;
use object::{Endianness, Object, ObjectSection, ObjectSegment, ReadCache};

/// Where in this executable's file the object starts, or 0 if it has none.
#[used]
#[cfg_attr(target_os = "linux", unsafe(link_section = ".balm_start"))]
static OBJECT_START: AtomicU64 = AtomicU64::new(0);

fn object_start() -> u64 {
    // No code stores to it, so the compiler would otherwise know its value.
    std::hint::black_box(&OBJECT_START).load(Ordering::Relaxed)
}

/// Whether this executable was made by `balm build`.
pub fn has_program() -> bool {
    object_start() != 0
}

/// The program that this executable was built from.
pub fn program() -> Outcome<Script> {
    let read = |path: &Path| {
        let (file, mut options) = (File::open(path)?, MmapOptions::new());
        // SAFETY: the kernel lets nobody write to a file that is being executed.
        unsafe { options.offset(object_start()).populate().map(&file) }
    };
    let unreadable = |error| file_fault("read", "this executable", &error);
    let path = std::env::current_exe().map_err(unreadable)?;
    Ok(Script::open_object(&path, read(&path).map_err(unreadable)?)?.into())
}

pub fn write(target: &mut File, object: &[u8]) -> io::Result<()> {
    let mut own = File::open(std::env::current_exe()?)?;
    let (length, marker) = layout(&own).ok_or_else(|| {
        io::Error::other("this `balm` has no table of sections to copy itself by")
    })?;
    own.rewind()?;
    io::copy(&mut own.take(length), target)?;
    target.write_all(object)?;
    target.write_all_at(&length.to_ne_bytes(), marker)?;
    // The table of sections has been left behind, with the symbols.
    type Header = FileHeader64<Endianness>;
    for (field, size) in [
        (offset_of!(Header, e_shoff), 8),
        (offset_of!(Header, e_shnum), 2),
        (offset_of!(Header, e_shstrndx), 2),
    ] {
        target.write_all_at(&vec![0; size], field as u64)?;
    }
    Ok(())
}

/// How much of our own file is loaded, and where in it [`OBJECT_START`] is.
fn layout(own: &File) -> Option<(u64, u64)> {
    let cache = ReadCache::new(own);
    let elf = ElfFile64::<Endianness, _>::parse(&cache).ok()?;
    let ranges = elf.segments().map(|segment| segment.file_range());
    let length = ranges.map(|(start, size)| start + size).max()?;
    let (marker, _) = elf.section_by_name(".balm_start")?.file_range()?;
    Some((length, marker))
}
