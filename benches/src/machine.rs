//! The hardware that the figures belong to.

use std::env::consts::{ARCH, OS};
use std::{fmt, fs, thread};

use serde::Serialize;

/// What is known of the computer. Processor and memory are known on Linux only.
#[derive(Serialize)]
pub struct Machine {
    processor: Option<String>,
    /// The cores that this process may use.
    cores: usize,
    memory_bytes: Option<u64>,
    os: &'static str,
    arch: &'static str,
}

impl Machine {
    /// The computer that the harness runs on.
    pub fn this() -> Self {
        let kibibytes = field("/proc/meminfo", "MemTotal")
            .and_then(|total| total.strip_suffix(" kB")?.parse::<u64>().ok());
        Self {
            processor: field("/proc/cpuinfo", "model name"),
            cores: thread::available_parallelism().map_or(1, usize::from),
            memory_bytes: kibibytes.map(|kibibytes| kibibytes * 1024),
            os: OS,
            arch: ARCH,
        }
    }
}

impl fmt::Display for Machine {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if let Some(processor) = &self.processor {
            write!(f, "{processor}, ")?;
        }
        write!(f, "{} core{}, ", self.cores, if self.cores == 1 { "" } else { "s" })?;
        if let Some(bytes) = self.memory_bytes {
            write!(f, "{:.0} GiB, ", bytes as f64 / f64::from(1 << 30))?;
        }
        write!(f, "{} {}", self.os, self.arch)
    }
}

fn field(path: &str, name: &str) -> Option<String> {
    let text = fs::read_to_string(path).ok()?;
    let mut fields = text.lines().filter_map(|line| line.split_once(':'));
    fields.find(|(key, _)| key.trim() == name).map(|(_, value)| value.trim().to_owned())
}
