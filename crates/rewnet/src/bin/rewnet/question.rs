//! What `explore`, `search` and `check` share: the way from options to a result and its report.

use std::time::{Duration, Instant};

use clap::Args;
use indicatif::HumanCount;
use rewnet::{IllDefined, Limit, Model, Options, Symmetry};
use serde_json::Value;

use crate::args::{ModelArgs, SpaceArgs};
use crate::output::{Exit, Failure, peak_memory, print};
use crate::ranks::Ranks;
use crate::report::{Findings, Report, ReportArgs};
use crate::watch::Blank;
use crate::{json, symmetry};

#[derive(Args)]
pub struct QuestionArgs {
    #[command(flatten)]
    model: ModelArgs,
    #[command(flatten)]
    pub space: SpaceArgs,
    #[command(flatten)]
    report: ReportArgs,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

/// What a run took.
#[derive(Clone, Copy)]
pub struct Cost {
    pub time: Duration,
    /// The peak of the largest process.
    pub memory: Option<u64>,
    pub ranks: Option<usize>,
}

/// How a run ended.
pub struct Ending<'a> {
    pub limit: &'a Option<Limit>,
    pub ill_defined: &'a Option<IllDefined>,
    pub symmetry: &'a Option<Symmetry>,
}

impl Ending<'_> {
    /// The last lines of a summary, with a `tally` of what the visited states gave.
    pub fn lines(&self, tally: &str, states: u64) -> Vec<String> {
        let cut = self.limit.as_ref().map_or(String::new(), |own| format!("; INCOMPLETE: {own}"));
        let mut lines = Vec::from_iter(self.ill_defined.iter().map(ToString::to_string));
        lines.push(format!("{tally}{} states visited{cut}", HumanCount(states)));
        lines.extend(self.symmetry.iter().map(symmetry::line));
        lines
    }
}

pub trait Question {
    const COMMAND: &str;
    /// The keys that its JSON object starts with if it has no answer, each followed by a comma.
    const BLANK_KEYS: &str;
    type Answer;

    fn args(&self) -> &QuestionArgs;
    fn ask(&self, model: &Model, options: &Options) -> Result<Self::Answer, Failure>;
    fn ending(found: &Self::Answer) -> Ending<'_>;
    fn to_json(&self, found: &Self::Answer, cost: Cost) -> Value;
    fn summary(&self, found: &Self::Answer, cost: Cost) -> String;
    fn findings(&self, found: &Self::Answer) -> Findings;

    fn is_violated(_: &Self::Answer) -> bool {
        false
    }
}

pub fn run<Q: Question>(question: &Q, ranks: &Ranks) -> Result<Exit, Failure> {
    let QuestionArgs { model, space, report, .. } = question.args();
    report.open_for(Q::COMMAND, model, space, ranks)?.of(|report| answer(question, ranks, report))
}

fn answer<Q: Question>(question: &Q, ranks: &Ranks, report: &Report) -> Result<Exit, Failure> {
    let (start, args) = (Instant::now(), question.args());
    let blank = Blank::new(args.json, Q::BLANK_KEYS);
    let (model, options) = args.space.start(&args.model, ranks, blank)?;
    let found = question.ask(&model, &report.record(options))?;
    let cost =
        Cost { time: start.elapsed(), memory: ranks.greatest(peak_memory()), ranks: ranks.count() };
    let ending = Q::ending(&found);
    symmetry::note_restrictions(ending.symmetry);
    args.space.note_checkpoint(ending.limit);
    let printed = print(if args.json {
        json::with_symmetry(&question.to_json(&found, cost), ending.symmetry)
    } else {
        question.summary(&found, cost)
    });
    report.finish(&model, question.findings(&found), &ending, cost);
    printed?;
    if Q::is_violated(&found) {
        return Ok(Exit::Violated);
    }
    Ok(Exit::after(ending.limit, ending.ill_defined))
}
