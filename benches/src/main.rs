//! Times rewnet beside other tools, and checks that all of them count alike.
//!
//! A [suite](suites) plans cases out of the jobs that the [tools] offer. [`measure`] runs a case,
//! and [`report`] prints the result. `--help` has the usage.

mod counts;
mod machine;
mod measure;
mod options;
mod process;
mod report;
mod suites;
mod table;
mod target;
mod tools;

use std::fs;
use std::process::ExitCode;

use anyhow::{Context, Result, ensure};
use clap::Parser;

use crate::machine::Machine;
use crate::options::Options;
use crate::report::{Report, Section};
use crate::tools::Toolbox;

fn main() -> ExitCode {
    match run(&Options::parse()) {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::FAILURE,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::from(2)
        }
    }
}

/// Returns whether every run finished with the right counts.
fn run(options: &Options) -> Result<bool> {
    // A mistyped path should not cost minutes of measurements.
    if let Some(folder) = options.json.as_ref().and_then(|path| path.parent()) {
        let exists = folder.as_os_str().is_empty() || folder.is_dir();
        ensure!(exists, "--json: there is no directory {}", folder.display());
    }

    let tools = Toolbox::new(options)?;
    let mut sections = Vec::new();
    for suite in options.suites.iter().map(|name| name.suite()) {
        let mut cases = Vec::new();
        for case in (suite.plan)(options, &tools)? {
            eprintln!("Running {}", case.name);
            cases.push(measure::case(case, options.repeats, options.budget));
        }
        sections.push(Section { title: suite.title, targets: (suite.targets)(&cases), cases });
    }

    let report = Report {
        arguments: std::env::args().skip(1).collect(),
        machine: Machine::this(),
        memory_floor: process::memory_floor()?,
        peers: tools.peers,
        suites: sections,
    };
    print!("{report}");
    if let Some(path) = &options.json {
        fs::write(path, serde_json::to_string_pretty(&report)? + "\n")
            .with_context(|| format!("cannot write {}", path.display()))?;
    }
    Ok(report.failures().is_empty())
}
