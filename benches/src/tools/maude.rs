//! Maude's own search, on the paper's files.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result};

use super::{MAUDE, Peer, Toolbox};
use crate::counts::{Counts, number_after};
use crate::measure::Job;

/// Visits every state and prints none. Only a final state is even tested against the condition.
const SEARCH: &str = "search net m0 =>! X:System such that false .\nquit\n";

/// Searches `model`, which loads the `lib.maude` beside it, with each `NAME=VALUE` of `parameters`.
///
/// Maude cannot set a constant from outside, so it runs on a temporary copy with other equations.
pub fn job(tools: &Toolbox, model: &Path, parameters: &[String]) -> Result<Job> {
    let read = |path: &Path| {
        fs::read_to_string(path).with_context(|| format!("cannot read {}", path.display()))
    };
    let mut text = read(model)?;
    for parameter in parameters {
        text = resized(&text, parameter)
            .with_context(|| format!("{} has no equation for {parameter}", model.display()))?;
    }
    let directory = tools.directory()?;
    fs::write(directory.join("lib.maude"), read(&model.with_file_name("lib.maude"))?)?;
    let copy = directory.join("model.maude");
    fs::write(&copy, format!("{text}\n{SEARCH}"))?;

    let mut command = Command::new(MAUDE.name);
    command.args(["-no-banner", "-no-wrap"]).arg(copy);
    Ok(Job::new(Peer::Maude.name(), command, parse))
}

fn resized(text: &str, parameter: &str) -> Option<String> {
    let (name, value) = parameter.split_once('=')?;
    let (before, rest) = text.split_once(&format!("eq {name} = "))?;
    let (_, after) = rest.split_once(" .")?;
    Some(format!("{before}eq {name} = {value} .{after}"))
}

fn parse(output: &str) -> Result<Counts> {
    // Maude exits with 0 even when it could not read the model.
    let (_, end) = output.split_once("No solution.").context("the search is not complete")?;
    Ok(Counts::from([("states", number_after(end, "states:")?)]))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_size_is_changed() {
        let text = resized("op M : -> Nat .\n eq M = 50 . \n eq m0 = M . p(1) .", "M=3");
        assert_eq!(text.unwrap(), "op M : -> Nat .\n eq M = 3 . \n eq m0 = M . p(1) .");
        assert_eq!(resized("eq L = 8 .", "M=3"), None);
    }

    #[test]
    fn the_states_of_a_finished_search_are_read() {
        let counts = parse("No solution.\nstates: 350  rewrites: 21 in 4ms cpu").unwrap();
        assert_eq!(counts, Counts::from([("states", 350)]));
        assert_eq!(parse("Bye.").unwrap_err().to_string(), "the search is not complete");
    }
}
