//! `rewnet simulate`

use std::io::{self, Write};
use std::ops::ControlFlow;

use clap::Args;
use indicatif::HumanCount;
use rewnet::{Simulated, Simulation, Trace};
use serde::Serialize;

use crate::args::{ModelArgs, RunArgs};
use crate::json;
use crate::output::{Exit, Failure};
use crate::stdout::{self, LastWords, List};

/// Make a random run, which is the same for the same seed
#[derive(Args)]
pub struct Simulate {
    #[command(flatten)]
    model: ModelArgs,
    /// Decides every choice
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// The most steps to take
    #[arg(long, value_name = "N", default_value_t = 100, value_parser = crate::units::parse_count)]
    steps: u64,
    /// Stop at a state that does not satisfy the predicate
    #[arg(long, value_name = "PRED", allow_hyphen_values = true)]
    invariant: Option<String>,
    /// Keep and show only the last state
    #[arg(long, short)]
    quiet: bool,
    #[command(flatten)]
    run: RunArgs,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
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
        self.run.start(LastWords::blank(self.json, "{"))?;
        let simulation = Simulation::new(self.steps).seed(self.seed);
        let simulation = self.invariant.iter().fold(simulation, Simulation::invariant);
        let model = self.model.load()?;
        let mut steps = List::new(self.json, "trace");
        let options = self.run.options();
        let run = match self.quiet {
            true => model.simulate(&simulation, &options)?,
            false => {
                model.simulate_each(&simulation, &options, |part| write_part(&mut steps, part))?
            }
        };
        stdout::finish(|out| match self.json {
            true => self.write_json(&run, &steps, out),
            false if steps.count() == 0 && !self.quiet => {
                write!(out, "     start with {}\n{}", run.last, self.summary(&run))
            }
            false => write!(out, "     end with {}\n{}", run.last, self.summary(&run)),
        })?;
        Ok(if run.violated { Exit::Violated } else { Exit::after(&run.limit, &run.ill_defined) })
    }

    fn write_json(&self, run: &Simulated, steps: &List, out: &mut dyn Write) -> io::Result<()> {
        #[derive(Serialize)]
        struct Printed<'a> {
            seed: u64,
            #[serde(flatten)]
            run: &'a Simulated,
        }
        let printed = Printed { seed: self.seed, run };
        if self.quiet { json::write(out, &printed) } else { steps.close(out, &printed) }
    }

    fn summary(&self, run: &Simulated) -> String {
        let mut lines = Vec::from_iter(run.ill_defined.iter().map(ToString::to_string));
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
        let plural = if run.steps == 1 { "" } else { "s" };
        lines.push(format!("{} step{plural} with seed {}{end}", HumanCount(run.steps), self.seed));
        lines.join("\n")
    }
}
