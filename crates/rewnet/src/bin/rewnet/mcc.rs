//! `rewnet mcc`

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

use clap::Args;
use clap::builder::PossibleValuesParser;
use rewnet::contest::{EXAMINATIONS, Event, examine_each, examine_each_with};

use crate::args::RunArgs;
use crate::engine::EngineName;
use crate::output::{Exit, Failure, note};
use crate::stdout::{self, LastWords};
use crate::units::parse_duration;

/// A run ends a tenth before the contest would end it, but no more than this.
const MOST_MARGIN: Duration = Duration::from_secs(10);

/// Answer an examination of the Model Checking Contest
#[derive(Args)]
pub struct Mcc {
    /// The folder with model.pnml and the formula files
    #[arg(default_value = ".")]
    dir: PathBuf,
    /// The examination
    #[arg(long, value_name = "NAME", env = "BK_EXAMINATION", value_parser = PossibleValuesParser::new(EXAMINATIONS))]
    examination: String,
    #[command(flatten)]
    run: RunArgs,
    /// Use only this engine [default: both, and each answer from the first that has it]
    #[arg(long, value_name = "ENGINE")]
    engine: Option<EngineName>,
    /// For formulas, count states as one if they differ only by a swap of interchangeable places and transitions
    #[arg(long)]
    symmetry: bool,
}

/// How long the run may take, if the contest has set a time.
fn time_allowed() -> Result<Option<Duration>, Failure> {
    let text = std::env::var("BK_TIME_CONFINEMENT").unwrap_or_default();
    if text.trim().is_empty() {
        return Ok(None);
    }
    let time = parse_duration(&text)
        .map_err(|advice| Failure::Usage(format!("BK_TIME_CONFINEMENT is `{text}`; {advice}")))?;
    Ok(Some(time - MOST_MARGIN.min(time / 10)))
}

fn print_at_once(line: &str) {
    _ = stdout::write_part(format!("{line}\n").as_bytes(), LastWords::Nothing);
    stdout::flush();
}

impl Mcc {
    pub fn run(mut self) -> Result<Exit, Failure> {
        self.run.timeout = self.run.timeout.into_iter().chain(time_allowed()?).min();
        self.run.start(LastWords::Line("CANNOT_COMPUTE"))?;
        let options = self.run.options().symmetry(self.symmetry);
        let has_bad_formula = AtomicBool::new(false);
        let listener = |event: Event| match event {
            Event::Note(text) => note(text),
            Event::Answer(line) => print_at_once(line),
            Event::OtherKindOfNet => print_at_once("DO_NOT_COMPETE"),
            Event::Unreadable(error) => {
                has_bad_formula.store(true, Relaxed);
                Failure::from(error).report();
            }
            _ => {}
        };
        let Self { dir, examination, .. } = &self;
        let found = match self.engine {
            Some(engine) => examine_each_with(engine.into(), dir, examination, &options, listener),
            None => examine_each(dir, examination, &options, listener),
        }?;
        if let Some(limit) = &found.limit {
            note(limit);
        }
        stdout::close(if found.answers.is_empty() { "CANNOT_COMPUTE\n" } else { "" })?;
        Ok(if has_bad_formula.into_inner() {
            Exit::BadInput
        } else {
            Exit::after(&found.limit, &None)
        })
    }
}
