//! What Linux says of the memory that this process may still take.

use std::fs::read_to_string;
use std::path::Path;

/// The number that follows `name` at the start of a line.
fn field(text: &str, name: &str) -> Option<u64> {
    text.lines().find_map(|line| line.strip_prefix(name)?.split_whitespace().next()?.parse().ok())
}

fn of_machine() -> Option<u64> {
    let text = read_to_string("/proc/meminfo").ok()?;
    Some(1024 * (field(&text, "MemAvailable:")? + field(&text, "SwapFree:").unwrap_or(0)))
}

/// What `ulimit -v` or `ulimit -d` leaves.
fn of_process(limit: &str, used: &str) -> Option<u64> {
    let limit = field(&read_to_string("/proc/self/limits").ok()?, limit)?;
    Some(limit.saturating_sub(1024 * field(&read_to_string("/proc/self/status").ok()?, used)?))
}

/// What the control groups leave, by which Slurm and containers limit a job. `membership` is the
/// text of /proc/self/cgroup. Cached files do not count, as the system gives them up.
fn of_groups(root: &Path, membership: &str) -> Option<u64> {
    let left_in = |line: &str| {
        let (controller, group) = line.split_once(':')?.1.split_once(':')?;
        let (limit, used) = match controller {
            "" => ("memory.max", "anon "),
            "memory" => ("memory.limit_in_bytes", "total_rss "),
            _ => return None,
        };
        let left = |folder: &Path| {
            let folder = root.join(controller).join(folder);
            let limit = field(&read_to_string(folder.join(limit)).ok()?, "")?;
            Some(limit.saturating_sub(field(&read_to_string(folder.join("memory.stat")).ok()?, used)?))
        };
        Path::new(group.trim_start_matches('/')).ancestors().filter_map(left).min()
    };
    membership.lines().filter_map(left_in).min()
}

/// The least that any limit leaves; `None` on other systems.
pub(crate) fn free_bytes() -> Option<u64> {
    let groups = of_groups(Path::new("/sys/fs/cgroup"), &read_to_string("/proc/self/cgroup").unwrap_or_default());
    let limits = [of_process("Max address space", "VmSize:"), of_process("Max data size", "VmData:"), groups];
    Some(limits.into_iter().flatten().fold(of_machine()?, u64::min))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tightest_enclosing_group_counts() {
        let root = tempfile::tempdir().unwrap();
        for (file, text) in [
            ("job/memory.max", "1000\n"),
            ("job/memory.stat", "anon 300\nfile 650\n"),
            ("job/step/memory.max", "max\n"),
            ("memory/old/memory.limit_in_bytes", "500\n"),
            ("memory/old/memory.stat", "rss 1\ntotal_rss 100\n"),
        ] {
            std::fs::create_dir_all(root.path().join(file).parent().unwrap()).unwrap();
            std::fs::write(root.path().join(file), text).unwrap();
        }
        assert_eq!(of_groups(root.path(), "0::/job/step\n"), Some(700));
        assert_eq!(of_groups(root.path(), "5:cpu:/job\n4:memory:/old\n"), Some(400));
        assert_eq!(of_groups(root.path(), "0::/\n"), None);
    }
}
