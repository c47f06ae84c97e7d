//! A range of addresses that is mapped only where it is in use.
//!
//! `ulimit -v` counts even a mapping that allows no access, so under a quota the kernel cannot be
//! asked to hold addresses for later. They are taken instead from a window far from where it puts
//! things. Nothing is ever mapped over: if something else has the addresses, that is a refusal.

use std::io;
use std::ops::Range;
use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};

use memmap2::MmapMut;
use rangemap::RangeSet;
use rustix::mm::{MapFlags, ProtFlags, mmap_anonymous, munmap};

use super::quota::probe;

/// That of a huge page.
const ALIGNMENT: usize = 2 << 20;

/// Half of the mappings that Linux usually allows a process.
const MOST_PIECES: usize = 32 << 10;

/// What all the systems of the process share.
#[derive(Default)]
struct Window {
    addresses: Range<usize>,
    claimed: RangeSet<usize>,
    /// How many separate stretches are mapped.
    pieces: usize,
}

fn window() -> MutexGuard<'static, Window> {
    static WINDOW: LazyLock<Mutex<Window>> = LazyLock::new(Mutex::default);
    WINDOW.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(super) struct Sparse {
    pub addresses: Range<usize>,
    mapped: RangeSet<usize>,
}

impl Sparse {
    pub fn claim(bytes: usize) -> io::Result<Sparse> {
        let mut window = window();
        if window.addresses.is_empty() {
            let usual = MmapMut::map_anon(1)?.as_ptr() as usize;
            window.addresses = (usual / 4).next_multiple_of(ALIGNMENT)..usual / 2;
        }
        let bytes = bytes.next_multiple_of(ALIGNMENT);
        let gap = (window.claimed.gaps(&window.addresses)).find(|gap| gap.len() >= bytes);
        let start = gap.ok_or(io::ErrorKind::OutOfMemory)?.start;
        window.claimed.insert(start..start + bytes);
        Ok(Sparse {
            addresses: start..start + bytes,
            mapped: RangeSet::new(),
        })
    }

    /// Maps the `pages` that are not yet mapped, if `spare` bytes more could be mapped besides.
    pub fn map(&mut self, pages: Range<usize>, spare: usize) -> io::Result<()> {
        let gaps = Vec::from_iter(self.mapped.gaps(&pages));
        if gaps.is_empty() {
            return Ok(());
        }
        let is_apart = !self.mapped.overlaps(&(pages.start - 1..pages.end + 1));
        if is_apart && window().pieces >= MOST_PIECES {
            return Err(io::ErrorKind::OutOfMemory.into());
        }
        if spare > 0 {
            probe(gaps.iter().map(Range::len).sum::<usize>() + spare)?;
        }
        for gap in gaps {
            map_at(&gap)?;
            self.record(|mapped| mapped.insert(gap));
        }
        Ok(())
    }

    /// # Safety
    /// Nothing may use the `pages` until they are mapped again.
    pub unsafe fn unmap(&mut self, pages: Range<usize>) {
        for piece in self.mapped_within(pages) {
            // SAFETY: the piece is ours, and the caller has no use for it. A refusal keeps it.
            if unsafe { munmap(piece.start as *mut _, piece.len()) }.is_ok() {
                self.record(|mapped| mapped.remove(piece));
            }
        }
    }

    pub fn mapped_within(&self, pages: Range<usize>) -> Vec<Range<usize>> {
        let within = |piece: &Range<usize>| piece.start.max(pages.start)..piece.end.min(pages.end);
        self.mapped.overlapping(&pages).map(within).collect()
    }

    fn record(&mut self, change: impl FnOnce(&mut RangeSet<usize>)) {
        let mut window = window();
        window.pieces -= self.mapped.len();
        change(&mut self.mapped);
        window.pieces += self.mapped.len();
    }
}

impl Drop for Sparse {
    fn drop(&mut self) {
        // SAFETY: the owner of the memory is gone.
        unsafe { self.unmap(self.addresses.clone()) };
        // Addresses that could not be unmapped are of no use to another claim.
        if self.mapped.is_empty() {
            window().claimed.remove(self.addresses.clone());
        }
    }
}

fn map_at(pages: &Range<usize>) -> io::Result<()> {
    let (wanted, access) = (pages.start as *mut _, ProtFlags::READ | ProtFlags::WRITE);
    let flags = MapFlags::PRIVATE;
    // Without this, the usual kind of overcommit refuses a mapping larger than the machine.
    #[cfg(target_os = "linux")]
    let flags = flags | MapFlags::NORESERVE;
    // SAFETY: the address is only a hint, so no other mapping is replaced.
    let address = unsafe { mmap_anonymous(wanted, pages.len(), access, flags) }?;
    if address != wanted {
        // SAFETY: nothing else knows of the mapping.
        unsafe { munmap(address, pages.len()) }?;
        return Err(io::ErrorKind::AddrInUse.into());
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    const STEP: usize = 1 << 16;

    #[test]
    fn mapping_more_keeps_what_was_there_and_unmapping_clears_it() {
        let mut sparse = Sparse::claim(1 << 40).unwrap();
        let start = sparse.addresses.start;
        let byte = (start + STEP) as *mut u8;
        sparse.map(start + STEP..start + 2 * STEP, 0).unwrap();
        // SAFETY: the byte is mapped whenever it is used.
        unsafe {
            byte.write(7);
            sparse.map(start..start + 3 * STEP, STEP).unwrap();
            assert_eq!(byte.read(), 7);
            sparse.unmap(start + STEP..start + 2 * STEP);
            assert_eq!(sparse.mapped_within(sparse.addresses.clone()).len(), 2);
            sparse.map(start..start + 3 * STEP, 0).unwrap();
            assert_eq!(byte.read(), 0);
        }
    }

    #[test]
    fn the_mapping_of_another_is_not_replaced() {
        let mut sparse = Sparse::claim(STEP).unwrap();
        let pages = sparse.addresses.clone();
        map_at(&pages).unwrap();
        let refusal = sparse.map(pages.clone(), 0).unwrap_err();
        assert_eq!(refusal.kind(), io::ErrorKind::AddrInUse);
        // SAFETY: this test mapped them, and does not use them.
        unsafe { munmap(pages.start as *mut _, pages.len()) }.unwrap();
    }
}
