//! How much memory this process may use.

use std::fs::read_to_string;
use std::path::Path;
use std::sync::LazyLock;

/// The memory that is assumed on a system with no `/proc`.
const ASSUMED_BYTES: u64 = 8 << 30;

/// The machine's memory, or the limit of a container or systemd unit if that is less.
pub(crate) fn memory_bytes() -> u64 {
    static BYTES: LazyLock<u64> =
        LazyLock::new(|| installed().unwrap_or(ASSUMED_BYTES).min(own_limit().unwrap_or(u64::MAX)));
    *BYTES
}

fn installed() -> Option<u64> {
    let info = read_to_string("/proc/meminfo").ok()?;
    let kilobytes = info.lines().find_map(|line| line.strip_prefix("MemTotal:")?.strip_suffix("kB"))?;
    kilobytes.trim().parse::<u64>().ok()?.checked_mul(1024)
}

fn own_limit() -> Option<u64> {
    cgroup_limit(Path::new("/sys/fs/cgroup"), &read_to_string("/proc/self/cgroup").ok()?)
}

/// The lowest limit on the process's group or on any above it. A container sees only the top of its path.
fn cgroup_limit(root: &Path, groups: &str) -> Option<u64> {
    let limit = |line: &str| {
        let (controllers, own) = line.split_once(':')?.1.split_once(":/")?;
        let file = match controllers {
            "" => "memory.max",
            version_1 if version_1.split(',').any(|controller| controller == "memory") => "memory.limit_in_bytes",
            _ => return None,
        };
        let files = Path::new(own).ancestors().map(|group| root.join(controllers).join(group).join(file));
        files.filter_map(|file| read_to_string(file).ok()?.trim().parse().ok()).min()
    };
    groups.lines().filter_map(limit).min()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_limit_of_a_unit_its_slice_or_a_container_is_found_under_both_versions() {
        let root = tempfile::tempdir().unwrap();
        for (file, limit) in [
            ("memory/memory.limit_in_bytes", "9000"),
            ("memory/system.slice/signwalk.service/memory.limit_in_bytes", "1000\n"),
            ("system.slice/memory.max", "2000\n"),
            ("system.slice/signwalk.service/memory.max", "max\n"),
        ] {
            let file = root.path().join(file);
            std::fs::create_dir_all(file.parent().unwrap()).unwrap();
            std::fs::write(file, limit).unwrap();
        }
        let limit = |groups| cgroup_limit(root.path(), groups);
        assert_eq!(limit("5:cpu,cpuacct:/\n4:memory:/system.slice/signwalk.service\n0::/\n"), Some(1000));
        assert_eq!(limit("0::/system.slice/signwalk.service\n"), Some(2000));
        assert_eq!(limit("4:memory:/docker/0123\n"), Some(9000));
        assert_eq!(limit("0::/\n"), None);
    }
}
