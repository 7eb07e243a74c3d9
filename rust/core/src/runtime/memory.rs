//! The most memory that this process could ever hold. Nothing is remembered between calls, so a
//! forked child or a resized container gets its own answer.
//!
//! The crate sysinfo reads the process's own control group only from 0.39, which needs Rust 1.95.

use std::fs::read_to_string;
use std::path::Path;

/// The bytes of physical memory, or of the control group's limit if that is less.
pub fn limit() -> u64 {
    physical().into_iter().chain(own_group()).min().unwrap_or(u64::MAX)
}

#[cfg(unix)]
fn physical() -> Option<u64> {
    // SAFETY: `sysconf` takes any number, and gives -1 for one that it does not know.
    let ask = |name| u64::try_from(unsafe { libc::sysconf(name) }).ok();
    ask(libc::_SC_PHYS_PAGES)?.checked_mul(ask(libc::_SC_PAGESIZE)?)
}

#[cfg(windows)]
fn physical() -> Option<u64> {
    use windows_sys::Win32::System::SystemInformation::{GlobalMemoryStatusEx, MEMORYSTATUSEX};

    let length = size_of::<MEMORYSTATUSEX>() as u32;
    let mut status = MEMORYSTATUSEX { dwLength: length, ..Default::default() };
    // SAFETY: the structure is writable, and holds its own length as the call demands.
    let answered = unsafe { GlobalMemoryStatusEx(&mut status) } != 0;
    answered.then_some(status.ullTotalPhys)
}

#[cfg(not(any(unix, windows)))]
fn physical() -> Option<u64> {
    None
}

fn own_group() -> Option<u64> {
    if !cfg!(target_os = "linux") {
        return None;
    }
    // Without /proc, the top group of either version may still be a container's.
    let groups = read_to_string("/proc/self/cgroup").unwrap_or_else(|_| "0::/\n1:memory:/".into());
    tightest(&groups, Path::new("/sys/fs/cgroup"))
}

/// The lowest limit of the `groups`, given as lines `id:controllers:path`, and of their ancestors.
///
/// A container may have its own group mounted as the top one while the path is still the host's.
/// The folders of that path are then absent, and the walk finds the limit at its end.
fn tightest(groups: &str, mount: &Path) -> Option<u64> {
    let of_line = |line: &str| {
        let (controllers, path) = line.split_once(':')?.1.split_once(":/")?;
        let (top, file) = if controllers.is_empty() {
            (mount.to_owned(), "memory.max")
        } else if controllers.split(',').any(|name| name == "memory") {
            (mount.join(controllers), "memory.limit_in_bytes")
        } else {
            return None;
        };
        // Version 2 writes no limit as `max`, which is no number.
        let read = |group| read_to_string(top.join(group).join(file)).ok()?.trim().parse().ok();
        Path::new(path).ancestors().filter_map(read).min()
    };
    groups.lines().filter_map(of_line).min()
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    /// The limit of a process in `groups`, under a made-up tree of `files`.
    fn limit_under(name: &str, groups: &str, files: &[(&str, &str)]) -> Option<u64> {
        let mount = std::env::temp_dir().join(format!("ssakit-{}-{name}", std::process::id()));
        for (file, text) in files {
            let path = mount.join(file);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, format!("{text}\n")).unwrap();
        }
        let found = tightest(groups, &mount);
        fs::remove_dir_all(mount).unwrap();
        found
    }

    #[test]
    fn a_group_of_version_2_is_bound_by_its_ancestors_and_not_by_its_siblings() {
        let files = [
            ("jobs/memory.max", "500"),
            ("jobs/free/memory.max", "max"),
            ("jobs/small/memory.max", "100"),
            ("jobs/large/memory.max", "900"),
            ("other/memory.max", "max"),
        ];
        let of = |group| limit_under("v2", &format!("0::/{group}\n"), &files);
        assert_eq!(of("jobs/small"), Some(100));
        assert_eq!(of("jobs/free"), Some(500));
        assert_eq!(of("jobs/large"), Some(500));
        assert_eq!(of("other"), None);
    }

    #[test]
    fn version_1_follows_the_line_of_the_memory_controller() {
        let files = [
            ("memory/memory.limit_in_bytes", "9223372036854771712"),
            ("memory/job/memory.limit_in_bytes", "300"),
            ("memory/other/memory.limit_in_bytes", "100"),
        ];
        let groups = "9:name=systemd:/other\n4:memory:/job/step\n1:cpu,cpuacct:/other\n0::/other\n";
        assert_eq!(limit_under("v1", groups, &files), Some(300));
    }

    #[test]
    fn a_container_finds_its_limit_at_the_top() {
        let files = [("memory/memory.limit_in_bytes", "200"), ("memory.max", "400")];
        assert_eq!(limit_under("top", "4:memory:/docker/0a1b\n", &files), Some(200));
        assert_eq!(limit_under("top", "0::/\n", &files), Some(400));
        assert_eq!(limit_under("top", "\nnonsense\n4:memory\n", &files), None);
    }

    #[test]
    #[cfg(target_os = "linux")]
    fn physical_memory_is_what_the_kernel_reports() {
        let report = read_to_string("/proc/meminfo").unwrap();
        let total = report.lines().find_map(|line| line.strip_prefix("MemTotal:")).unwrap();
        let kilobytes: u64 = total.trim_end_matches("kB").trim().parse().unwrap();
        // A container may be shown its own limit there instead.
        assert!([physical(), own_group()].contains(&Some(1024 * kilobytes)));
    }

    #[test]
    fn the_limit_is_that_of_a_real_machine() {
        assert!((1 << 27..1 << 46).contains(&limit()));
    }
}
