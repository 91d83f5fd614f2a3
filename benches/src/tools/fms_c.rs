//! `peers/fms.c`: what knowing the model in advance can get.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::Result;

use super::{CC, Peer, Toolbox, root};
use crate::counts::{Counts, number_after};
use crate::measure::Job;
use crate::process;

/// Compiles the program, which serves every size.
pub fn compile(tools: &Toolbox) -> Result<PathBuf> {
    let program = tools.directory()?.join("fms");
    let source = root().join("benches/peers/fms.c");
    let flags = ["-O3", "-march=native", "-o"];
    process::run(Command::new(CC.name).args(flags).arg(&program).arg(source))?;
    Ok(program)
}

/// Searches the FMS of size `m` with the compiled `program`.
pub fn job(program: &Path, m: u64) -> Job {
    let mut command = Command::new(program);
    command.arg(m.to_string());
    Job::new(Peer::FmsC.name(), command, parse)
}

fn parse(output: &str) -> Result<Counts> {
    ["states", "edges", "depth"]
        .into_iter()
        .map(|key| Ok((key, number_after(output, key)?)))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn three_counts_are_read() {
        let counts = parse("states 350 edges 924 depth 15\n").unwrap();
        assert_eq!(counts, Counts::from([("states", 350), ("edges", 924), ("depth", 15)]));
    }

    #[test]
    fn a_missing_count_is_refused() {
        let error = parse("states 350 edges").unwrap_err();
        assert_eq!(error.to_string(), "no number after `edges` in the output");
    }
}
