//! One random run that follows the rates.

use std::ops::ControlFlow;

use rewnet_model::{Quantity, Reward};
use rewnet_moves::Moves;

use super::compiled::Compiler;
use super::walker::{Halt, Walker, haltable};
use super::{PART_STEPS, Simulated, Simulation, limit_after};
use crate::{InputError, Job, Phase, Trace};

/// Gets a part of a run with the time of each step, and may end the run.
type Record<'a> = &'a mut dyn FnMut(&Trace, &[f64]) -> ControlFlow<()>;

/// How a run follows the rates.
pub struct Following<'a> {
    /// It takes no step after this time.
    pub until: f64,
    /// Gets the run in consecutive parts. Without it the same run is made, far faster.
    pub record: Option<Record<'a>>,
}

/// Makes a run of the Markov chain. The job's model must be from
/// [`Model::for_chain`](rewnet_model::Model::for_chain).
pub fn simulate_with_rates(
    job: Job,
    simulation: &Simulation,
    Following { until, mut record }: Following,
) -> Result<Simulated, InputError> {
    let (moves, settings) = (Moves::new(job.model), job.settings);
    let rewards =
        [Reward { quantity: Quantity::Truth(simulation.invariant.clone()), flows: Vec::new() }];
    let compiler =
        Compiler { moves: &moves, rewards: &rewards, skips_ill_defined: settings.skip_ill_defined };
    let mut walker = Walker::interpreted(compiler, job.first, simulation.seed);
    let mut run = Simulated::at(job.first);
    let (mut part, mut times) = (walker.here(), Vec::new());
    let outcome = haltable(|| {
        if record.is_none() {
            walker = Walker::compiled(compiler, job.first, simulation.seed);
        }
        loop {
            run.violated = walker.value(0, &[])? == 0.0;
            if run.violated {
                return Ok(());
            }
            let steps = walker.steps;
            match walker.look() {
                // As in an even run, an ill-defined step of the last state does not count.
                Err(Halt::IllDefined(_)) if steps == simulation.steps => return Ok(()),
                looked => looked?,
            }
            let time = walker.next_time();
            if steps == simulation.steps {
                return walker.check_last_state();
            } else if walker.is_final() {
                run.is_final = true;
                return Ok(());
            } else if time > until {
                walker.time = until;
                return Ok(());
            } else if let Some(limit) = limit_after(&job, steps) {
                walker.check_last_state()?;
                return Err(limit.into());
            }
            let (_, step) = walker.step(time)?;
            if record.is_some() {
                part.steps.extend(step.cloned());
                times.push(time);
            }
            if walker.steps.is_multiple_of(PART_STEPS as u64) {
                job.report(Phase::Search, walker.steps + 1, walker.steps);
                if let Some(report) = &mut record {
                    let full = std::mem::replace(&mut part, walker.here());
                    if report(&full, &std::mem::take(&mut times)).is_break() {
                        record = None;
                        return Ok(());
                    }
                }
            }
        }
    });
    let is_recorded = record.map(|record| record(&part, &times)).is_some();
    (run.steps, run.time, run.last) = (walker.steps, Some(walker.time), walker.state().clone());
    if let Err(halt) = outcome {
        let needs_way = !is_recorded && matches!(halt, Halt::Fault(..));
        (run.ending, run.fault) =
            halt.explain(|| if needs_way { walker.last_steps() } else { walker.here() })?;
    }
    Ok(run)
}
