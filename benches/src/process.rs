//! Runs one process, with or without a stopwatch.

use std::fmt;
use std::io::{self, Read, Seek};
use std::process::{Command, ExitStatus, Stdio};
use std::thread;
use std::time::Instant;

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};
use wait4::Wait4;

/// What one run cost.
#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
pub struct Sample {
    /// Wall time, from before the process starts until it has been reaped.
    pub seconds: f64,
    /// Peak resident memory.
    pub bytes: u64,
}

/// A process that has ended.
#[derive(Debug)]
pub struct Finished {
    pub sample: Sample,
    pub stdout: String,
}

/// The error of a process that did not exit with 0.
#[derive(Debug)]
pub struct Unsuccessful {
    program: String,
    status: ExitStatus,
    stderr: String,
    pub finished: Finished,
}

impl Unsuccessful {
    /// Whether it has the exit code with which rewnet tells of a violation.
    pub fn found_violation(&self) -> bool {
        self.status.code() == Some(1)
    }

    /// Whether it has the exit code with which rewnet tells of a limit.
    pub fn met_limit(&self) -> bool {
        self.status.code() == Some(3)
    }
}

impl fmt::Display for Unsuccessful {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Self { program, status, stderr, finished } = self;
        // Spin complains on standard output.
        let complaint = if stderr.trim().is_empty() { &finished.stdout } else { stderr };
        f.write_str(format!("{program} ended with {status}\n{complaint}").trim_end())
    }
}

impl std::error::Error for Unsuccessful {}

/// Runs `command` to its end. It must exit with 0.
pub fn run(command: &mut Command) -> Result<Finished> {
    let program = command.get_program().display().to_string();
    // A file, as a second pipe could fill up while the first is being read.
    let mut stderr = tempfile::tempfile()?;
    command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(stderr.try_clone()?);

    let start = Instant::now();
    let mut child = command.spawn().with_context(|| format!("cannot start {program}"))?;
    let stdout = text(child.stdout.take().expect("standard output is piped"));
    let usage = child.wait4()?;
    let sample = Sample { seconds: start.elapsed().as_secs_f64(), bytes: usage.rusage.maxrss };

    let finished = Finished { sample, stdout: stdout? };
    if usage.status.success() {
        return Ok(finished);
    }
    stderr.rewind()?;
    Err(Unsuccessful { program, status: usage.status, stderr: text(stderr)?, finished }.into())
}

/// Runs both commands at once. The time is their harmonic mean, which keeps the joint throughput.
pub fn run_pair(first: &mut Command, second: &mut Command) -> Result<(Sample, Vec<String>)> {
    let (first, second) = thread::scope(|scope| {
        let second = scope.spawn(|| run(second));
        (run(first), second.join().expect("a run does not panic"))
    });
    let [first, second] = [first?, second?];
    let seconds = 2.0 / (first.sample.seconds.recip() + second.sample.seconds.recip());
    let bytes = first.sample.bytes + second.sample.bytes;
    Ok((Sample { seconds, bytes }, vec![first.stdout, second.stdout]))
}

/// The least peak memory that [`run`] can report: a child inherits our own high-water mark.
pub fn memory_floor() -> Result<u64> {
    Ok(run(&mut Command::new("true"))?.sample.bytes)
}

fn text(mut source: impl Read) -> io::Result<String> {
    let mut bytes = Vec::new();
    source.read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_run_gives_its_output_and_its_memory_in_bytes() {
        let Finished { sample, stdout } = run(Command::new("echo").arg("hello")).unwrap();
        assert_eq!(stdout, "hello\n");
        assert!(sample.bytes > 100_000);
    }

    #[test]
    fn a_failure_gives_the_status_and_the_complaint() {
        let error = run(Command::new("sh").args(["-c", "echo full >&2; exit 3"])).err().unwrap();
        assert_eq!(error.to_string(), "sh ended with exit status: 3\nfull");
    }
}
