//! How much memory the process may use, and the heap and the stack that fit in it.

use crate::heap::quota::quota;

const MEGABYTE: usize = 1 << 20;

/// What is taken whatever the limits are: the executable, the nursery and the compiler.
const OVERHEAD: usize = 32 * MEGABYTE;

/// The default limits, in bytes.
#[derive(PartialEq, Debug)]
pub(crate) struct Budget {
    pub heap: usize,
    pub stack: usize,
}

impl Budget {
    pub fn of_process() -> Budget {
        Budget::within(available_memory()).under(quota())
    }

    /// A quota is also charged for what is held ready: room to copy the heap into, and to rebuild
    /// the bindings of native frames in.
    fn under(self, quota: Option<usize>) -> Budget {
        let Some(quota) = quota else { return self };
        let share = |parts: usize| (quota / MEGABYTE / parts).max(4) * MEGABYTE;
        Budget {
            heap: self.heap.min(share(6)),
            stack: self.stack.min(share(12)),
        }
    }

    /// The stack counts twice, since bindings can take as much again. The heap counts four times:
    /// it can reach twice its limit between collections, and the collector may copy all of that.
    fn within(memory: usize) -> Budget {
        let megabytes = memory.saturating_sub(OVERHEAD) / MEGABYTE;
        let stack = (megabytes / 4).clamp(4, 1024);
        let heap = (megabytes.saturating_sub(2 * stack) / 4).clamp(4, 1 << 20);
        Budget {
            heap: heap * MEGABYTE,
            stack: stack * MEGABYTE,
        }
    }
}

#[cfg(target_os = "linux")]
fn available_memory() -> usize {
    let machine = rustix::system::sysinfo();
    let installed = machine.totalram as usize * machine.mem_unit as usize;
    let groups = std::fs::read("/proc/self/cgroup").unwrap_or_default();
    group_limit(&groups, "/sys/fs/cgroup".as_ref()).map_or(installed, |limit| limit.min(installed))
}

#[cfg(not(target_os = "linux"))]
fn available_memory() -> usize {
    8 << 30
}

/// The least memory limit of the control `groups`, which are listed as in `/proc/self/cgroup`, and
/// of those above them. A container may see its own group at the `mount`, whatever its path.
#[cfg(any(target_os = "linux", test))]
fn group_limit(groups: &[u8], mount: &std::path::Path) -> Option<usize> {
    use std::os::unix::ffi::OsStrExt;

    let limit_of = |line: &[u8]| {
        let mut fields = line.splitn(3, |&byte| byte == b':').skip(1);
        let controllers = str::from_utf8(fields.next()?).ok()?;
        let path = std::ffi::OsStr::from_bytes(fields.next()?.strip_prefix(b"/")?);
        let (hierarchy, file) = match controllers {
            "" => ("", "memory.max"),
            _ if controllers.split(',').any(|it| it == "memory") => {
                ("memory", "memory.limit_in_bytes")
            }
            _ => return None,
        };
        let read = |group| std::fs::read_to_string(mount.join(hierarchy).join(group).join(file));
        let ancestors = std::path::Path::new(path).ancestors();
        ancestors
            .filter_map(|group| read(group).ok()?.trim().parse().ok())
            .min()
    };
    groups
        .split(|&byte| byte == b'\n')
        .filter_map(limit_of)
        .min()
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    fn limit(groups: impl AsRef<[u8]>, files: &[(&str, &str)]) -> Option<usize> {
        let mount = tempfile::tempdir().unwrap();
        for (name, contents) in files {
            let path = mount.path().join(name);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, format!("{contents}\n")).unwrap();
        }
        group_limit(groups.as_ref(), mount.path())
    }

    #[test]
    fn version_2_takes_the_least_limit_on_the_way_to_the_root() {
        let files = [
            ("a/memory.max", "900"),
            ("a/b/memory.max", "500"),
            ("a/b/c/memory.max", "max"),
            ("a/other/memory.max", "100"),
        ];
        assert_eq!(limit("0::/a/b/c\n", &files), Some(500));
        assert_eq!(limit("0::/a\n", &files), Some(900));
        assert_eq!(limit("0::/\n", &files), None);
    }

    #[test]
    fn version_1_goes_by_the_memory_controller() {
        let files = [
            ("memory/memory.limit_in_bytes", "9223372036854771712"),
            ("memory/a:1/memory.limit_in_bytes", "500"),
            ("memory/a:1/b/memory.limit_in_bytes", "900"),
            ("memory/other/memory.limit_in_bytes", "100"),
        ];
        let groups = "5:cpu,cpuacct:/other\n4:memory:/a:1/b\n1:name=systemd:/other\n0::/\n";
        assert_eq!(limit(groups, &files), Some(500));
    }

    #[test]
    fn a_container_sees_its_own_group_at_the_mount() {
        assert_eq!(limit("0::/\n", &[("memory.max", "500")]), Some(500));
        let files = [("memory/memory.limit_in_bytes", "500")];
        assert_eq!(limit("4:memory:/docker/1f2e\n", &files), Some(500));
    }

    #[test]
    fn the_name_of_a_group_may_have_any_bytes() {
        assert_eq!(limit(b"0::/caf\xE9\n", &[("memory.max", "500")]), Some(500));
    }

    #[test]
    fn what_cannot_be_understood_sets_no_limit() {
        assert_eq!(limit("\nnonsense\n0::/\n", &[("memory.max", "-1")]), None);
    }

    #[test]
    fn a_quota_only_lowers_the_budget() {
        let under = |memory: usize| Budget::within(memory * MEGABYTE).under(Some(1 << 30));
        let [heap, stack] = [170, 85].map(|size| size * MEGABYTE);
        assert_eq!(under(16 << 10), Budget { heap, stack });
        assert_eq!(under(64), Budget::within(64 * MEGABYTE));
    }

    #[test]
    fn the_budget_fits_the_memory() {
        for (memory, heap, stack) in [(64, 4, 8), (512, 60, 120), (16 << 10, 3576, 1024)] {
            let [memory, heap, stack] = [memory, heap, stack].map(|size| size * MEGABYTE);
            assert_eq!(Budget::within(memory), Budget { heap, stack });
            assert!(OVERHEAD + 4 * heap + 2 * stack <= memory);
        }
    }
}
