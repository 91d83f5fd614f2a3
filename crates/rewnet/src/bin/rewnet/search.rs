//! `rewnet search`

use std::io::{self, Write};

use clap::Args;
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use indexmap::IndexSet;
use rewnet::{Arrow, Model, Natural, Options, Query, StrategyPosition, Trace};
use serde::Serialize;
use serde_json::json;
use serde_json::value::{RawValue, to_raw_value};

use crate::figures::counted;
use crate::json;
use crate::list::List;
use crate::output::Failure;
use crate::question::{Question, QuestionArgs};
use crate::report::Findings;
use crate::summary::{Cost, Ending};
use crate::units::parse_positive;

type Solution = rewnet::Solution<Option<u64>>;
type Solutions = rewnet::Solutions<Natural, Option<u64>>;

/// Each arrow with its name on the command line, its spelling in Maude, and its help.
const ARROWS: [(Arrow, &str, &str, &str); 4] = [
    (Arrow::One, "1", "=>1", "Exactly one step"),
    (Arrow::Plus, "+", "=>+", "One or more"),
    (Arrow::Star, "*", "=>*", "Any number"),
    (Arrow::Final, "!", "=>!", "Any number, to a state with no successor"),
];

fn arrow_parser() -> impl TypedValueParser<Value = Arrow> {
    let values =
        ARROWS.map(|(_, name, alias, help)| PossibleValue::new(name).alias(alias).help(help));
    PossibleValuesParser::new(values).map(|text| {
        let row = ARROWS.into_iter().find(|&(_, name, alias, _)| text == name || text == alias);
        let (arrow, ..) = row.expect("the parser takes only these");
        arrow
    })
}

/// List the reachable states that satisfy a predicate, nearest first
#[derive(Args)]
pub struct Search {
    /// The predicate, such as 'dead and a > 0' [default: true]
    #[arg(long = "where", value_name = "PRED", allow_hyphen_values = true)]
    predicate: Option<String>,
    /// How many steps lead to a solution
    #[arg(long, default_value = "*", value_parser = arrow_parser())]
    arrow: Arrow,
    /// Start from a marking of the first net, such as '2 a + b', or from `NET with MARKING`
    #[arg(long, value_name = "STATE")]
    from: Option<String>,
    /// Stop at N solutions
    #[arg(long, value_name = "N", value_parser = parse_positive)]
    max_solutions: Option<u64>,
    /// Show a shortest run to each solution
    #[arg(long)]
    trace: bool,
    #[command(flatten)]
    shared: QuestionArgs,
}

impl Search {
    fn query(&self) -> Query {
        let mut query = Query::new().traces(self.trace).arrow(self.arrow);
        if let Some(predicate) = &self.predicate {
            query = query.such_that(predicate);
        }
        if let Some(state) = &self.from {
            query = query.from(state);
        }
        if let Some(most) = self.max_solutions {
            query = query.max_solutions(most.try_into().unwrap_or(usize::MAX));
        }
        query
    }
}

/// A search whose solutions have been written.
pub struct Listed {
    list: List,
    rest: Solutions,
}

/// Writes solutions as text. Each net gets a number, and is spelt out where it first comes.
#[derive(Default)]
struct TextWriter {
    nets: IndexSet<Vec<String>>,
    /// The index of the last solution's net. Solutions come net by net, so it seldom changes.
    last_net: usize,
}

impl TextWriter {
    /// Makes this the last net, and tells whether it is new.
    fn turn_to(&mut self, net: &Vec<String>) -> bool {
        if self.nets.get_index(self.last_net) == Some(net) {
            return false;
        }
        let known = self.nets.get_index_of(net);
        self.last_net = known.unwrap_or_else(|| self.nets.insert_full(net.clone()).0);
        known.is_none()
    }

    fn write(&mut self, out: &mut Vec<u8>, number: u64, found: &Solution) -> io::Result<()> {
        let Solution { state, depth, trace, .. } = found;
        let is_new = self.turn_to(&state.net);
        let depth = depth.map_or("unknown".to_owned(), |depth| depth.to_string());
        writeln!(out, "solution {number}, depth {depth}, net #{}: {state}", self.last_net + 1)?;
        state.strategies.iter().try_for_each(|position| writeln!(out, "    {position}"))?;
        if is_new {
            state.net.iter().try_for_each(|line| writeln!(out, "    | {line}"))?;
        }
        if let Some(trace) = trace {
            writeln!(out, "{trace}")?;
        }
        Ok(())
    }
}

