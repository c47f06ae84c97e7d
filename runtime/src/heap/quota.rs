//! Limits on what the process may map, whether or not it touches the memory.

use std::io;

use memmap2::MmapOptions;
use rustix::process::{Resource, getrlimit};

/// A limit of this much or more holds the largest system whole, and counts as none.
const AMPLE: u64 = 16 << 40;

const LEAST_HEADROOM: usize = 8 << 20;
const MOST_HEADROOM: usize = 512 << 20;

/// The least of `ulimit -v`, `ulimit -d` and what strict overcommit has left to promise.
pub fn quota() -> Option<usize> {
    // Elsewhere `ulimit -d` is usually set, and counts no mappings.
    let data = cfg!(target_os = "linux").then(|| getrlimit(Resource::Data).current);
    let limits = [
        getrlimit(Resource::As).current,
        data.flatten(),
        uncommitted(),
    ];
    let least = limits.into_iter().flatten().min()?;
    (least < AMPLE).then_some(least as usize)
}

/// What the heap and the stacks leave unmapped for Rust's allocator, whose failure would abort.
pub fn headroom() -> usize {
    (quota().unwrap_or(0) / 8).clamp(LEAST_HEADROOM, MOST_HEADROOM)
}

/// Fails unless `bytes` more could be mapped now.
pub(super) fn probe(bytes: usize) -> io::Result<()> {
    let mut options = MmapOptions::new();
    options.len(bytes).no_reserve_swap().map_anon().map(drop)
}

/// Whether Rust's allocator can be asked for `bytes` without using up its headroom.
pub fn can_spare(bytes: usize) -> bool {
    quota().is_none() || probe(bytes + headroom()).is_ok()
}

#[cfg(target_os = "linux")]
fn uncommitted() -> Option<u64> {
    static AT_START: std::sync::OnceLock<Option<u64>> = std::sync::OnceLock::new();
    *AT_START.get_or_init(|| uncommitted_in("/proc".as_ref()))
}

#[cfg(not(target_os = "linux"))]
fn uncommitted() -> Option<u64> {
    None
}

/// Under strict overcommit, the bytes that the kernel has not yet promised to any process.
#[cfg(any(target_os = "linux", test))]
fn uncommitted_in(proc: &std::path::Path) -> Option<u64> {
    let read = |name| std::fs::read_to_string(proc.join(name)).ok();
    if read("sys/vm/overcommit_memory")?.trim() != "2" {
        return None;
    }
    let figures = read("meminfo")?;
    let kilobytes = |label| {
        let figure = figures.lines().find_map(|line| line.strip_prefix(label))?;
        figure.split_whitespace().next()?.parse::<u64>().ok()
    };
    Some(kilobytes("CommitLimit:")?.saturating_sub(kilobytes("Committed_AS:")?) * 1024)
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    fn left(mode: &str, figures: &str) -> Option<u64> {
        let proc = tempfile::tempdir().unwrap();
        fs::create_dir_all(proc.path().join("sys/vm")).unwrap();
        fs::write(proc.path().join("sys/vm/overcommit_memory"), mode).unwrap();
        fs::write(proc.path().join("meminfo"), figures).unwrap();
        uncommitted_in(proc.path())
    }

    #[test]
    fn only_strict_overcommit_is_a_quota() {
        let figures = "MemTotal:  9000 kB\nCommitLimit:    5000 kB\nCommitted_AS:   3000 kB\n";
        assert_eq!(left("2\n", figures), Some(2000 << 10));
        assert_eq!(left("0\n", figures), None);
        assert_eq!(left("1\n", figures), None);
    }

    #[test]
    fn more_may_have_been_promised_than_there_is() {
        assert_eq!(
            left("2\n", "CommitLimit: 5 kB\nCommitted_AS: 6 kB"),
            Some(0)
        );
        assert_eq!(left("2\n", "nonsense"), None);
    }
}
