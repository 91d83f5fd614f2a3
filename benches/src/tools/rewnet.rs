//! rewnet itself, through its command line.

use std::env;
use std::io::BufReader;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, bail, ensure};
use serde::Deserialize;
use serde_json::{Deserializer, Value};

use super::{Toolbox, root};
use crate::counts::Counts;
use crate::measure::{Job, Twin};

/// Builds the release binary with some features, and returns where cargo put it.
pub fn build(features: &str) -> Result<PathBuf> {
    #[derive(Deserialize)]
    struct Message {
        executable: Option<PathBuf>,
    }

    let mut cargo = Command::new(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()))
        .args(["build", "--release", "--package", "rewnet", "--bin", "rewnet"])
        .args(["--features", features])
        .args(["--message-format", "json-render-diagnostics", "--manifest-path"])
        .arg(root().join("Cargo.toml"))
        .stdout(Stdio::piped())
        .spawn()
        .context("cannot start cargo")?;
    let messages = BufReader::new(cargo.stdout.take().expect("standard output is piped"));
    let executable = Deserializer::from_reader(messages)
        .into_iter::<Message>()
        .map_while(Result::ok)
        .filter_map(|message| message.executable)
        .last();
    ensure!(cargo.wait()?.success(), "cannot build rewnet");
    executable.context("cargo named no executable for rewnet")
}

/// The name in tables of the run on the paper's own file.
pub const ON_MAUDE_FILE: &str = "rewnet on fms.maude";

/// The name in tables.
pub fn label(threads: u32) -> String {
    format!("rewnet, {threads} thread{}", if threads == 1 { "" } else { "s" })
}

/// Explores `model`, a path from the top of the checkout, with each `NAME=VALUE` of `parameters`.
pub fn job(tools: &Toolbox, model: &Path, parameters: &[String], threads: u32) -> Job {
    let command = command(tools, &["explore"], model, parameters, threads);
    Job { tool: label(threads), command, parse, twin: None }
}

/// As [`job`], for the `search` or `check` that `words` spell. It is named after them.
pub fn question(
    tools: &Toolbox,
    words: &[&str],
    model: &Path,
    parameters: &[String],
    threads: u32,
) -> Job {
    let command = command(tools, words, model, parameters, threads);
    Job { tool: words.join(" "), command, parse: parse_answer, twin: None }
}

/// The name in tables of a run with symmetry.
pub const REDUCED: &str = "rewnet --symmetry";

/// As [`job`], with symmetry on two threads. Its `states` are those that its `orbits` stand for.
pub fn reduced(tools: &Toolbox, model: &Path, parameters: &[String]) -> Job {
    let parse = |output: &str| {
        let json = complete(output)?;
        let count = |key| json[key].as_u64().with_context(|| format!("no count of `{key}`"));
        Ok(Counts::from([("states", count("represented")?), ("orbits", count("states")?)]))
    };
    let command = command(tools, &["explore", "--symmetry"], model, parameters, 2);
    Job { tool: REDUCED.into(), command, parse, twin: None }
}

/// The name in tables of a run on two processes. Its memory is that of the larger.
pub const TWO_RANKS: &str = "rewnet, 2 processes of 1 thread";

/// The run of a [`job`], on two processes of this machine.
pub fn on_two_ranks(program: &Path, alone: &Job) -> Job {
    let parse = |output: &str| {
        let sent = complete(output)?["sent_bytes"].as_u64().context("no count of `sent_bytes`")?;
        Ok(parse(output)?.into_iter().chain([("sent_bytes", sent)]).collect())
    };
    let mut command = Command::new("mpirun");
    command.current_dir(root()).args(["-n", "2", "--allow-run-as-root", "--oversubscribe"]);
    // Probing for network hardware takes a while, and one machine needs none.
    command.args(["--mca", "pml", "ob1"]).arg(program).args(alone.command.get_args());
    Job { tool: TWO_RANKS.into(), command, parse, twin: None }
}

