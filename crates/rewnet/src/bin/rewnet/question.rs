//! What `explore`, `search`, `check` and `measure` share: the way from options to a result and
//! its report.

use std::io::{self, Write};
use std::time::Instant;

use clap::Args;
use rewnet::{Engine, Model, Needs, Options};
use serde::Serialize;

use crate::args::{ModelArgs, RUN, SpaceArgs};
use crate::engine::{EngineName, suggest_symbolic};
use crate::output::{Exit, Failure, note};
use crate::ranks::Ranks;
use crate::report::{Findings, Report, ReportArgs};
use crate::stdout::{self, LastWords};
use crate::summary::{Cost, Ending, peak_memory};
use crate::symmetry;

#[derive(Args)]
pub struct QuestionArgs {
    #[command(flatten)]
    model: ModelArgs,
    #[command(flatten)]
    pub space: SpaceArgs,
    /// How the states are found
    #[arg(long, value_name = "ENGINE", default_value = "explicit", help_heading = RUN)]
    engine: EngineName,
    #[command(flatten)]
    report: ReportArgs,
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
}

impl QuestionArgs {
    pub fn engine(&self) -> Engine {
        self.engine.into()
    }

    /// An answer, with the key that every question has.
    pub fn with_engine<'a>(&self, answer: &'a impl Serialize) -> impl Serialize + 'a {
        #[derive(Serialize)]
        struct Keys<T> {
            #[serde(flatten)]
            answer: T,
            engine: Engine,
        }
        Keys { answer, engine: self.engine() }
    }
}

pub trait Question {
    const COMMAND: &str;
    /// The start of its JSON object if it has no answer, ready for more keys.
    const BLANK: &str;
    type Answer;

    fn args(&self) -> &QuestionArgs;
    fn ask(&self, model: &Model, options: &Options) -> Result<Self::Answer, Failure>;
    fn ending(found: &Self::Answer) -> Ending<'_>;
    /// Writes what [`Self::ask`] has left of the JSON object.
    fn write_json(&self, found: &Self::Answer, cost: Cost, out: &mut dyn Write) -> io::Result<()>;
    /// Writes what [`Self::ask`] has left of the text.
    fn write_text(&self, found: &Self::Answer, cost: Cost, out: &mut dyn Write) -> io::Result<()>;
    fn findings(&self, found: &Self::Answer) -> Findings;

    fn needs(&self, _: &Model) -> Needs {
        Needs::default()
    }

    fn is_violated(_: &Self::Answer) -> bool {
        false
    }

    /// Whether the symbolic engine could have an answer where the explicit one has not.
    fn suits_symbolic_engine(&self, _: &Self::Answer) -> bool {
        true
    }
}

pub fn run<Q: Question>(question: &Q, ranks: &Ranks) -> Result<Exit, Failure> {
    let QuestionArgs { model, space, report, .. } = question.args();
    report
        .open_for(Q::COMMAND, model, space, ranks)?
        .around(|report| answer(question, ranks, report))
}

fn answer<Q: Question>(question: &Q, ranks: &Ranks, report: &Report) -> Result<Exit, Failure> {
    let start = Instant::now();
    let args = question.args();
    let last_words = LastWords::blank(args.json, Q::BLANK);
    let (model, options) = args.space.start(&args.model, ranks, last_words)?;
    let notes = model.notes_for(&question.needs(&model));
    notes.iter().for_each(note);
    let found = question.ask(&model, &report.record(options))?;
    let cost =
        Cost { time: start.elapsed(), memory: ranks.greatest(peak_memory()), ranks: ranks.count() };
    let ending = Q::ending(&found);
    symmetry::note_restrictions(ending.symmetry);
    args.space.note_checkpoint(ending.limit);
    if question.suits_symbolic_engine(&found) {
        suggest_symbolic(args.engine(), ending.limit);
    }
    let printed = stdout::finish(|out| {
        if args.json {
            question.write_json(&found, cost, out)
        } else {
            question.write_text(&found, cost, out)
        }
    });
    report.finish(&model, notes, question.findings(&found), &ending, cost, args.engine());
    printed?;
    if Q::is_violated(&found) {
        return Ok(Exit::Violated);
    }
    Ok(Exit::after(ending.limit, ending.ill_defined))
}