/// Writes solutions as JSON. A net is most of a solution and seldom changes, so its JSON is kept.
#[derive(Default)]
struct JsonWriter {
    last_net: Vec<String>,
    last_net_json: Option<Box<RawValue>>,
}

/// A [`Solution`] whose net is JSON already.
#[derive(Serialize)]
struct PrintedSolution<'a> {
    net: &'a RawValue,
    #[serde(serialize_with = "rewnet::json_object")]
    marking: &'a [(String, u64)],
    #[serde(skip_serializing_if = "<[_]>::is_empty", serialize_with = "rewnet::by_strategy")]
    strategies: &'a [StrategyPosition],
    depth: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    trace: Option<&'a Trace>,
    #[serde(skip_serializing_if = "Option::is_none")]
    shortest: Option<bool>,
}

impl JsonWriter {
    fn write(&mut self, out: &mut Vec<u8>, found: &Solution) -> io::Result<()> {
        let Solution { state, depth, trace, .. } = found;
        let net = match &mut self.last_net_json {
            Some(net) if self.last_net == state.net => net,
            outdated => {
                self.last_net.clone_from(&state.net);
                outdated.insert(to_raw_value(&state.net)?)
            }
        };
        let trace = trace.as_ref();
        let printed = PrintedSolution {
            net,
            marking: &state.marking,
            strategies: &state.strategies,
            depth: *depth,
            trace,
            shortest: trace.is_some_and(|trace| trace.may_not_be_shortest).then_some(false),
        };
        json::write(out, &printed)
    }
}

impl Question for Search {
    const COMMAND: &str = "search";
    const BLANK: &str = r#"{"solutions":[],"#;
    type Answer = Listed;

    fn args(&self) -> &QuestionArgs {
        &self.shared
    }

    fn ending(found: &Listed) -> Ending<'_> {
        let Solutions { limit, ill_defined, symmetry, .. } = &found.rest;
        Ending { limit, ill_defined, symmetry }
    }

    fn ask(&self, model: &Model, options: &Options) -> Result<Listed, Failure> {
        let query = self.query();
        let mut list = List::new(self.shared.json, "solutions");
        let (mut as_text, mut as_json) = (TextWriter::default(), JsonWriter::default());
        let rest =
            model.with_engine(self.shared.engine()).search_each(&query, options, |solution| {
                let number = list.count() + 1;
                match list.is_json() {
                    true => list.push(|out| as_json.write(out, solution)),
                    false => list.push(|out| as_text.write(out, number, solution)),
                }
            })?;
        Ok(Listed { list, rest })
    }

    fn write_json(&self, found: &Listed, _: Cost, out: &mut dyn Write) -> io::Result<()> {
        found.list.close(out, &self.shared.with_engine(&found.rest))
    }

    fn write_text(&self, found: &Listed, _: Cost, out: &mut dyn Write) -> io::Result<()> {
        let tally = counted(found.list.count(), "solution") + ", ";
        Self::ending(found).write(out, &tally, &found.rest.states)
    }

    fn findings(&self, found: &Listed) -> Findings {
        let count = found.list.count();
        let keys = json!({ "search": {
            "predicate": self.predicate, "arrow": self.arrow.to_string(), "from": self.from,
            "count": count, "askedForTraces": self.trace,
            "hasEnough": self.max_solutions == Some(count),
        } });
        Findings {
            counts: vec![
                ("solutions", count.into()),
                ("states visited", found.rest.states.clone()),
            ],
            keys,
        }
    }
}

#[cfg(test)]
mod tests {
    use rewnet::{Engine, LoadOptions};

    use super::*;

    #[test]
    fn a_solution_is_printed_as_the_library_serializes_it() {
        let text = "net work { go: a -> b }
            net rest { back: b -> a }
            start work with 2 a
            rule turn { match go: a -> b; when dead; become rest }
            strategy twice { turn; turn }";
        let model = Model::from_text("turn.rwn", text, &LoadOptions::new()).unwrap();
        for traces in [false, true] {
            let found = model
                .with_engine(Engine::Explicit)
                .search(&Query::new().traces(traces), &Options::new())
                .unwrap();
            let mut writer = JsonWriter::default();
            assert!(
                found.solutions.iter().any(|other| other.state.net != found.solutions[0].state.net)
            );
            for solution in &found.solutions {
                let mut printed = Vec::new();
                writer.write(&mut printed, solution).unwrap();
                assert_eq!(
                    String::from_utf8(printed).unwrap(),
                    serde_json::to_string(solution).unwrap()
                );
            }
        }
    }
}
