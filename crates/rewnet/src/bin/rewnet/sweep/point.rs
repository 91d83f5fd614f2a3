//! The process that a sweep starts for a run with properties or measures. It is no command for users.

use std::time::Instant;

use clap::Parser;
use rewnet::{Exploration, Measure, Measurement, Natural, Needs, Number, TableRow};
use serde::Serialize;

use super::questions::{INFINITE, Questions};
use super::row::FAULT;
use crate::args::{ModelArgs, SpaceArgs};
use crate::engine::EngineName;
use crate::measure::undefined_cause;
use crate::output::{Exit, Failure, note};
use crate::ranks::Ranks;
use crate::stdout::{self, LastWords};
use crate::summary::peak_memory;
use crate::{json, symmetry};

/// The first word of its command line.
pub const COMMAND: &str = "sweep-point";
/// How its refusal of a measure over a range of times starts.
pub const NO_CURVES: &str = "a cell of a sweep cannot hold the curve";

#[derive(Parser)]
#[command(name = COMMAND)]
pub struct PointRun {
    #[command(flatten)]
    model: ModelArgs,
    #[command(flatten)]
    space: SpaceArgs,
    #[arg(long, default_value = "explicit")]
    engine: EngineName,
    #[command(flatten)]
    questions: Questions,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Answer<'a> {
    Verdict(Option<bool>),
    Value(&'a Option<Number>),
    Word(&'a str),
}

impl<'a> Answer<'a> {
    fn of(measure: &'a Measurement) -> Self {
        if measure.infinite { Self::Word(INFINITE) } else { Self::Value(&measure.value) }
    }
}

/// What `explore` prints, and the answers in the order of [`Questions::columns`].
#[derive(Serialize)]
struct Printed<'a> {
    #[serde(flatten)]
    found: &'a Exploration<Natural, Option<u64>>,
    skipped: Option<&'a Natural>,
    has_chain: bool,
    tangible: Option<u64>,
    answers: Vec<Answer<'a>>,
    error: Option<String>,
    engine: rewnet::Engine,
    seconds: f64,
    memory_bytes: Option<u64>,
}

impl PointRun {
    pub fn run(&self) -> Result<Exit, Failure> {
        let (start, engine) = (Instant::now(), self.engine.into());
        let last_words = LastWords::blank(true, "{");
        let (model, mut options) = self.space.start(&self.model, &Ranks::default(), last_words)?;
        let measures: Vec<_> = self.questions.measure.iter().map(Measure::new).collect();
        let needs = Needs { search: true, ..model.needs(&measures) };
        model.notes_for(&needs).iter().for_each(note);
        if let Some(name) = needs.curve {
            return Err(Failure::Usage(format!(
                "{NO_CURVES} `{name}`; make the time a parameter, as in `at(T, ...)` with `param T = 1` \
                 and `-p T=0..100:10`"
            )));
        }
        let properties = self.questions.properties.given(&model)?;
        if let Some(tolerance) = self.questions.tolerance {
            options = options.tolerance(tolerance);
        }
        let TableRow { exploration: found, verdicts, measures, tangible, fault, notes } =
            model.with_engine(engine).table_row(&properties, &measures, &options)?;
        symmetry::note_restrictions(&found.symmetry);
        notes.iter().for_each(note);
        let values = measures.iter().map(Answer::of);
        let undefined = measures.iter().find(|measure| measure.undefined).map(undefined_cause);
        let printed = Printed {
            found: &found,
            skipped: self.space.run.skip_ill_defined.then_some(&found.skipped),
            has_chain: needs.chain,
            tangible,
            answers: verdicts.iter().copied().map(Answer::Verdict).chain(values).collect(),
            error: fault.map(|fault| format!("{FAULT} {}", fault.cause)).or(undefined),
            engine,
            seconds: start.elapsed().as_secs_f64(),
            memory_bytes: peak_memory(),
        };
        stdout::finish(|out| json::write(out, &printed))?;
        if printed.error.is_some() || verdicts.contains(&Some(false)) {
            return Ok(Exit::Violated);
        }
        Ok(Exit::after(&found.limit, &found.ill_defined))
    }
}
