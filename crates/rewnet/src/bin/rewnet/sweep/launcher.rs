//! Starting runs, and seeing that none outlives the sweep.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::Duration;

use super::child::{Ended, Run};
use super::grid::Point;
use super::row::Outcome;
use crate::signals;

/// A sweep that gets SIGKILL cannot stop its runs. But its end of a pipe closes, and this shell
/// then kills the processes on the last line that it read.
const REAPER_SCRIPT: &str = r#"trap '' HUP INT TERM USR1 USR2 XCPU
while read -r line; do runs=$line; done
[ -z "$runs" ] || kill -KILL $runs"#;

pub struct Launcher {
    program: PathBuf,
    is_interrupted: Arc<AtomicBool>,
    /// The shell that runs [`REAPER_SCRIPT`].
    reaper: Option<Child>,
    /// The processes that it was last told of.
    tracked: Vec<u32>,
}

impl Launcher {
    pub fn new() -> io::Result<Self> {
        let program = std::env::current_exe()?;
        let is_interrupted = Arc::default();
        signals::set_on_stop(&is_interrupted)?;
        let mut shell = Command::new("/bin/sh");
        shell
            .args(["-c", REAPER_SCRIPT])
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(Stdio::null());
        Ok(Self { program, is_interrupted, reaper: shell.spawn().ok(), tracked: Vec::new() })
    }

    pub fn is_interrupted(&self) -> bool {
        self.is_interrupted.load(Ordering::Relaxed)
    }

    pub fn start(&self, model: &Path, point: &Point, words: &[String]) -> io::Result<Run> {
        Run::start(&self.program, model, point, words)
    }

    /// Tells the reaper which runs are under way. An id must not stay listed after its run, as the
    /// system may give it to another process.
    pub fn track<'a>(&mut self, runs: impl IntoIterator<Item = &'a Run>) {
        let ids: Vec<_> = runs.into_iter().map(Run::id).collect();
        let Some(pipe) = self.reaper.as_mut().and_then(|reaper| reaper.stdin.as_mut()) else {
            return;
        };
        if ids != self.tracked {
            let line = ids.iter().map(u32::to_string).collect::<Vec<_>>().join(" ") + "\n";
            // The sweep works without the reaper too.
            let _ = pipe.write_all(line.as_bytes());
            self.tracked = ids;
        }
    }

    /// Sleeps until a run ends, or it is time to look for signals.
    pub fn pause() {
        thread::park_timeout(Duration::from_millis(50));
    }

    /// Waits for a run that is the only one. A signal leaves it without an outcome.
    pub fn finish(&mut self, mut run: Run) -> io::Result<Option<Outcome>> {
        self.track([&run]);
        while !self.is_interrupted() {
            if let Some(Ended { outcome, .. }) = run.poll()? {
                self.track([]);
                return Ok(Some(outcome));
            }
            Self::pause();
        }
        Ok(None)
    }
}

impl Drop for Launcher {
    fn drop(&mut self) {
        if let Some(reaper) = &mut self.reaper {
            let _ = reaper.kill().and_then(|()| reaper.wait());
        }
    }
}
