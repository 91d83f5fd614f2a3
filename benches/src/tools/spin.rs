//! Spin's exhaustive breadth-first search, and its nested depth-first search for LTL.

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
    let mut command = verifier(&compile(tools, model, defines, &["-DBFS", "-DSAFETY"])?);
    command.arg(format!("-w{}", table_bits(states)));
    Ok(Job::new(Peer::Spin.name(), command, parse))
}

/// As [`job`], for the `ltl` formula of the model, which must hold.
///
/// A first run, outside the timing, finds the stack and the table that the search needs.
pub fn ltl_job(tools: &Toolbox, model: &Path, defines: &[String], states: u64) -> Result<Job> {
    let directory = compile(tools, model, defines, &["-DNOFAIR"])?;
    let search = |depth: u64, states| {
        let mut command = verifier(&directory);
        command.args(["-a".into(), format!("-m{depth}"), format!("-w{}", table_bits(states))]);
        command
    };
    // A step is two entries of the stack, in each of two searches, for two states of the claim.
    let trial = process::run(&mut search(8 * states, states))?.stdout;
    parse_ltl(&trial).context("Spin's trial run failed")?;
    let command =
        search(number_after(&trial, "depth reached")? + 100, count(&trial, "states, stored")?);
    Ok(Job::new(Peer::Spin.name(), command, parse_ltl))
}

/// The directory of a new verifier.
fn compile(tools: &Toolbox, model: &Path, defines: &[String], mode: &[&str]) -> Result<PathBuf> {
    let file = model.file_name().unwrap_or_default().display();
    eprintln!("Compiling Spin's verifier for {file} {}", defines.join(" "));
    let directory = tools.directory()?;
    let defines = defines.iter().map(|define| format!("-D{define}"));
    process::run(
        Command::new(SPIN.name).current_dir(&directory).args(defines).arg("-a").arg(model),
    )?;
    let flags = ["-O3", "-DNOREDUCE", "-o", "pan", "pan.c"];
    process::run(Command::new(CC.name).current_dir(&directory).args(mode).args(flags))?;
    Ok(directory)
}

fn verifier(directory: &Path) -> Command {
    let mut command = Command::new(directory.join("pan"));
    command.current_dir(directory);
    command
}

/// Writes the net `name`, from the file `pnml`, as Promela whose places can hold `max_tokens`.
pub fn translate(tools: &Toolbox, name: &str, pnml: &Path, max_tokens: u64) -> Result<PathBuf> {
    let script = tools.shared("baseline/pnml2promela.py")?;
    let promela =
        process::run(Command::new("python3").arg(script).arg(pnml).arg(max_tokens.to_string()))?
            .stdout;
    let model = tools.directory()?.join(format!("{name}.pml"));
    fs::write(&model, promela)?;
    Ok(model)
}

/// Two to four slots a state: chains stay short, and a small run does not pay for a large table.
fn table_bits(states: u64) -> u32 {
    states.next_power_of_two().ilog2() + 1
}

/// The verifier exits with 0 even when it has given up.
fn ensure_success(output: &str) -> Result<()> {
    let gave_up = ["Search not completed", "max search depth too small"];
    ensure!(!gave_up.iter().any(|sign| output.contains(sign)), "the search is not complete");
    ensure!(number_after(output, "errors:")? == 0, "the verifier found errors");
    Ok(())
}

/// The states are those of the product with the formula, so they are not compared.
fn parse_ltl(output: &str) -> Result<Counts> {
    ensure_success(output)?;
    let is_on = |search| output.lines().any(|line| line.contains(search) && line.contains("\t+"));
    ensure!(is_on("never claim") && is_on("acceptance"), "no formula was checked");
    Ok(Counts::from([("holds", 1)]))
}

fn parse(output: &str) -> Result<Counts> {
    ensure_success(output)?;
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
    let number = |line: &str| line.split_once(label)?.0.trim().parse::<f64>().ok();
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
    fn a_formula_holds_only_after_a_whole_search_for_cycles() {
        let modes =
            "\tnever claim  \t+ (works_again)\n\tacceptance   cycles \t+ (fairness disabled)\n";
        assert_eq!(parse_ltl(&format!("{modes}{OUTPUT}")).unwrap()["holds"], 1);
        assert!(parse_ltl(OUTPUT).is_err());
        assert!(parse_ltl(&format!("error: max search depth too small\n{modes}{OUTPUT}")).is_err());
    }

    #[test]
    fn the_table_has_the_size_that_the_model_suggests() {
        assert_eq!(table_bits(2_186_132), 23);
    }
}
