//! Reserved address space, which costs memory only where it is touched.
//!
//! A region never moves, and is far larger than what is usually used of it. Its owner *commits*
//! each part before using it. With no [quota](super::quota) the whole region is mapped at once,
//! and that does nothing. Under one, only what is committed is mapped, so a commitment can be
//! refused: owners ask ahead, at a point where they can signal an error.

use std::cell::RefCell;
use std::io;
use std::ops::Range;

use memmap2::{MmapOptions, MmapRaw};
use rustix::mm::{MprotectFlags, mprotect};

use super::quota::quota;
use super::sparse::Sparse;

/// A multiple of the page size on every platform.
pub(super) const GRAIN: usize = 1 << 16;

/// A range of addresses that read as zero until written.
pub struct Region {
    addresses: Range<usize>,
    backing: Backing,
}

enum Backing {
    Whole { _mapping: MmapRaw },
    Sparse(RefCell<Sparse>),
}

impl Region {
    pub fn reserve(bytes: usize) -> io::Result<Region> {
        if quota().is_none()
            && let Ok(region) = Region::new_committed(bytes)
        {
            return Ok(region);
        }
        let sparse = Sparse::claim(bytes)?;
        Ok(Region {
            addresses: sparse.addresses.clone(),
            backing: Backing::Sparse(sparse.into()),
        })
    }

    /// A region that can all be used at once.
    pub(super) fn new_committed(bytes: usize) -> io::Result<Region> {
        let mut options = MmapOptions::new();
        options.len(bytes.next_multiple_of(GRAIN)).no_reserve_swap();
        let mapping = MmapRaw::from(options.map_anon()?);
        let start = mapping.as_mut_ptr() as usize;
        Ok(Region {
            addresses: start..start + mapping.len(),
            backing: Backing::Whole { _mapping: mapping },
        })
    }

    #[inline]
    pub fn start(&self) -> usize {
        self.addresses.start
    }

    #[inline]
    pub fn end(&self) -> usize {
        self.addresses.end
    }

    /// Whether it can all be used without being committed.
    pub(super) fn is_whole(&self) -> bool {
        matches!(self.backing, Backing::Whole { .. })
    }

    /// Makes `addresses` usable, unless that would leave less than `spare` bytes of the quota.
    pub fn commit(&self, addresses: Range<usize>, spare: usize) -> io::Result<()> {
        if addresses.start < self.start() || addresses.end > self.end() {
            return Err(io::ErrorKind::OutOfMemory.into());
        }
        let pages = addresses.start / GRAIN * GRAIN..addresses.end.next_multiple_of(GRAIN);
        match &self.backing {
            Backing::Sparse(sparse) if !pages.is_empty() => sparse.borrow_mut().map(pages, spare),
            _ => Ok(()),
        }
    }

    /// Gives back the whole pages within `addresses`: their memory and their share of the quota.
    ///
    /// # Safety
    /// Nothing may use them until they are committed again.
    pub(super) unsafe fn decommit(&self, addresses: Range<usize>) {
        // SAFETY: the caller's promise.
        unsafe {
            match (&self.backing, self.whole_pages(addresses.clone())) {
                (Backing::Sparse(sparse), Some(pages)) => sparse.borrow_mut().unmap(pages),
                _ => self.release(addresses),
            }
        }
    }

    /// Gives back the memory of the whole pages within `addresses`, which stay committed.
    ///
    /// # Safety
    /// Nothing may depend on what they hold.
    pub(super) unsafe fn release(&self, addresses: Range<usize>) {
        // SAFETY: the caller has no use for the contents.
        unsafe { self.advise(addresses, libc::MADV_DONTNEED) }
    }

    /// Asks for huge pages where `addresses` are committed, which make first touches and long
    /// walks cheaper, or else for small ones.
    #[cfg_attr(not(target_os = "linux"), expect(unused_variables))]
    pub(super) fn prefer_huge_pages(&self, addresses: Range<usize>, are_huge: bool) {
        #[cfg(target_os = "linux")]
        {
            let advice = match are_huge {
                true => libc::MADV_HUGEPAGE,
                false => libc::MADV_NOHUGEPAGE,
            };
            // SAFETY: this advice changes neither the contents of memory nor who may use it.
            unsafe { self.advise(addresses, advice) }
        }
    }

    /// Makes the first page a guard. One that is never committed is a guard already.
    pub(super) fn guard_start(&self) -> io::Result<()> {
        if self.is_whole() {
            // SAFETY: the page is the region's own, and its owner never uses it.
            unsafe { mprotect(self.start() as *mut _, 1, MprotectFlags::empty()) }?;
        }
        Ok(())
    }

    /// Makes a guard of the page at `address`, where the kernel can without splitting the mapping.
    #[cfg_attr(not(target_os = "linux"), expect(unused_variables))]
    pub(super) fn guard_lightly(&self, address: usize) {
        #[cfg(target_os = "linux")]
        if self.is_whole() {
            const MADV_GUARD_INSTALL: libc::c_int = 102;
            // SAFETY: as for `guard_start`.
            unsafe { libc::madvise(address as *mut _, 1, MADV_GUARD_INSTALL) };
        }
    }

    /// Advice may be refused, which costs only memory or time.
    ///
    /// # Safety
    /// Nothing may depend on what the `advice` changes.
    unsafe fn advise(&self, addresses: Range<usize>, advice: libc::c_int) {
        // SAFETY: the pages are the region's own, and the rest is the caller's promise.
        let advise = |pages: Range<usize>| unsafe {
            libc::madvise(pages.start as *mut _, pages.len(), advice);
        };
        match (&self.backing, self.whole_pages(addresses)) {
            (_, None) => {}
            (Backing::Whole { .. }, Some(pages)) => advise(pages),
            (Backing::Sparse(sparse), Some(pages)) => {
                (sparse.borrow().mapped_within(pages).into_iter()).for_each(advise);
            }
        }
    }

    fn whole_pages(&self, addresses: Range<usize>) -> Option<Range<usize>> {
        let first = (addresses.start - self.start()).next_multiple_of(GRAIN);
        let last = (addresses.end.min(self.end()) - self.start()) / GRAIN * GRAIN;
        (first < last).then(|| self.start() + first..self.start() + last)
    }
}

/// For memory that cannot be refused, when even the headroom has gone. Rust's allocator would
/// end the process in the same way at its next request.
pub(super) fn out_of_memory(bytes: usize) -> ! {
    let layout = std::alloc::Layout::array::<u8>(bytes).expect("it is within a region");
    std::alloc::handle_alloc_error(layout)
}
