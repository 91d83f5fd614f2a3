//! The program, run as a user would.

mod check;
mod explore;
mod export;
mod mcc;
mod run;
mod search;
mod simulate;
mod structure;
mod sweep;
mod symmetry;

use std::path::Path;

use serde_json::Value;
use tempfile::TempDir;

struct Run {
    code: i32,
    out: String,
    err: String,
}

impl Run {
    fn json(&self) -> Value {
        serde_json::from_str(&self.out).unwrap_or_else(|_| panic!("{}{}", self.out, self.err))
    }
}

fn rewnet_in(folder: &Path, args: &[&str]) -> Run {
    let output = assert_cmd::cargo::cargo_bin_cmd!("rewnet")
        .current_dir(folder)
        .args(args)
        .output()
        .unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Run { code: output.status.code().unwrap(), out: text(output.stdout), err: text(output.stderr) }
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
    rewnet_in(folder(&[("m.rwn", model)]).path(), &line.split_whitespace().collect::<Vec<_>>())
}
