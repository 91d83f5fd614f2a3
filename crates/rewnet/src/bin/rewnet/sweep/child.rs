//! One run: a process of its own, and what it printed.

use std::io::{self, Read};
use std::path::Path;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::{Duration, Instant};

use serde_json::value::RawValue;

use super::fields::Fields;
use super::grid::Point;
use super::row::{ILL_DEFINED, Outcome};
use crate::launch::is_launcher_variable;

/// Dropping it ends the process.
pub struct Run {
    child: Child,
    started: Instant,
    /// Standard output and standard error, once both are closed.
    printed: Receiver<Printed>,
}

struct Printed {
    stdout: String,
    stderr: String,
}

/// What a run that has ended gave.
pub struct Ended {
    pub outcome: Outcome,
    /// The notes that it printed.
    pub notes: Vec<String>,
}

fn read_all(pipe: Option<impl Read>) -> String {
    let mut bytes = Vec::new();
    if let Some(mut pipe) = pipe {
        // After a failed read the output is no whole JSON, so the run counts as failed.
        let _ = pipe.read_to_end(&mut bytes);
    }
    String::from_utf8_lossy(&bytes).into_owned()
}

/// The first words of a run that only counts.
pub fn explore() -> Vec<String> {
    vec!["explore".into(), "--json".into()]
}

impl Run {
    /// `words` are a command and its flags. The calling thread is unparked when the run ends.
    pub fn start(
        program: &Path,
        model: &Path,
        point: &Point,
        words: &[String],
    ) -> io::Result<Self> {
        let mut command = Command::new(program);
        command.args(words).arg("--progress=none");
        command.args(point.iter().map(|(name, value)| format!("--param={name}={value}")));
        command.arg("--").arg(model);
        // With a launcher's variables, the run would take itself for a rank of an MPI job.
        for (name, _) in std::env::vars_os() {
            if is_launcher_variable(&name) {
                command.env_remove(name);
            }
        }
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let (sender, printed) = mpsc::channel();
        let mut run = Self { child: command.spawn()?, started: Instant::now(), printed };
        let stdout = run.child.stdout.take();
        let stderr = run.child.stderr.take();
        let caller = thread::current();
        let stderr_reader = thread::Builder::new().spawn(|| read_all(stderr))?;
        thread::Builder::new().spawn(move || {
            let stdout = read_all(stdout);
            let _ =
                sender.send(Printed { stdout, stderr: stderr_reader.join().unwrap_or_default() });
            caller.unpark();
        })?;
        Ok(run)
    }

    pub fn id(&self) -> u32 {
        self.child.id()
    }

    pub fn age(&self) -> Duration {
        self.started.elapsed()
    }

    /// `None` while the run goes on.
    pub fn poll(&mut self) -> io::Result<Option<Ended>> {
        let Ok(Printed { stdout, stderr }) = self.printed.try_recv() else { return Ok(None) };
        let status = self.child.wait()?;
        let outcome = read_result(&stdout, exit_code(status))
            .unwrap_or_else(|| read_failure(&stderr, status));
        let notes = stderr.lines().filter_map(|line| line.strip_prefix("note: "));
        Ok(Some(Ended { outcome, notes: notes.map(str::to_owned).collect() }))
    }
}

impl Drop for Run {
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

fn exit_code(status: ExitStatus) -> i32 {
    #[cfg(unix)]
    if let Some(signal) = std::os::unix::process::ExitStatusExt::signal(&status) {
        return 128 + signal;
    }
    status.code().unwrap_or(-1)
}

fn read_result(stdout: &str, exit: i32) -> Option<Outcome> {
    let fields = Fields::from_json(stdout).ok()?;
    let mut outcome = Outcome::read(&fields, exit, true).ok()?;
    outcome.has_chain = fields.text("has_chain") == "true";
    if let Ok(answers) = serde_json::from_str::<Vec<Option<&RawValue>>>(fields.text("answers")) {
        let as_cell =
            |answer: Option<&RawValue>| answer.map(|raw| raw.get().trim_matches('"').to_owned());
        outcome.answers = answers.into_iter().map(as_cell).collect();
    }
    if let Ok(limit) = Fields::from_json(fields.text("limit")) {
        outcome.limit = limit.text("kind").to_owned();
        if outcome.limit == "evaluation" {
            outcome.error = limit.text("cause").to_owned();
        }
    }
    if let Ok(found) = Fields::from_json(fields.text("ill_defined")) {
        let (rule, cause) = (found.text("rule"), found.text("cause"));
        outcome.error = format!("{ILL_DEFINED} after rule {rule}, {cause}");
    }
    outcome.error = outcome.error.replace(['\n', '\r'], " ");
    Some(outcome)
}

fn read_failure(stderr: &str, status: ExitStatus) -> Outcome {
    let lines = || stderr.lines().map(str::trim).filter(|line| !line.is_empty());
    let error = match lines().find_map(|line| line.strip_prefix("error: ")) {
        Some(message) => {
            let location = lines().find_map(|line| line.strip_prefix("--> "));
            let start =
                location.map_or(message.to_owned(), |location| format!("{location}: {message}"));
            let help = lines().filter_map(|line| line.strip_prefix("= help: "));
            help.fold(start, |text, help| format!("{text}; {help}"))
        }
        None => (lines().filter(|line| !line.starts_with("note: ")).take(2))
            .fold(format!("the run gave no result ({status})"), |text, line| text + "; " + line),
    };
    // Without a result or a message, even a code of 0 or 1 must not pass for an answer.
    let exit = match exit_code(status) {
        0 | 1 if !stderr.contains("error: ") => 2,
        exit => exit,
    };
    Outcome { exit, error: error.replace('\r', " "), ..Outcome::default() }
}

/// Whether the run was refused because a decimal stands where a whole number belongs.
pub fn wants_whole_number(outcome: &Outcome) -> bool {
    let signs = ["whole number, found a decimal", "gives a decimal to"];
    outcome.exit == 2 && signs.iter().any(|sign| outcome.error.contains(sign))
}

/// Whether the run was refused because its model has no parameter of this name.
pub fn lacks_param(outcome: &Outcome, name: &str) -> bool {
    outcome.exit == 2 && outcome.error.contains(&format!(" has no parameter `{name}`"))
}
