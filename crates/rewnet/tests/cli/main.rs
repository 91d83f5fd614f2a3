//! The program, run as a user would.

mod chains;
mod check;
mod checkpoints;
mod closed_forms;
mod colours;
mod drawings;
mod drawn_rates;
mod explanations;
mod explore;
mod export;
#[cfg(unix)]
mod files;
mod greatspn;
#[cfg(unix)]
mod launchers;
mod limits;
#[cfg(unix)]
mod manual;
#[cfg(target_os = "linux")]
mod matrix;
mod mcc;
mod measure;
mod newcomer;
#[cfg(unix)]
mod process;
mod report;
mod run;
mod search;
mod simulate;
mod structure;
mod sweep;
mod symbolic;
mod symmetry;

use std::path::Path;
use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;

struct Run {
    code: i32,
    out: String,
    err: String,
}

impl Run {
    fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let [out, err] = [output.stdout, output.stderr].map(|own| String::from_utf8(own).unwrap());
        Self {
            code: output.status.code().unwrap_or_else(|| panic!("{}: {err}", output.status)),
            out,
            err,
        }
    }

    fn json(&self) -> Value {
        serde_json::from_str(&self.out).unwrap_or_else(|_| panic!("{}{}", self.out, self.err))
    }
}

fn rewnet_in(folder: &Path, args: &[&str]) -> Run {
    Run::of(Command::new(env!("CARGO_BIN_EXE_rewnet")).current_dir(folder).args(args))
}

/// Runs a command line, which has no quotes, in a folder.
fn rewnet_at(folder: &TempDir, line: &str) -> Run {
    rewnet_in(folder.path(), &Vec::from_iter(line.split_whitespace()))
}

/// Runs a command line, which has no quotes, at the top of the checkout.
fn rewnet(line: &str) -> Run {
    rewnet_with(&line.split_whitespace().collect::<Vec<_>>())
}

fn rewnet_with(args: &[&str]) -> Run {
    rewnet_in(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../.."), args)
}

/// A folder with these files in it.
fn folder(files: &[(&str, &str)]) -> TempDir {
    let folder = TempDir::new().unwrap();
    files.iter().for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
    folder
}

/// Runs a command line where `m.rwn` holds the model.
fn rewnet_on(model: &str, line: &str) -> Run {
    rewnet_at(&folder(&[("m.rwn", model)]), line)
}
