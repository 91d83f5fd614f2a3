//! `rewnet search`

use clap::{Args, ValueEnum};
use indicatif::HumanCount;
use rewnet::{Query, Solution, Solutions};
use serde_json::{Value, json};

use crate::args::{ModelArgs, SpaceArgs};
use crate::output::{Exit, Failure, print};
use crate::ranks::Ranks;
use crate::watch::Blank;
use crate::{json, symmetry};

#[derive(Clone, Copy, ValueEnum)]
enum Arrow {
    /// Exactly one step
    #[value(name = "1", alias = "=>1")]
    One,
    /// One or more
    #[value(name = "+", alias = "=>+")]
    Plus,
    /// Any number
    #[value(name = "*", alias = "=>*")]
    Star,
    /// Any number, to a state with no successor
    #[value(name = "!", alias = "=>!")]
    Final,
}

/// List the reachable states that satisfy a predicate, nearest first
#[derive(Args)]
#[command(
    after_help = "Example:\n  rewnet search models/fms.rwn --where dead --max-solutions 2 --trace"
)]
pub struct Search {
    #[command(flatten)]
    model: ModelArgs,
    /// What a solution satisfies [default: true]
    #[arg(long = "where", value_name = "PRED", allow_hyphen_values = true)]
    predicate: Option<String>,
    /// How many steps lead to a solution
    #[arg(long, default_value = "*")]
    arrow: Arrow,
    /// Start from this marking of the first net, or from `NET with MARKING`
    #[arg(long, value_name = "STATE")]
    from: Option<String>,
    /// Stop at so many solutions
    #[arg(long, value_name = "N", value_parser = clap::builder::RangedU64ValueParser::<usize>::new().range(1..))]
    max_solutions: Option<usize>,
    /// Show a shortest run to each solution
    #[arg(long)]
    trace: bool,
    #[command(flatten)]
    space: SpaceArgs,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

impl Search {
    pub fn run(&self, ranks: &Ranks) -> Result<Exit, Failure> {
        let query = Query::new().traces(self.trace).arrow(match self.arrow {
            Arrow::One => rewnet::Arrow::One,
            Arrow::Plus => rewnet::Arrow::Plus,
            Arrow::Star => rewnet::Arrow::Star,
            Arrow::Final => rewnet::Arrow::Final,
        });
        let query = self.predicate.iter().fold(query, Query::such_that);
        let query = self.from.iter().fold(query, Query::from);
        let query = self.max_solutions.into_iter().fold(query, Query::max_solutions);
        let (model, options) =
            self.space.start(&self.model, ranks, Blank::new(self.json, r#""solutions":[],"#))?;
        let found = model.search(&query, &options)?;
        symmetry::note_restrictions(&found.symmetry);
        self.space.note_checkpoint(&found.limit);
        print(if self.json {
            json::with_symmetry(&to_json(&found), &found.symmetry)
        } else {
            summary(&found)
        })?;
        Ok(Exit::after(&found.limit, &found.ill_defined))
    }
}

fn to_json(found: &Solutions) -> Value {
    let solution = |solution: &Solution| {
        let mut object = json::state(&solution.state);
        object["depth"] = solution.depth.into();
        if let Some(trace) = &solution.trace {
            object["trace"] = json::trace(trace);
        }
        object
    };
    let mut object = json!({ "solutions": found.solutions.iter().map(solution).collect::<Value>(), "states": found.states });
    json::add_ending(&mut object, &found.limit, &found.ill_defined);
    object
}

/// Each net is spelt out once, where it first comes.
fn summary(found: &Solutions) -> String {
    let (mut lines, mut nets) = (Vec::new(), std::collections::HashMap::new());
    for (number, Solution { state, depth, trace, .. }) in (1..).zip(&found.solutions) {
        let next = nets.len() + 1;
        let net = *nets.entry(&state.net).or_insert(next);
        lines.push(format!("solution {number}, depth {depth}, net #{net}: {state}"));
        lines.extend(state.net.iter().filter(|_| net == next).map(|line| format!("    | {line}")));
        lines.extend(trace.iter().map(ToString::to_string));
    }
    lines.extend(found.ill_defined.iter().map(ToString::to_string));
    let (count, plural) =
        (found.solutions.len() as u64, if found.solutions.len() == 1 { "" } else { "s" });
    let cut = found.limit.as_ref().map_or(String::new(), |limit| format!("; INCOMPLETE: {limit}"));
    lines.push(format!(
        "{} solution{plural}, {} states visited{cut}",
        HumanCount(count),
        HumanCount(found.states)
    ));
    lines.extend(found.symmetry.iter().map(symmetry::line));
    lines.join("\n")
}
