//! Memory for machine code: one reservation, shared by small functions and reused when they die.
//! A page is writable or executable, never both.

use std::io;
use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard};

use balm_runtime::heap::Region;
use balm_runtime::heap::quota::headroom;
use cranelift_jit::{BranchProtection, JITMemoryKind, JITMemoryProvider};
use cranelift_module::{ModuleError, ModuleResult};
use memmap2::MmapMut;
use rangemap::RangeSet;
use rustix::mm::{MprotectFlags, mprotect};

const RESERVATION: usize = 1 << 30;

/// Every function starts a cache line.
const ALIGNMENT: usize = 64;

struct Pool {
    memory: Region,
    free: RangeSet<usize>,
}

#[derive(Clone)]
pub struct CodeMemory(Arc<Mutex<Pool>>);

/// The memory of one module, given back when the module's provider and every clone are dropped.
#[derive(Clone)]
pub struct Lease(Arc<Pieces>);

struct Pieces {
    memory: CodeMemory,
    ranges: Mutex<Vec<Range<usize>>>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().expect("nothing panics while holding it")
}

impl CodeMemory {
    pub fn new() -> io::Result<CodeMemory> {
        check_execution_is_allowed()?;
        let memory = Region::reserve(RESERVATION)?;
        let mut free = RangeSet::new();
        free.insert(memory.start()..memory.end());
        Ok(CodeMemory(Arc::new(Mutex::new(Pool { memory, free }))))
    }

    pub fn lease(&self) -> Lease {
        Lease(Arc::new(Pieces {
            memory: self.clone(),
            ranges: Mutex::default(),
        }))
    }
}

impl Pool {
    /// A stretch of `size` bytes, which can be written.
    fn take(&mut self, size: usize) -> io::Result<Range<usize>> {
        let stretch = self.free.iter().find(|stretch| stretch.len() >= size);
        let start = stretch.ok_or(io::ErrorKind::OutOfMemory)?.start;
        let range = start..start + size;
        self.memory.commit(range.clone(), headroom() / 2)?;
        // A host may forbid new code at any time, and the functions on these pages must run again.
        check_execution_is_allowed()?;
        if let Err(refusal) = protect(&range, MprotectFlags::WRITE) {
            // Some of the pages may have changed before the refusal.
            let _ = protect(&range, MprotectFlags::EXEC);
            return Err(refusal);
        }
        self.free.remove(range.clone());
        Ok(range)
    }
}

/// Fails where memory that was written may not become executable, as under `PR_SET_MDWE`.
fn check_execution_is_allowed() -> io::Result<()> {
    MmapMut::map_anon(1)?.make_exec().map(drop)
}

fn protect(range: &Range<usize>, access: MprotectFlags) -> io::Result<()> {
    let start = range.start / rustix::param::page_size() * rustix::param::page_size();
    // SAFETY: the pages are the pool's. Other functions on them cannot run until they are made
    // executable again, but the one thread that could run them is compiling.
    Ok(unsafe {
        mprotect(
            start as *mut _,
            range.end - start,
            access | MprotectFlags::READ,
        )
    }?)
}

impl JITMemoryProvider for Lease {
    fn allocate(&mut self, size: usize, align: u64, kind: JITMemoryKind) -> io::Result<*mut u8> {
        assert!(
            matches!(kind, JITMemoryKind::Executable) && align as usize <= ALIGNMENT,
            "the emitter makes only code"
        );
        let range = lock(&self.0.memory.0).take(size.next_multiple_of(ALIGNMENT))?;
        lock(&self.0.ranges).push(range.clone());
        Ok(range.start as *mut u8)
    }

    /// The memory goes when the lease does.
    unsafe fn free_memory(&mut self) {}

    fn finalize(&mut self, _: BranchProtection) -> ModuleResult<()> {
        let protected = lock(&self.0.ranges)
            .iter()
            .try_for_each(|range| protect(range, MprotectFlags::EXEC));
        protected.map_err(|err| ModuleError::Allocation { err })
    }
}

impl Drop for Pieces {
    fn drop(&mut self) {
        let mut pool = lock(&self.memory.0);
        lock(&self.ranges)
            .drain(..)
            .for_each(|range| pool.free.insert(range));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn allocate(memory: &CodeMemory, size: usize) -> (Lease, usize) {
        let mut lease = memory.lease();
        let address = lease.allocate(size, 16, JITMemoryKind::Executable).unwrap();
        lease.finalize(BranchProtection::None).unwrap();
        (lease, address as usize)
    }

    #[test]
    fn dead_neighbours_are_reused_as_one() {
        let memory = CodeMemory::new().unwrap();
        let (first, start) = allocate(&memory, 100);
        let (second, _) = allocate(&memory, 100);
        let (_third, end) = allocate(&memory, 100);
        assert_eq!(end - start, 256);
        drop((first, second));
        assert_eq!(allocate(&memory, 256).1, start);
    }

    #[test]
    #[cfg(target_os = "linux")]
    fn a_page_is_never_writable_and_executable() {
        let access = |address: usize| {
            let maps = std::fs::read_to_string("/proc/self/maps").unwrap();
            let hex = |text| usize::from_str_radix(text, 16).unwrap();
            let fields = maps
                .lines()
                .map(|line| line.split([' ', '-']).collect::<Vec<_>>());
            let position = fields
                .into_iter()
                .position(|fields| (hex(fields[0])..hex(fields[1])).contains(&address));
            maps.lines()
                .nth(position.unwrap())
                .unwrap()
                .split(' ')
                .nth(1)
                .unwrap()
                .to_owned()
        };
        let memory = CodeMemory::new().unwrap();
        let (_first, address) = allocate(&memory, 100);
        assert_eq!(access(address), "r-xp");
        let mut second = memory.lease();
        second.allocate(100, 16, JITMemoryKind::Executable).unwrap();
        assert_eq!(access(address), "rw-p");
    }
}
