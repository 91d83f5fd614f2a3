//! `rewnet run`

use std::path::PathBuf;

use clap::Args;
use rewnet::script::{Answer, Command, Outcome, Script};
use serde::Serialize;
use serde_json::json;

use crate::args::{Param, RunArgs, load_options, parse_param};
use crate::json;
use crate::list::{Brackets, List};
use crate::output::{Exit, Failure, note};
use crate::stdout::{self, LastWords};

const SEPARATOR: &str = "==========================================";

/// Run the search, reduce and modelCheck commands of a Maude file
#[derive(Args)]
pub struct Run {
    /// The Maude file
    file: PathBuf,
    /// Run this command instead of the file's own; may be repeated
    #[arg(short = 'e', long = "execute", value_name = "COMMAND")]
    commands: Vec<String>,
    /// Set a parameter of the model
    #[arg(short = 'p', long = "param", value_name = "NAME=VALUE", value_parser = parse_param)]
    params: Vec<Param>,
    /// The module for commands that name none [default: the selected one, or else the last]
    #[arg(long, value_name = "NAME")]
    module: Option<String>,
    #[command(flatten)]
    run: RunArgs,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

/// The keys of a command that follow its text and its solutions.
#[derive(Serialize)]
#[serde(untagged)]
enum Printed<'a> {
    Answer(&'a Answer),
    Error { complete: bool, error: String },
}

impl Run {
    pub fn run(&self) -> Result<Exit, Failure> {
        self.run.start(match self.json {
            true => LastWords::Json(r#"{"commands":[],"#.into()),
            false => LastWords::Nothing,
        })?;
        let options = load_options(&self.params, self.module.as_deref());
        let pasted: Vec<_> = self.commands.iter().map(String::as_str).collect();
        let script = Script::load(&self.file, &pasted, &options)?;
        script.notes().iter().for_each(note);
        let mut exits = Vec::new();
        for (at, command) in script.commands().iter().enumerate() {
            let answer = match self.json {
                true => self.answer_in_json(command, at == 0),
                false => self.answer_in_text(command),
            };
            stdout::flush();
            exits.push(
                answer.map_or_else(|error| Failure::from(error).report(), |answer| exit(&answer)),
            );
        }
        stdout::close(if self.json { "]}\n" } else { "" })?;
        Ok(Exit::gravest(&exits))
    }

    fn answer_in_text(&self, command: &Command) -> Result<Answer, rewnet::Error> {
        let write = |text: String| _ = stdout::write_part(text.as_bytes(), LastWords::Nothing);
        write(format!("{SEPARATOR}\n{}\n", command.text()));
        stdout::flush();
        let answer = command.run_each(&self.run.options(), |solution| {
            stdout::write_part(solution.to_string().as_bytes(), LastWords::Nothing)
        })?;
        write(format!("{answer}\n"));
        Ok(answer)
    }

    fn answer_in_json(&self, command: &Command, is_first: bool) -> Result<Answer, rewnet::Error> {
        let before = if is_first { r#"{"commands":["# } else { "," };
        let opening = format!(r#"{before}{{"command":{}"#, json!(command.text()));
        let mut solutions = List::between(Some(Brackets {
            opening: format!(r#"{opening},"solutions":["#),
            closing: r#"],"complete":false}],"#,
        }));
        let answer = command.run_each(&self.run.options(), |solution| {
            solutions.push(|out| json::write(out, &solution))
        });
        let printed = match &answer {
            Ok(answer) => Printed::Answer(answer),
            Err(error) => Printed::Error { complete: false, error: error.to_string() },
        };
        let is_search = matches!(&answer, Ok(Answer { outcome: Outcome::Solutions { .. }, .. }));
        let mut rest = Vec::new();
        let written = if is_search || solutions.count() > 0 {
            solutions.close(&mut rest, &printed)
        } else {
            rest.extend(opening.as_bytes());
            json::write_rest(&mut rest, &printed)
        };
        written.expect("a vector takes any bytes");
        _ = stdout::write_part(&rest, LastWords::Json("],".into()));
        answer
    }
}

fn exit(answer: &Answer) -> Exit {
    match answer.outcome {
        Outcome::Undefined { .. } | Outcome::Verdict { holds: Some(false), .. } => Exit::Violated,
        _ => Exit::after(&answer.limit, &answer.ill_defined),
    }
}
