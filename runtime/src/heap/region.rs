//! Reserved address space, which costs memory only where it is touched.

use std::io;
use std::ops::Range;

use memmap2::{MmapOptions, MmapRaw, UncheckedAdvice};

/// A multiple of the page size on every platform.
const GRAIN: usize = 1 << 16;

/// A range of addresses that read as zero until written.
pub struct Region(MmapRaw);

impl Region {
    pub fn reserve(bytes: usize) -> io::Result<Region> {
        let mut options = MmapOptions::new();
        options.len(bytes.next_multiple_of(GRAIN)).no_reserve_swap();
        Ok(Region(options.map_anon()?.into()))
    }

    #[inline]
    pub fn start(&self) -> usize {
        self.0.as_mut_ptr() as usize
    }

    #[inline]
    pub fn end(&self) -> usize {
        self.start() + self.0.len()
    }

    /// Gives the memory of the whole pages within `addresses` back to the operating system.
    ///
    /// # Safety
    /// Nothing may depend on what they hold.
    pub unsafe fn release(&self, addresses: Range<usize>) {
        if let Some((offset, length)) = self.whole_pages(addresses) {
            // SAFETY: the caller has no use for the contents. A refusal only keeps the memory.
            let _ = unsafe {
                self.0
                    .unchecked_advise_range(UncheckedAdvice::DontNeed, offset, length)
            };
        }
    }

    /// Asks for small pages, and for the first to be a guard where the kernel can make one without
    /// splitting the mapping. A process may have only some 65,000 mappings.
    pub fn prepare_as_stack(&self) {
        #[cfg(target_os = "linux")]
        {
            const MADV_GUARD_INSTALL: libc::c_int = 102;
            let _ = self.0.advise(memmap2::Advice::NoHugePage);
            // SAFETY: the page is the region's own, and a stack never reaches it.
            unsafe { libc::madvise(self.0.as_mut_ptr().cast(), 1, MADV_GUARD_INSTALL) };
        }
    }

    fn whole_pages(&self, addresses: Range<usize>) -> Option<(usize, usize)> {
        let first = (addresses.start - self.start()).next_multiple_of(GRAIN);
        let last = (addresses.end.min(self.end()) - self.start()) / GRAIN * GRAIN;
        (first < last).then(|| (first, last - first))
    }
}

/// Asks for huge pages, which make first touches and long walks cheaper. It is only a hint.
#[cfg_attr(not(target_os = "linux"), expect(unused_variables))]
pub fn prefer_huge_pages(addresses: Range<usize>) {
    #[cfg(target_os = "linux")]
    {
        let start = addresses.start.next_multiple_of(GRAIN);
        let length = addresses.end.saturating_sub(start) / GRAIN * GRAIN;
        // SAFETY: this advice changes neither the contents of memory nor who may use it.
        let _ = unsafe {
            rustix::mm::madvise(start as *mut _, length, rustix::mm::Advice::LinuxHugepage)
        };
    }
}
