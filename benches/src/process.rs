//! Runs one process, with or without a stopwatch.

use std::io::{self, Read, Seek};
use std::process::{Command, ExitStatus, Stdio};
use std::thread;
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};
use wait4::Wait4;

/// What one run cost.
#[derive(Clone, Copy, Deserialize, Serialize)]
pub struct Sample {
    /// Wall time, from before the process starts until it has been reaped.
    pub seconds: f64,
    /// Peak resident memory.
    pub bytes: u64,
}

/// Runs `command` to its end, and returns its cost and standard output. It must exit with 0.
pub fn run(command: &mut Command) -> Result<(Sample, String)> {
    let program = command.get_program().display().to_string();
    // A file, as a second pipe could fill up while the first is being read.
    let mut stderr = tempfile::tempfile()?;
    command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(stderr.try_clone()?);

    let start = Instant::now();
    let mut child = command.spawn().with_context(|| format!("cannot start {program}"))?;
    let stdout = text(child.stdout.take().expect("standard output is piped"));
    let usage = child.wait4()?;
    let sample = Sample { seconds: start.elapsed().as_secs_f64(), bytes: usage.rusage.maxrss };

    let stdout = stdout?;
    stderr.rewind()?;
    ensure!(usage.status.success(), failure(&program, usage.status, &text(stderr)?, &stdout));
    Ok((sample, stdout))
}

/// Runs both commands at once. The time is their harmonic mean, which keeps the joint throughput.
pub fn run_pair(first: &mut Command, second: &mut Command) -> Result<(Sample, Vec<String>)> {
    let (first, second) = thread::scope(|scope| {
        let second = scope.spawn(|| run(second));
        (run(first), second.join().expect("a run does not panic"))
    });
    let ((a, a_output), (b, b_output)) = (first?, second?);
    let seconds = 2.0 / (a.seconds.recip() + b.seconds.recip());
    Ok((Sample { seconds, bytes: a.bytes + b.bytes }, vec![a_output, b_output]))
}

/// The least peak memory that [`run`] can report: a child inherits our own high-water mark.
pub fn memory_floor() -> Result<u64> {
    Ok(run(&mut Command::new("true"))?.0.bytes)
}

fn text(mut source: impl Read) -> io::Result<String> {
    let mut bytes = Vec::new();
    source.read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

fn failure(program: &str, status: ExitStatus, stderr: &str, stdout: &str) -> String {
    // Spin complains on standard output.
    let complaint = if stderr.trim().is_empty() { stdout } else { stderr };
    format!("{program} ended with {status}\n{complaint}").trim_end().to_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_run_gives_its_output_and_its_memory_in_bytes() {
        let (sample, output) = run(Command::new("echo").arg("hello")).unwrap();
        assert_eq!(output, "hello\n");
        assert!(sample.bytes > 100_000);
    }

    #[test]
    fn a_failure_gives_the_status_and_the_complaint() {
        let error = run(Command::new("sh").args(["-c", "echo full >&2; exit 3"])).err().unwrap();
        assert_eq!(error.to_string(), "sh ended with exit status: 3\nfull");
    }
}
