//! `--report`: a run as one page. See `docs/report.md`.
//!
//! The page draws itself from two JSON objects: the summary from here, and the pictures from the
//! library's [`Recording`]. `page/data.js` in the crate `report` describes both.

mod file;

use std::cell::Cell;
use std::path::{Path, PathBuf};

use clap::Args;
use rewnet::{Engine, IllDefined, Model, Natural, Options, Recording, Symmetry};
use serde_json::{Value, json};

use crate::args::{ModelArgs, SpaceArgs};
use crate::figures::{grouped, megabytes};
use crate::output::{Exit, Failure};
use crate::ranks::Ranks;
use crate::stderr;
use crate::summary::{Cost, Ending};
use file::ReportFile;

#[derive(Args)]
pub struct ReportArgs {
    /// Also write a page with the results and their pictures, which needs no network
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
}

/// The report of one command. If none was asked for, each method does nothing.
pub struct Report {
    file: Option<ReportFile>,
    /// What is known before the run.
    heading: Value,
    recording: Recording,
    is_finished: Cell<bool>,
}

/// What a question found, for its page.
pub struct Findings {
    pub counts: Vec<(&'static str, Natural)>,
    /// An object with the keys that only this command has.
    pub keys: Value,
}

/// The arguments, as a shell would take them.
fn command_line() -> String {
    let quoted = |word: std::ffi::OsString| {
        let word = word.to_string_lossy();
        let is_plain = |letter: char| letter.is_alphanumeric() || "-_=+./,:@%".contains(letter);
        if !word.is_empty() && word.chars().all(is_plain) {
            format!(" {word}")
        } else {
            format!(" '{}'", word.replace('\'', r"'\''"))
        }
    };
    format!("rewnet{}", String::from_iter(std::env::args_os().skip(1).map(quoted)))
}

impl ReportArgs {
    /// Refuses a file that cannot be written, or is one of the models or the `others`. Each of
    /// those is what a message calls a file, and its path if the command has one.
    pub fn open(
        &self,
        command: &str,
        models: &[PathBuf],
        others: &[(&str, &Option<PathBuf>)],
    ) -> Result<Report, Failure> {
        let names = Value::from_iter(models.iter().map(|model| model.to_string_lossy()));
        let heading = json!({
            "command": command, "models": names, "commandLine": command_line(),
            "version": env!("CARGO_PKG_VERSION"), "status": "unfinished",
        });
        let taken: Vec<(&str, &Path)> = (models.iter().map(|model| ("the model", model.as_path())))
            .chain(others.iter().filter_map(|(what, path)| Some((*what, path.as_deref()?))))
            .collect();
        let path = self.report.as_ref().filter(|_| !stderr::is_silent());
        let file = path.map(|path| ReportFile::create(path, &taken, &heading)).transpose()?;
        Ok(Report { file, heading, recording: Recording::new(), is_finished: Cell::new(false) })
    }

    /// As [`Self::open`], for a command that may have checkpoints and several processes.
    pub fn open_for(
        &self,
        command: &str,
        model: &ModelArgs,
        space: &SpaceArgs,
        ranks: &Ranks,
    ) -> Result<Report, Failure> {
        let others = [("the checkpoint", &space.checkpoint), ("the checkpoint", &space.resume)];
        let mut report =
            ranks.agree(self.open(command, std::slice::from_ref(&model.model), &others))?;
        report.heading["resumed"] = space.resume.is_some().into();
        report.heading["skipsIllDefined"] = space.run.skip_ill_defined.into();
        Ok(report)
    }
}

impl Report {
    /// Runs the command. If that fails, the page says why.
    pub fn around(
        &self,
        run: impl FnOnce(&Self) -> Result<Exit, Failure>,
    ) -> Result<Exit, Failure> {
        run(self).inspect_err(|failure| {
            // A result that could not be printed has its page already.
            if !self.is_finished.get() {
                self.write(|| json!({ "status": "failed", "cause": failure.message(false) }));
            }
        })
    }

    /// Makes a run with these options record what the page shows.
    pub fn record(&self, options: Options) -> Options {
        if self.file.is_some() { options.record(&self.recording) } else { options }
    }

    /// The heading, with the keys of these objects added.
    fn summary(&self, objects: impl IntoIterator<Item = Value>) -> Value {
        let mut summary = self.heading.clone();
        for object in objects {
            if let Value::Object(keys) = object {
                for (key, value) in keys {
                    summary[key] = value;
                }
            }
        }
        summary
    }

    /// Writes a page with no pictures of nets, from an object with the keys of its summary.
    pub fn write(&self, keys: impl FnOnce() -> Value) {
        if let Some(file) = &self.file {
            file.update(&self.summary([keys()]), "null");
        }
    }

    /// Writes the page of a run. It comes after the result, which it must not put at risk.
    pub fn finish(
        &self,
        model: &Model,
        mut notes: Vec<String>,
        found: Findings,
        ending: &Ending,
        cost: Cost,
        engine: Engine,
    ) {
        let Some(file) = &self.file else { return };
        let &Ending { limit, ill_defined, symmetry } = ending;
        let mut facts: Vec<_> =
            found.counts.into_iter().map(|(name, count)| (name, grouped(count))).collect();
        if let Some(Symmetry { order, represented, restrictions, .. }) = symmetry {
            facts.push(("states represented", grouped(represented)));
            facts.push(("renamings", grouped(order)));
            notes.extend(restrictions.iter().map(|why| format!("Less symmetry is used: {why}")));
        }
        facts.push(("time", format!("{:.3} s", cost.time.as_secs_f64())));
        let memory = if cost.ranks.is_some() { "memory of a process" } else { "memory" };
        facts.extend(cost.memory.map(|bytes| (memory, megabytes(bytes))));
        facts.extend(cost.ranks.map(|ranks| ("processes", ranks.to_string())));
        let (status, cause) = match (ill_defined, limit) {
            (Some(IllDefined { rule, cause, .. }), _) => {
                ("ill-defined", Some(format!("after rule {rule}, {cause}")))
            }
            (_, Some(limit)) => ("incomplete", Some(limit.to_string())),
            _ => ("complete", None),
        };
        let is_reduced =
            symmetry.as_ref().is_some_and(|symmetry| symmetry.order.to_u128() != Some(1));
        let shared_keys = json!({
            "status": status, "cause": cause, "facts": facts, "notes": notes,
            "isReduced": is_reduced, "isShared": cost.ranks.is_some(),
            "isSymbolic": engine == Engine::Symbolic,
        });
        file.update(&self.summary([shared_keys, found.keys]), &self.recording.to_json(model));
        self.is_finished.set(true);
    }
}
