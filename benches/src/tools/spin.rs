//! Spin's exhaustive breadth-first search.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use super::{CC, Peer, SPIN, Toolbox};
use crate::counts::{Counts, number_after};
use crate::measure::Job;
use crate::process;

/// Compiles a verifier for the Promela `model`, with each `NAME=VALUE` of `defines`.
///
/// Spin is told the number of `states` in advance, so that its table fits from the start.
pub fn job(tools: &Toolbox, model: &Path, defines: &[String], states: u64) -> Result<Job> {
    let file = model.file_name().unwrap_or_default().display();
    eprintln!("Compiling Spin's verifier for {file} {}", defines.join(" "));
    let directory = tools.directory()?;
    let defines = defines.iter().map(|define| format!("-D{define}"));
    process::run(
        Command::new(SPIN.name).current_dir(&directory).args(defines).arg("-a").arg(model),
    )?;
    let flags = ["-O3", "-DBFS", "-DSAFETY", "-DNOREDUCE", "-o", "pan", "pan.c"];
    process::run(Command::new(CC.name).current_dir(&directory).args(flags))?;

    let mut command = Command::new(directory.join("pan"));
    command.current_dir(directory).arg(format!("-w{}", table_bits(states)));
    Ok(Job { tool: Peer::Spin.name().into(), command, parse, twin: None })
}

/// Writes the net `name`, from the file `pnml`, as Promela whose places can hold `max_tokens`.
pub fn translate(tools: &Toolbox, name: &str, pnml: &Path, max_tokens: u64) -> Result<PathBuf> {
    let script = tools.shared("baseline/pnml2promela.py")?;
    let (_, promela) =
        process::run(Command::new("python3").arg(script).arg(pnml).arg(max_tokens.to_string()))?;
    let model = tools.directory()?.join(format!("{name}.pml"));
    fs::write(&model, promela)?;
    Ok(model)
}

/// Two to four slots a state: chains stay short, and a small run does not pay for a large table.
fn table_bits(states: u64) -> u32 {
    states.next_power_of_two().ilog2() + 1
}

fn parse(output: &str) -> Result<Counts> {
    // The verifier exits with 0 even when it has given up.
    ensure!(!output.contains("Search not completed"), "the search is not complete");
    ensure!(number_after(output, "errors:")? == 0, "the verifier found errors");
    let states = count(output, "states, stored")?;
    // The first state is stored without an edge to it, and is counted as a transition.
    let edges = count(output, "transitions (= stored+matched)")?.saturating_sub(1);
    let mut counts = Counts::from([("depth", number_after(output, "depth reached")?)]);
    let exact = |&(_, count): &(_, u64)| count < EXACT_BELOW;
    counts.extend([("states", states), ("edges", edges)].into_iter().filter(exact));
    Ok(counts)
}

/// The verifier prints eight significant digits, so larger counts are rounded and go unchecked.
const EXACT_BELOW: u64 = 99_999_999;

fn count(output: &str, label: &str) -> Result<u64> {
    let number = |line: &str| line.strip_suffix(label)?.trim().parse::<f64>().ok();
    let count = output.lines().find_map(number);
    Ok(count.with_context(|| format!("no number before `{label}` in the output"))? as u64)
}

#[cfg(test)]
mod tests {
    use super::*;

    const OUTPUT: &str = "\
Depth=      80 States=  8.4e+04 Transitions= 3.52e+05 Memory=     8.152

State-vector 20 byte, depth reached 83, errors: 0
    84007 states, stored
\t   84007 nominal states (stored-atomic)
   267594 states, matched
   351601 transitions (= stored+matched)
        0 atomic steps
";

    #[test]
    fn three_counts_are_read() {
        let expected = Counts::from([("states", 84_007), ("edges", 351_600), ("depth", 83)]);
        assert_eq!(parse(OUTPUT).unwrap(), expected);
    }

    #[test]
    fn a_rounded_count_is_left_out() {
        let counts = parse(&OUTPUT.replace("   351601", "1.4264796e+08")).unwrap();
        assert_eq!(counts, Counts::from([("states", 84_007), ("depth", 83)]));
    }

    #[test]
    fn a_search_that_stopped_is_refused() {
        let error = |output: &str| parse(output).unwrap_err().to_string();
        let stopped = format!("Warning: Search not completed\n{OUTPUT}");
        assert_eq!(error(&stopped), "the search is not complete");
        assert_eq!(error(&OUTPUT.replace("errors: 0", "errors: 1")), "the verifier found errors");
        assert_eq!(error("pan: out of memory"), "no number after `errors:` in the output");
    }

    #[test]
    fn the_table_has_the_size_that_the_model_suggests() {
        assert_eq!(table_bits(2_186_132), 23);
    }
}
