//! The exit code and the output of each command, as the release gave them.
//!
//! Each line of `recorded.jsonl` has the `arguments` of a run, its `exit` code, and what it printed
//! in one of the forms that `printed` knows. The runs share a folder, and those of one command go in
//! order. A value that may differ from run to run, or is only advice, stands as its type, such as
//! `"<number>"`. The file is never recorded again.

use std::fs;
use std::path::Path;
use std::process::{Command, Output};

use serde_json::{Map, Value, json};
use tempfile::TempDir;

/// A folder with the gallery and the `inputs`.
pub fn workplace() -> TempDir {
    let (folder, package) = (TempDir::new().unwrap(), Path::new(env!("CARGO_MANIFEST_DIR")));
    for source in ["../../models", "tests/release/inputs"] {
        for file in fs::read_dir(package.join(source)).unwrap().map(Result::unwrap) {
            if file.path().is_file() {
                fs::copy(file.path(), folder.path().join(file.file_name())).unwrap();
            }
        }
    }
    folder
}

pub fn rewnet<'a>(folder: &TempDir, arguments: impl IntoIterator<Item = &'a str>) -> Output {
    let mut program = Command::new(env!("CARGO_BIN_EXE_rewnet"));
    program.current_dir(folder).args(arguments).output().unwrap()
}

fn csv_rows(text: &str) -> Value {
    let mut table = csv::Reader::from_reader(text.as_bytes());
    let columns = table.headers().unwrap().clone();
    let row = |cells: csv::StringRecord| {
        Map::from_iter(columns.iter().zip(&cells).map(|(key, cell)| (key.into(), cell.into())))
    };
    table.records().map(|cells| row(cells.unwrap())).collect()
}

fn printed(form: &str, text: &str) -> Value {
    let parse = |text| serde_json::from_str::<Value>(text).unwrap_or_else(|_| text.into());
    match form {
        "json" => parse(text),
        "json lines" => text.lines().map(parse).collect(),
        "csv" => csv_rows(text),
        "answers" => text.lines().map(|line| line.split(" TECHNIQUES ").next()).collect(),
        "text" => text.into(),
        "any text" => (!text.is_empty()).into(),
        _ => panic!("there is no form `{form}`"),
    }
}

/// Where `found` first departs from `released`. It may have more keys.
fn departure(released: &Value, found: &Value) -> Option<String> {
    let is_kept = match (released, found) {
        (Value::Object(released), Value::Object(found)) => {
            return released.iter().find_map(|(key, released)| match found.get(key) {
                Some(found) => departure(released, found).map(|rest| format!(".{key}{rest}")),
                None => Some(format!(".{key} is gone")),
            });
        }
        (Value::Array(released), Value::Array(found)) if released.len() == found.len() => {
            return released.iter().zip(found).enumerate().find_map(|(at, (released, found))| {
                departure(released, found).map(|rest| format!("[{at}]{rest}"))
            });
        }
        _ => match released.as_str() {
            Some("<number>") => found.is_number(),
            Some("<string>") => found.is_string(),
            Some("<list>") => found.is_array(),
            Some("<any>") => true,
            _ => released == found,
        },
    };
    (!is_kept).then(|| format!(" was {released}, and is {found}"))
}

/// Repeats the recorded runs of a command.
fn replay(command: &str) {
    let lines = include_str!("recorded.jsonl").lines();
    let mut runs = Vec::from_iter(lines.map(|line| serde_json::from_str::<Value>(line).unwrap()));
    runs.retain(|run| run["arguments"][0] == command);
    assert!(!runs.is_empty());
    let folder = workplace();
    let mut breaks = Vec::new();
    for run in runs {
        let arguments = run["arguments"].as_array().unwrap().iter();
        let output = rewnet(&folder, arguments.map(|word| word.as_str().unwrap()));
        let text = match run["file"].as_str() {
            Some(file) => fs::read_to_string(folder.path().join(file)).unwrap(),
            None => String::from_utf8(output.stdout).unwrap(),
        };
        let found = json!({
            "exit": output.status.code(),
            "printed": printed(run["form"].as_str().unwrap(), &text),
        });
        let released = json!({ "exit": run["exit"], "printed": run["printed"] });
        if let Some(departure) = departure(&released, &found) {
            let log = String::from_utf8_lossy(&output.stderr);
            breaks.push(format!("{}: {departure}\n{log}", run["arguments"]));
        }
    }
    assert!(breaks.is_empty(), "{}", breaks.join("\n"));
}

macro_rules! replay {
    ($($command:ident),*) => {
        $(#[test]
        fn $command() {
            replay(stringify!($command));
        })*
    };
}

replay!(explore, search, check, run, structure, export, simulate, sweep, mcc);
replay!(example, completions, man);

#[test]
fn only_new_keys_and_values_that_vary_may_differ() {
    let released = json!({ "rows": [{ "states": 3, "seconds": "<number>" }] });
    let against = |rows: Value| departure(&released, &json!({ "rows": rows, "new": 1 }));
    assert_eq!(against(json!([{ "states": 3, "seconds": 0.5, "new": 1 }])), None);
    assert_eq!(against(json!([{ "states": 4 }])).unwrap(), ".rows[0].states was 3, and is 4");
    assert_eq!(against(json!([{ "states": 3 }])).unwrap(), ".rows[0].seconds is gone");
    assert!(against(json!([{ "states": 3, "seconds": "0.5" }])).is_some());
    assert!(against(json!([])).is_some());
}
