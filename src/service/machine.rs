//! How much memory this process may use.

use std::fs::read_to_string;
use std::path::Path;
use std::sync::LazyLock;

/// For systems that have no `/proc`.
const ASSUMED_BYTES: u64 = 8 << 30;

/// The machine's memory, or the limit of a container or systemd unit if that is less.
pub(crate) fn memory_bytes() -> u64 {
    static BYTES: LazyLock<u64> =
        LazyLock::new(|| installed().unwrap_or(ASSUMED_BYTES).min(cgroup_limit().unwrap_or(u64::MAX)));
    *BYTES
}

fn installed() -> Option<u64> {
    let info = read_to_string("/proc/meminfo").ok()?;
    let kilobytes = info.lines().find_map(|line| line.strip_prefix("MemTotal:")?.strip_suffix("kB"))?;
    kilobytes.trim().parse::<u64>().ok()?.checked_mul(1024)
}

fn cgroup_limit() -> Option<u64> {
    let root = Path::new("/sys/fs/cgroup");
    let groups = read_to_string("/proc/self/cgroup").ok()?;
    let own = Path::new(groups.lines().find_map(|line| line.strip_prefix("0::/")).unwrap_or(""));
    let version_2 = own.ancestors().map(|group| root.join(group).join("memory.max"));
    let files = version_2.chain([root.join("memory/memory.limit_in_bytes")]);
    files.filter_map(|file| read_to_string(file).ok()?.trim().parse().ok()).min()
}
