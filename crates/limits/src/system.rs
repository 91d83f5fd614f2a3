//! What the operating system says of memory. Only Linux tells of its limits.

use std::path::Path;

/// Some bytes of memory, of both kinds that a system limits.
#[derive(Clone, Copy, Debug, Default)]
pub struct Memory {
    /// Those that have been touched.
    pub resident: u64,
    /// Those that have an address.
    pub mapped: u64,
}

impl Memory {
    /// What the process has now, where the system tells.
    pub fn in_use() -> Option<Self> {
        let stats = memory_stats::memory_stats()?;
        Some(Self { resident: stats.physical_mem as u64, mapped: stats.virtual_mem as u64 })
    }
}

/// The number after `label` on the first line of a file that starts with it.
fn number(file: impl AsRef<Path>, label: &str) -> Option<u64> {
    let text = std::fs::read_to_string(file).ok()?;
    text.lines().find_map(|line| line.strip_prefix(label))?.split_whitespace().next()?.parse().ok()
}

/// What `ulimit -v` allows.
pub fn address_space_limit() -> Option<u64> {
    number("/proc/self/limits", "Max address space")
}

/// Where a version of control groups tells of memory.
struct CgroupFiles {
    folder: &'static str,
    limits: &'static [&'static str],
    usage: &'static str,
    /// How the lines about cached files start, in `memory.stat`.
    cache_prefix: &'static str,
}

const CGROUP_VERSION_1: CgroupFiles = CgroupFiles {
    folder: "memory",
    limits: &["memory.limit_in_bytes"],
    usage: "memory.usage_in_bytes",
    cache_prefix: "total_",
};

const CGROUP_VERSION_2: CgroupFiles = CgroupFiles {
    folder: "",
    limits: &["memory.max", "memory.high"],
    usage: "memory.current",
    cache_prefix: "",
};

/// What is left under the tightest limit of a process's control groups and their ancestors, given
/// its `/proc/self/cgroup`. Cached files count as free, since the kernel drops them first.
fn left_in_cgroups(root: &Path, membership: &str) -> Option<u64> {
    let of_line = |line: &str| {
        let (_hierarchy, rest) = line.split_once(':')?;
        let (controllers, path) = rest.split_once(':')?;
        let CgroupFiles { folder, limits, usage, cache_prefix } = match controllers {
            "" => CGROUP_VERSION_2,
            _ if controllers.split(',').any(|name| name == "memory") => CGROUP_VERSION_1,
            _ => return None,
        };
        // In a container only the last of these may exist.
        let groups = Path::new(path.trim_start_matches('/')).ancestors();
        let left = groups.map(|group| root.join(folder).join(group)).filter_map(|group| {
            // Version 1 tells here of the limits of ancestors, which a container cannot see.
            let inherited = number(group.join("memory.stat"), "hierarchical_memory_limit ");
            let limits = limits.iter().filter_map(|file| number(group.join(file), ""));
            let limit = limits.chain(inherited).min()?;
            let cache = |kind| {
                number(group.join("memory.stat"), &format!("{cache_prefix}{kind}_file "))
                    .unwrap_or(0)
            };
            let used = number(group.join(usage), "").unwrap_or(0);
            Some(limit.saturating_sub(used.saturating_sub(cache("active") + cache("inactive"))))
        });
        left.min()
    };
    membership.lines().filter_map(of_line).min()
}

/// The memory that the process can have without the kernel ending it: nine tenths of what it has
/// and of what is free, in the machine and in its control group; and no more than its address
/// space.
pub fn available_memory() -> Option<u64> {
    share_of_memory(1)
}

/// The [`available_memory`] for each of several processes. They divide what is free, but each has
/// an address space to itself.
pub fn share_of_memory(processes: u64) -> Option<u64> {
    let membership = std::fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    let in_machine = number("/proc/meminfo", "MemAvailable:").map(|kibibytes| kibibytes << 10);
    let free = left_in_cgroups(Path::new("/sys/fs/cgroup"), &membership)
        .into_iter()
        .chain(in_machine)
        .min();
    let in_use = Memory::in_use().unwrap_or_default().resident;
    share(free.map(|free| free.saturating_add(in_use)), address_space_limit(), processes)
}

fn share(memory: Option<u64>, address_space: Option<u64>, processes: u64) -> Option<u64> {
    memory.map(|memory| memory / 10 * 9 / processes).into_iter().chain(address_space).min()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn left(files: &[(&str, &str)], membership: &str) -> Option<u64> {
        let root = tempfile::tempdir().unwrap();
        for (name, text) in files {
            std::fs::create_dir_all(root.path().join(name).parent().unwrap()).unwrap();
            std::fs::write(root.path().join(name), text).unwrap();
        }
        left_in_cgroups(root.path(), membership)
    }

    #[test]
    fn processes_divide_the_memory_and_not_the_address_space() {
        assert_eq!(share(Some(8000), None, 4), Some(1800));
        assert_eq!(share(Some(8000), Some(1000), 4), Some(1000));
        assert_eq!(share(Some(2000), Some(1000), 4), Some(450));
    }

    #[test]
    fn the_limit_of_a_job_holds_for_its_steps() {
        let files = [
            ("job/step/memory.max", "max\n"),
            ("job/memory.max", "1000\n"),
            ("job/memory.current", "700\n"),
            ("job/memory.stat", "anon 200\ninactive_file 400\nactive_file 100\n"),
        ];
        assert_eq!(left(&files, "0::/job/step\n"), Some(800));
        assert_eq!(left(&files, "0::/other\n"), None);
    }

    #[test]
    fn the_limit_of_a_hidden_ancestor_holds_in_version_1() {
        let files = [
            ("memory/memory.limit_in_bytes", "9223372036854771712\n"),
            ("memory/memory.usage_in_bytes", "300\n"),
            ("memory/memory.stat", "hierarchical_memory_limit 1000\ntotal_active_file 100\n"),
        ];
        assert_eq!(left(&files, "4:memory:/pod/container\n"), Some(800));
    }

    #[test]
    fn a_container_sees_its_own_group_of_version_1_at_the_root() {
        let files =
            [("memory/memory.limit_in_bytes", "900\n"), ("memory/memory.usage_in_bytes", "50\n")];
        assert_eq!(left(&files, "5:cpu:/x\n4:memory:/docker/abc\n0::/\n"), Some(850));
    }
}