fn command(
    tools: &Toolbox,
    words: &[&str],
    model: &Path,
    parameters: &[String],
    threads: u32,
) -> Command {
    let mut command = Command::new(&tools.rewnet);
    command.current_dir(root()).args(words).arg(model);
    command.args(parameters.iter().flat_map(|parameter| ["-p", parameter]));
    command.args(["--threads", &threads.to_string(), "--json"]);
    command
}

/// The name in tables of two one-thread runs that start together.
pub const SIDE_BY_SIDE: &str = "rewnet, 1 thread, two side by side";

/// Shorter runs say more about starting up than about scaling.
pub const LONG_SECONDS: f64 = 1.0;

/// A [`job`] for each of `threads`. If 1 and 2 are among them, a long case also runs side by side.
pub fn jobs(tools: &Toolbox, model: &Path, parameters: &[String], threads: &[u32]) -> Vec<Job> {
    let with = |threads| job(tools, model, parameters, threads);
    let mut jobs: Vec<_> = threads.iter().copied().map(with).collect();
    if threads.contains(&1) && threads.contains(&2) {
        let twin = Twin { command: with(1).command, if_slow: label(2), seconds: LONG_SECONDS };
        jobs.push(Job { tool: SIDE_BY_SIDE.into(), twin: Some(twin), ..with(1) });
    }
    jobs
}

fn complete(output: &str) -> Result<Value> {
    let json: Value = serde_json::from_str(output).context("the output is not JSON")?;
    ensure!(json["complete"] == true, "the search is not complete");
    Ok(json)
}

/// The states, with the count of `solutions` or of the properties that hold.
fn parse_answer(output: &str) -> Result<Counts> {
    let json = complete(output)?;
    let states = json["states"].as_u64().context("no count of `states`")?;
    let (key, count) = match (json["solutions"].as_array(), json["properties"].as_array()) {
        (Some(solutions), _) => ("solutions", solutions.len()),
        (_, Some(verdicts)) => {
            ("holds", verdicts.iter().filter(|verdict| verdict["holds"] == true).count())
        }
        _ => bail!("there are neither solutions nor properties"),
    };
    Ok(Counts::from([("states", states), (key, count as u64)]))
}

fn parse(output: &str) -> Result<Counts> {
    let json = complete(output)?;
    ["states", "edges", "depth", "nets", "final", "dead"]
        .into_iter()
        .map(|key| Ok((key, json[key].as_u64().with_context(|| format!("no count of `{key}`"))?)))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    const OUTPUT: &str = r#"{"states": 350, "edges": 924, "depth": 15, "nets": 3, "final": 0,
        "dead": 6, "complete": true, "seconds": 0.001}"#;

    #[test]
    fn all_six_counts_are_read() {
        let expected = [
            ("states", 350),
            ("edges", 924),
            ("depth", 15),
            ("nets", 3),
            ("final", 0),
            ("dead", 6),
        ];
        assert_eq!(parse(OUTPUT).unwrap(), Counts::from(expected));
    }

    #[test]
    fn solutions_and_verdicts_are_counted() {
        let answer = |list| parse_answer(&format!(r#"{{"states": 9, "complete": true, {list}}}"#));
        assert_eq!(answer(r#""solutions": [{}, {}]"#).unwrap()["solutions"], 2);
        assert_eq!(
            answer(r#""properties": [{"holds": true}, {"holds": null}]"#).unwrap()["holds"],
            1
        );
        assert!(answer(r#""edges": 3"#).is_err());
    }

    #[test]
    fn a_partial_answer_is_refused() {
        let error = |output: &str| parse(output).unwrap_err().to_string();
        assert_eq!(error(&OUTPUT.replace("true", "false")), "the search is not complete");
        assert_eq!(error(&OUTPUT.replace("dead", "other")), "no count of `dead`");
        assert_eq!(error("350 states"), "the output is not JSON");
    }
}
