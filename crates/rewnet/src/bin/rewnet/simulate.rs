//! `rewnet simulate`

use clap::Args;
use indicatif::HumanCount;
use rewnet::{Simulated, Simulation};
use serde_json::json;

use crate::args::{ModelArgs, RunArgs};
use crate::json;
use crate::output::{Exit, Failure, print};
use crate::watch::Blank;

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

impl Simulate {
    pub fn run(&self) -> Result<Exit, Failure> {
        self.run.start(Blank::new(self.json, ""))?;
        let simulation = Simulation::new(self.steps).seed(self.seed).trace(!self.quiet);
        let simulation = self.invariant.iter().fold(simulation, Simulation::invariant);
        let run = self.model.load()?.simulate(&simulation, &self.run.options())?;
        let exit =
            if run.violated { Exit::Violated } else { Exit::after(&run.limit, &run.ill_defined) };
        match &run.trace {
            _ if self.json => print(self.to_json(run)),
            Some(trace) => print(format_args!("{trace}\n{}", self.summary(&run))),
            None => print(format_args!("     end with {}\n{}", run.last, self.summary(&run))),
        }?;
        Ok(exit)
    }

    fn to_json(&self, run: Simulated) -> String {
        let mut object = json!({
            "seed": self.seed,
            "steps": run.steps,
            "state": json::state(&run.last),
            "final": run.is_final,
            "violated": run.violated,
        });
        json::add_ending(&mut object, &run.limit, &run.ill_defined);
        match run.trace {
            Some(trace) => json::with_list(
                &object,
                "trace",
                trace.steps.into_iter().map(|step| json::step(&step)),
            ),
            None => object.to_string(),
        }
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
