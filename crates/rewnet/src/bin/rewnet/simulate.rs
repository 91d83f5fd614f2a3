//! `rewnet simulate`

use std::io::{self, Write};
use std::ops::ControlFlow;

use clap::Args;
use rewnet::{Estimation, Model, Needs, Simulated, Simulation, Trace};
use serde::Serialize;

use crate::args::{ModelArgs, RunArgs};
use crate::estimate::{self, EstimateArgs};
use crate::figures::counted;
use crate::json;
use crate::list::List;
use crate::output::{Exit, Failure, note};
use crate::stdout::{self, LastWords};

const USUAL_STEPS: u64 = 100;

/// Make a random run, which is the same for the same seed, or estimate measures from many
#[derive(Args)]
pub struct Simulate {
    #[command(flatten)]
    model: ModelArgs,
    /// The seed of the random choices
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// The most steps of a run [default: 100, unless --until or --measure is given]
    #[arg(long, value_name = "N", value_parser = crate::units::parse_count)]
    steps: Option<u64>,
    /// Stop when the clock of a model with rates comes to this time
    #[arg(long, value_name = "T", allow_negative_numbers = true)]
    until: Option<f64>,
    /// Stop at a state that does not satisfy the predicate
    #[arg(long, value_name = "PRED", allow_hyphen_values = true)]
    invariant: Option<String>,
    /// Keep and show only the last state
    #[arg(long, short)]
    quiet: bool,
    #[command(flatten)]
    estimate: EstimateArgs,
    #[command(flatten)]
    run: RunArgs,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

/// A result, with the seed that gives it again.
#[derive(Serialize)]
struct Seeded<'a, T> {
    seed: u64,
    #[serde(flatten)]
    result: &'a T,
}

/// Writes the next steps of a run.
fn write_part(steps: &mut List, part: &Trace) -> ControlFlow<()> {
    for step in &part.steps {
        let number = steps.count() + 1;
        let is_json = steps.is_json();
        steps.push(|out| {
            if is_json {
                return json::write(out, step);
            }
            if number == 1 {
                writeln!(out, "     start with {}", part.first)?;
            }
            writeln!(out, "{number:>4} {step}")
        })?;
    }
    ControlFlow::Continue(())
}

impl Simulate {
    pub fn run(&self) -> Result<Exit, Failure> {
        if self.estimate.are_given() { self.run_many() } else { self.run_once() }
    }

    /// Prints the notes for a run that follows rates. A run that ignores them adds the other notes.
    fn load(&self) -> Result<Model, Failure> {
        self.model.load_for(&Needs { chain: true, ..Needs::default() })
    }

    fn run_many(&self) -> Result<Exit, Failure> {
        self.run.start(LastWords::blank(self.json, r#"{"measures":[],"#))?;
        let mut estimation = Estimation::new().seed(self.seed);
        if let Some(steps) = self.steps {
            estimation = estimation.steps(steps);
        }
        let found = self.estimate.ask(&self.load()?, estimation, &self.run.options())?;
        stdout::finish(|out| match self.json {
            true => json::write(out, &Seeded { seed: self.seed, result: &found }),
            false => estimate::write_text(&found, self.seed, out),
        })?;
        Ok(estimate::exit(&found))
    }

    fn run_once(&self) -> Result<Exit, Failure> {
        self.run.start(LastWords::blank(self.json, "{"))?;
        let steps = self.steps.unwrap_or(if self.until.is_some() { u64::MAX } else { USUAL_STEPS });
        let mut simulation = Simulation::new(steps).seed(self.seed);
        if let Some(time) = self.until {
            simulation = simulation.until(time);
        }
        if let Some(predicate) = &self.invariant {
            simulation = simulation.invariant(predicate);
        }
        let model = self.load()?;
        let mut steps = List::new(self.json, "trace");
        let options = self.run.options();
        let run = match self.quiet {
            true => model.simulate(&simulation, &options)?,
            false => {
                model.simulate_each(&simulation, &options, |part| write_part(&mut steps, part))?
            }
        };
        stdout::flush();
        run.notes.iter().for_each(note);
        stdout::finish(|out| match self.json {
            true => self.write_json(&run, &steps, out),
            false if steps.count() == 0 && !self.quiet => {
                write!(out, "     start with {}\n{}", run.last, self.summary(&run))
            }
            false => write!(out, "     end with {}\n{}", run.last, self.summary(&run)),
        })?;
        let is_violated = run.violated || run.fault.is_some();
        Ok(if is_violated { Exit::Violated } else { Exit::after(&run.limit, &run.ill_defined) })
    }

    fn write_json(&self, run: &Simulated, steps: &List, out: &mut dyn Write) -> io::Result<()> {
        let printed = Seeded { seed: self.seed, result: run };
        if self.quiet { json::write(out, &printed) } else { steps.close(out, &printed) }
    }

    fn summary(&self, run: &Simulated) -> String {
        let mut lines = Vec::from_iter(run.ill_defined.iter().map(ToString::to_string));
        lines.extend(run.fault.iter().map(|fault| match self.quiet {
            true => fault.to_string(),
            false => format!("fault: in the last state of this run, {}", fault.cause),
        }));
        lines.extend(self.invariant.iter().map(|invariant| match run {
            Simulated { violated: true, .. } => format!("VIOLATED {invariant}"),
            // The limit may have struck while the invariant was being evaluated.
            Simulated { limit: Some(_), .. } => format!("no violation of {invariant} was seen"),
            _ => format!("this run did not violate {invariant}"),
        }));
        let end = match &run.limit {
            Some(limit) => format!("; INCOMPLETE: {limit}"),
            None if run.is_final => ", to a state with no successor".into(),
            None => String::new(),
        };
        let (steps, seed) = (counted(run.steps, "step"), self.seed);
        let time = run.time.map_or(String::new(), |time| format!(" up to time {time}"));
        lines.push(format!("{steps}{time} with seed {seed}{end}"));
        lines.join("\n")
    }
}
