//! `rewnet search`

use std::collections::HashMap;

use clap::{Args, ValueEnum};
use indicatif::HumanCount;
use rewnet::{Model, Options, Query, Solution, Solutions};
use serde_json::{Value, json};

use crate::json;
use crate::output::Failure;
use crate::question::{Cost, Ending, Question, QuestionArgs};
use crate::report::Findings;
use crate::units::parse_positive;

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
pub struct Search {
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
    #[arg(long, value_name = "N", value_parser = parse_positive)]
    max_solutions: Option<u64>,
    /// Show a shortest run to each solution
    #[arg(long)]
    trace: bool,
    #[command(flatten)]
    shared: QuestionArgs,
}

impl Question for Search {
    const COMMAND: &str = "search";
    const BLANK_KEYS: &str = r#""solutions":[],"#;
    type Answer = Solutions;

    fn args(&self) -> &QuestionArgs {
        &self.shared
    }

    fn ending(Solutions { limit, ill_defined, symmetry, .. }: &Solutions) -> Ending<'_> {
        Ending { limit, ill_defined, symmetry }
    }

    fn ask(&self, model: &Model, options: &Options) -> Result<Solutions, Failure> {
        let query = Query::new().traces(self.trace).arrow(match self.arrow {
            Arrow::One => rewnet::Arrow::One,
            Arrow::Plus => rewnet::Arrow::Plus,
            Arrow::Star => rewnet::Arrow::Star,
            Arrow::Final => rewnet::Arrow::Final,
        });
        let query = self.predicate.iter().fold(query, Query::such_that);
        let query = self.from.iter().fold(query, Query::from);
        let most = self.max_solutions.map(|most| most.try_into().unwrap_or(usize::MAX));
        Ok(model.search(&most.into_iter().fold(query, Query::max_solutions), options)?)
    }

    fn to_json(&self, found: &Solutions, _: Cost) -> Value {
        let solution = |solution: &Solution| {
            let mut object = json::state(&solution.state);
            object["depth"] = solution.depth.into();
            if let Some(trace) = &solution.trace {
                object["trace"] = json::trace(trace);
            }
            object
        };
        let solutions: Value = found.solutions.iter().map(solution).collect();
        let mut object = json!({ "solutions": solutions, "states": found.states });
        json::add_ending(&mut object, &found.limit, &found.ill_defined);
        object
    }

    /// Each net is spelt out once, where it first comes.
    fn summary(&self, found: &Solutions, _: Cost) -> String {
        let (mut lines, mut nets) = (Vec::new(), HashMap::new());
        for (number, Solution { state, depth, trace, .. }) in (1..).zip(&found.solutions) {
            let next = nets.len() + 1;
            let net = *nets.entry(&state.net).or_insert(next);
            lines.push(format!("solution {number}, depth {depth}, net #{net}: {state}"));
            lines.extend(
                state.net.iter().filter(|_| net == next).map(|line| format!("    | {line}")),
            );
            lines.extend(trace.iter().map(ToString::to_string));
        }
        let count = found.solutions.len() as u64;
        let tally =
            format!("{} solution{}, ", HumanCount(count), if count == 1 { "" } else { "s" });
        lines.extend(Self::ending(found).lines(&tally, found.states));
        lines.join("\n")
    }

    fn findings(&self, found: &Solutions) -> Findings {
        let count = found.solutions.len() as u64;
        let own = json!({ "search": {
            "predicate": self.predicate, "count": count, "askedForTraces": self.trace,
            "hasEnough": self.max_solutions == Some(count),
        } });
        Findings { counts: vec![("solutions", count), ("states visited", found.states)], own }
    }
}
