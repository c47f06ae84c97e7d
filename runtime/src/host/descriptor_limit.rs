//! How near the process is to its limit on open files.

use std::os::fd::RawFd;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rustix::process::{Resource, getrlimit};

/// The descriptors that are left for the standard streams, images, copying and a host program.
const RESERVE: usize = 12;

static OPEN: AtomicUsize = AtomicUsize::new(0);

/// The number of the latest descriptor, or of a lower one that has been closed since. All those
/// below it are in use, by us or by others.
static LATEST: AtomicUsize = AtomicUsize::new(0);

/// Counts one open descriptor for as long as it lives.
pub(super) struct Share(usize);

impl Share {
    pub fn of(number: RawFd) -> Share {
        OPEN.fetch_add(1, Relaxed);
        LATEST.store(number as usize, Relaxed);
        Share(number as usize)
    }
}

impl Drop for Share {
    fn drop(&mut self) {
        OPEN.fetch_sub(1, Relaxed);
        LATEST.fetch_min(self.0, Relaxed);
    }
}

/// How many descriptors the systems of this process hold.
pub(super) fn open_count() -> usize {
    OPEN.load(Relaxed)
}

/// How many more can be opened, at most, before the reserve is touched.
pub(super) fn room() -> usize {
    allowance().saturating_sub(open_count())
}

pub(super) fn is_nearly_spent() -> bool {
    in_use() >= allowance()
}

/// Whether the reserve has gone too, so that the next opening may fail.
pub(super) fn is_spent() -> bool {
    in_use() + 2 >= allowance().saturating_add(RESERVE)
}

fn in_use() -> usize {
    open_count().max(LATEST.load(Relaxed))
}

fn allowance() -> usize {
    let limit = getrlimit(Resource::Nofile).current.unwrap_or(u64::MAX);
    (limit as usize).saturating_sub(RESERVE)
}
