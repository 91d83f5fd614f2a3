//! What the program itself reads: the values of options, and the rows of an earlier sweep.

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::driver::Target;
use crate::mutate;

/// The first line of a refusal. A run may end in any of the documented ways.
fn run(folder: &Path, words: &[&str]) -> Result<(), String> {
    let mut program = Command::new(env!("CARGO_BIN_EXE_rewnet"));
    let output = program.current_dir(folder).args(words).output().unwrap();
    let said = String::from_utf8_lossy(&output.stderr).replace('\'', "`");
    assert!(matches!(output.status.code(), Some(0..=3)) && !said.contains("panicked"), "{said}");
    if output.status.code() == Some(2) { Err(said) } else { Ok(()) }
}

#[test]
fn values_of_options() {
    let samples = ["M=1..5,10,100..20:-20", "K=-7", "1h30m", "01:30:00", "1.5GiB", "2,000e3"];
    let (samples, folder) = (samples.map(Vec::from).into(), tempfile::tempdir().unwrap());
    Target { name: "value.txt", samples, mutate: mutate::text, rounds: 100 }.fuzz(|input, _| {
        let value = String::from_utf8_lossy(&input[..input.len().min(1 << 14)]).replace('\0', "");
        let with = |command, option| {
            // The model is missing, so a value that passes starts no run.
            match run(folder.path(), &[command, "none.rwn", &format!("--{option}={value}")]) {
                Err(said) if said.contains("invalid value") => Err(said),
                _ => Ok(()),
            }
        };
        let options = ["param", "timeout", "max-memory", "max-states"];
        let outcomes = options.map(|option| with("explore", option));
        // A refusal is known by its first line, so each reader has its turn.
        let outcomes = Vec::from_iter(outcomes.into_iter().chain([with("sweep", "param")]));
        if outcomes.iter().any(Result::is_ok) {
            return Ok(());
        }
        outcomes[input.len() % outcomes.len()].clone()
    });
}

#[test]
fn rows_of_a_sweep() {
    for name in ["rows.csv", "rows.jsonl"] {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("m.rwn"), "param M = 1\nstart { t: a -> b } with M a")
            .unwrap();
        let sweep =
            |file: &str| run(folder.path(), &["sweep", "m.rwn", "-p", "M=1..3", "-o", file]);
        sweep(name).unwrap();
        let samples = vec![fs::read(folder.path().join(name)).unwrap()];
        Target { name, samples, mutate: mutate::text, rounds: 100 }.fuzz(|input, _| {
            fs::write(folder.path().join(name), input).unwrap();
            sweep(name)
        });
    }
}
