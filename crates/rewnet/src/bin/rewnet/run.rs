//! `rewnet run`

use std::path::PathBuf;

use clap::Args;
use rewnet::LoadOptions;
use rewnet::script::{Answer, Outcome, Script};
use serde_json::{Map, Value, json};

use crate::args::{RunArgs, parse_param};
use crate::json;
use crate::output::{Exit, Failure, note, print};
use crate::watch::Blank;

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
    params: Vec<(String, i64)>,
    /// The module for commands that name none [default: the selected one, or else the last]
    #[arg(long, value_name = "NAME")]
    module: Option<String>,
    #[command(flatten)]
    run: RunArgs,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

impl Run {
    pub fn run(&self) -> Result<Exit, Failure> {
        self.run.start(if self.json {
            Blank::Json(r#""commands":[],"#)
        } else {
            Blank::Nothing
        })?;
        let options = self
            .params
            .iter()
            .fold(LoadOptions::new(), |options, (name, value)| options.param(name, *value));
        let options = self.module.iter().fold(options, LoadOptions::module);
        let pasted: Vec<_> = self.commands.iter().map(String::as_str).collect();
        let script = Script::load(&self.file, &pasted, &options)?;
        script.notes().iter().for_each(note);
        let (mut exits, mut objects) = (Vec::new(), Vec::new());
        for command in script.commands() {
            if !self.json {
                print(format_args!("{SEPARATOR}\n{}", command.text()))?;
            }
            let answer = command.run(&self.run.options());
            match &answer {
                Ok(answer) if self.json => objects.push(to_json(command.text(), answer)),
                Ok(answer) => print(answer)?,
                Err(error) => objects.push(json!({ "command": command.text(), "complete": false, "error": error.to_string() })),
            }
            exits.push(
                answer.map_or_else(|error| Failure::from(error).report(), |answer| exit(&answer)),
            );
        }
        if self.json {
            print(json!({ "commands": objects }))?;
        }
        let gravest = [Exit::Interrupted, Exit::BadInput, Exit::Violated, Exit::Limited];
        Ok(gravest.into_iter().find(|exit| exits.contains(exit)).unwrap_or(Exit::Finished))
    }
}

fn exit(answer: &Answer) -> Exit {
    match answer.outcome {
        Outcome::Undefined { .. } | Outcome::Verdict { holds: Some(false), .. } => Exit::Violated,
        _ => Exit::after(&answer.limit, &answer.ill_defined),
    }
}

fn to_json(command: &str, answer: &Answer) -> Value {
    let mut object = json!({ "command": command });
    match &answer.outcome {
        Outcome::Solutions { solutions, exhausted, .. } => {
            let bindings = |bindings: &Vec<(String, String)>| {
                bindings
                    .iter()
                    .map(|(name, term)| (name.clone(), json!(term)))
                    .collect::<Map<_, _>>()
            };
            object["solutions"] = solutions.iter().map(bindings).collect();
            object["exhausted"] = json!(exhausted);
        }
        Outcome::Value { sort, term, .. } => {
            (object["sort"], object["term"]) = (json!(sort), json!(term))
        }
        Outcome::Undefined { cause, .. } => object["undefined"] = json!(cause),
        Outcome::Verdict { holds, counterexample, .. } => {
            let steps = |steps: &[(String, String)]| -> Value {
                steps
                    .iter()
                    .map(|(state, label)| json!({ "state": state, "label": label }))
                    .collect()
            };
            object["holds"] = json!(holds);
            if let Some(lasso) = counterexample {
                object["counterexample"] =
                    json!({ "prefix": steps(&lasso.prefix), "cycle": steps(&lasso.cycle) });
            }
        }
        _ => {}
    }
    if let Some(states) = answer.states {
        object["states"] = states.into();
    }
    json::add_ending(&mut object, &answer.limit, &answer.ill_defined);
    object
}
