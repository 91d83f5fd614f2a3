//! A random run through the reference interpreter, which ignores rates.

use std::ops::ControlFlow::{self, Break, Continue};

use rewnet_model::{Fault, Interpreter, Step};

use super::{PART_STEPS, Simulated, Simulation, limit_after};
use crate::limit::stoppable;
use crate::{InputError, Job, Limit, Phase, Trace};

impl Simulated {
    /// The steps to choose from, or else a note of why the run ends here.
    fn choices(
        &mut self,
        job: &Job,
        simulation: &Simulation,
    ) -> Result<ControlFlow<(), Vec<Step>>, Fault> {
        let interpreter = Interpreter::new(job.model);
        let settings = &job.settings;
        self.violated =
            !interpreter.satisfies(&self.last, &simulation.invariant, settings.skip_ill_defined)?;
        if self.violated || self.steps == simulation.steps {
            return Ok(Break(()));
        }
        let mut steps = interpreter.steps(&self.last)?;
        if settings.skip_ill_defined {
            steps.retain(|step| step.result.is_ok());
        }
        let limit = limit_after(job, self.steps);
        if steps.is_empty() {
            self.is_final = true;
        } else if limit == Some(Limit::Depth) {
            self.ending = Limit::Depth.into();
        } else if let Some(step) = steps.iter().find(|step| step.result.is_err()) {
            let trace = Trace { steps: vec![step.clone()], ..Trace::at(self.last.clone()) };
            self.ending.ill_defined = Some(trace);
        } else if let Some(limit) = limit {
            self.ending = limit.into();
        } else {
            return Ok(Continue(steps));
        }
        Ok(Break(()))
    }
}

/// Chooses evenly among the steps of each state. `record` gets the run in consecutive parts, and
/// may end it.
pub fn simulate(
    job: Job,
    simulation: &Simulation,
    mut record: impl FnMut(&Trace) -> ControlFlow<()>,
) -> Result<Simulated, InputError> {
    let mut random = fastrand::Rng::with_seed(simulation.seed);
    let mut part = Trace::at(job.first.clone());
    let mut run = Simulated::at(job.first);
    let abort = loop {
        let choices = stoppable(|| {
            rewnet_limits::poll();
            Ok(run.choices(&job, simulation)?)
        });
        let mut steps = match choices {
            Ok(Continue(steps)) => steps,
            Ok(Break(())) => break None,
            Err(abort) => break Some(abort),
        };
        // A `usize` would be drawn in another way on a machine of 32 bits.
        let step = steps.swap_remove(random.u64(..steps.len() as u64) as usize);
        run.last = step.result.clone().expect("the choices are well-defined");
        run.steps += 1;
        part.steps.push(step);
        if part.steps.len() == PART_STEPS {
            if record(&std::mem::replace(&mut part, Trace::at(run.last.clone()))).is_break() {
                return Ok(run);
            }
            job.report(Phase::Search, run.steps + 1, run.steps);
        }
    };
    _ = record(&part);
    if let Some(abort) = abort {
        run.ending = abort.settle()?.into();
    }
    Ok(run)
}
