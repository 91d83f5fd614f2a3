//! `rewnet search`

use std::io::{self, Write};

use clap::{Args, ValueEnum};
use indexmap::IndexSet;
use indicatif::HumanCount;
use rewnet::{Model, Options, Query, Solution, Solutions};
use serde_json::json;

use crate::json;
use crate::output::Failure;
use crate::question::{Question, QuestionArgs};
use crate::report::Findings;
use crate::stdout::List;
use crate::summary::{Cost, Ending};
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

/// A search whose solutions have been written.
pub struct Listed {
    list: List,
    rest: Solutions,
}

/// The nets of the solutions so far. Solutions come net by net, so the last is kept at hand.
#[derive(Default)]
struct Nets {
    known: IndexSet<Vec<String>>,
    last: usize,
    /// The last net's lines, as JSON.
    json: Vec<u8>,
}

impl Nets {
    /// Makes this the last net, and tells whether it is new.
    fn turn_to(&mut self, net: &Vec<String>) -> bool {
        if self.known.get_index(self.last) == Some(net) {
            return false;
        }
        let known = self.known.get_index_of(net);
        self.last = known.unwrap_or_else(|| self.known.insert_full(net.clone()).0);
        known.is_none()
    }

    /// Each net is spelt out once, where it first comes.
    fn write_text(&mut self, out: &mut Vec<u8>, number: u64, found: &Solution) -> io::Result<()> {
        let Solution { state, depth, trace, .. } = found;
        let is_new = self.turn_to(&state.net);
        writeln!(out, "solution {number}, depth {depth}, net #{}: {state}", self.last + 1)?;
        if is_new {
            state.net.iter().try_for_each(|line| writeln!(out, "    | {line}"))?;
        }
        trace.iter().try_for_each(|trace| writeln!(out, "{trace}"))
    }

    fn write_json(&mut self, out: &mut Vec<u8>, found: &Solution) -> io::Result<()> {
        let Solution { state, depth, trace, .. } = found;
        if self.known.first() != Some(&state.net) {
            self.known = IndexSet::from([state.net.clone()]);
            self.json = serde_json::to_vec(&state.net)?;
        }
        out.extend(br#"{"net":"#);
        out.extend(&self.json);
        out.extend(br#","marking":{"#);
        for (at, (place, count)) in state.marking.iter().enumerate() {
            out.extend((at > 0).then_some(b','));
            serde_json::to_writer(&mut *out, place)?;
            out.push(b':');
            serde_json::to_writer(&mut *out, count)?;
        }
        write!(out, r#"}},"depth":{depth}"#)?;
        let mut object = json::Object::resume(out);
        trace.iter().try_for_each(|trace| object.trace(trace))?;
        object.close()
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
        let query = Query::new().traces(self.trace).arrow(match self.arrow {
            Arrow::One => rewnet::Arrow::One,
            Arrow::Plus => rewnet::Arrow::Plus,
            Arrow::Star => rewnet::Arrow::Star,
            Arrow::Final => rewnet::Arrow::Final,
        });
        let query = self.predicate.iter().fold(query, Query::such_that);
        let query = self.from.iter().fold(query, Query::from);
        let most = self.max_solutions.map(|most| most.try_into().unwrap_or(usize::MAX));
        let query = most.into_iter().fold(query, Query::max_solutions);
        let (mut list, mut nets) = (List::new(self.shared.json, "solutions"), Nets::default());
        let rest = model.search_each(&query, options, |solution| {
            let number = list.count() + 1;
            match list.is_json() {
                true => list.push(|out| nets.write_json(out, solution)),
                false => list.push(|out| nets.write_text(out, number, solution)),
            }
        })?;
        Ok(Listed { list, rest })
    }

    fn write_json<'a>(
        &self,
        Listed { list, rest }: &Listed,
        _: Cost,
        out: &'a mut dyn Write,
    ) -> io::Result<json::Object<'a>> {
        let mut object = list.close(out)?;
        object.extend(json!({ "states": rest.states }))?;
        object.ending(&rest.limit, &rest.ill_defined)?;
        Ok(object)
    }

    fn write_text(&self, found: &Listed, _: Cost, out: &mut dyn Write) -> io::Result<()> {
        let count = found.list.count();
        let tally =
            format!("{} solution{}, ", HumanCount(count), if count == 1 { "" } else { "s" });
        Self::ending(found).write(out, &tally, found.rest.states)
    }

    fn findings(&self, found: &Listed) -> Findings {
        let count = found.list.count();
        let keys = json!({ "search": {
            "predicate": self.predicate, "count": count, "askedForTraces": self.trace,
            "hasEnough": self.max_solutions == Some(count),
        } });
        Findings { counts: vec![("solutions", count), ("states visited", found.rest.states)], keys }
    }
}
