//! `rewnet search`

use clap::Args;
use rewnet::Solution;
use serde_json::{Value, json};

use crate::args::{ModelArgs, RunArgs};
use crate::json;
use crate::output::{Exit, Failure, note, print};

/// List reachable states, nearest first
#[derive(Args)]
#[command(after_help = "Example:\n  rewnet search models/fms.rwn -p M=3 --max-depth 2")]
pub struct Search {
    #[command(flatten)]
    model: ModelArgs,
    #[command(flatten)]
    run: RunArgs,
    /// How many steps lead to a solution: any number
    #[arg(long, default_value = "*", value_parser = ["*"])]
    arrow: String,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

impl Search {
    pub fn run(&self) -> Result<Exit, Failure> {
        let found = self.model.load()?.search(&self.run.options())?;
        if self.json {
            let solution = |solution: &Solution| {
                let mut object = json::state(&solution.state);
                object["depth"] = solution.depth.into();
                object
            };
            let mut object =
                json!({ "solutions": found.solutions.iter().map(solution).collect::<Value>() });
            json::add_ending(&mut object, &found.limit, &found.ill_defined);
            print(object)?;
        } else {
            found.solutions.iter().try_for_each(|solution| {
                print(format_args!("{}: {}", solution.depth, solution.state))
            })?;
            found.ill_defined.iter().try_for_each(print)?;
            found.limit.iter().for_each(note);
        }
        Ok(Exit::after(&found.limit, &found.ill_defined))
    }
}
