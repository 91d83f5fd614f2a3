//! A run that a test watches, and sends signals.

use std::io::{BufRead, BufReader, Read};
use std::path::Path;
use std::process::{Child, ChildStderr, Command, Stdio};

use serde_json::Value;

use crate::Run;

pub struct Running {
    child: Child,
    log: BufReader<ChildStderr>,
}

impl Running {
    /// Starts a command line, which has no quotes, with a log of JSON lines.
    pub fn start(folder: &Path, line: &str) -> Self {
        let mut child = Command::new(env!("CARGO_BIN_EXE_rewnet"))
            .current_dir(folder)
            .args(line.split_whitespace())
            .args(["--progress=json", "--progress-every=5ms"])
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        Self { log: BufReader::new(child.stderr.take().unwrap()), child }
    }

    /// The next line of progress that passes a test; `None` if the run ends first.
    pub fn progress(&mut self, passes: impl Fn(&Value) -> bool) -> Option<Value> {
        let lines = self.log.by_ref().lines().map(Result::unwrap);
        lines.filter_map(|line| serde_json::from_str(&line).ok()).find(passes)
    }

    /// Waits until it is in a phase, with some states.
    pub fn reach(&mut self, phase: &str) {
        let found = self.progress(|line| line["phase"] == phase && line["states"] != 0);
        assert!(found.is_some(), "the run ended before the phase `{phase}`");
    }

    /// Sends it a signal, and waits for its end. If a signal was that end, the code is -1.
    pub fn signal(mut self, name: &str) -> Run {
        send(name, self.child.id());
        let (mut out, mut err) = (String::new(), String::new());
        self.log.read_to_string(&mut err).unwrap();
        self.child.stdout.take().unwrap().read_to_string(&mut out).unwrap();
        Run { code: self.child.wait().unwrap().code().unwrap_or(-1), out, err }
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

pub fn send(signal: &str, id: impl std::fmt::Display) {
    let kill = format!("kill -{signal} {id}");
    assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
}

/// Runs a shell script, in which `$0` is the program.
pub fn shell(folder: &Path, script: &str) -> Run {
    let mut shell = Command::new("sh");
    Run::of(shell.current_dir(folder).args(["-c", script, env!("CARGO_BIN_EXE_rewnet")]))
}
