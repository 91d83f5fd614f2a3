//! A random run through the reference interpreter.

use std::ops::ControlFlow::{self, Break, Continue};

use rewnet_model::{Fault, Formula, Interpreter, State, Step};

use crate::settings::guarded;
use crate::{Ending, Job, Limit, Phase, Progress, Trace};

/// The steps that are held at once. Each has a whole marking, so a long run is handed on in parts.
const PART: usize = 1024;

/// Which run to make.
#[derive(Clone, Debug)]
pub struct Simulation {
    /// Decides every choice.
    pub seed: u64,
    /// The most steps.
    pub steps: u64,
    /// The run ends at a state that does not satisfy this predicate.
    pub invariant: Formula,
}

/// How a random run ended.
#[derive(Clone, Debug)]
pub struct Simulated {
    /// The steps taken.
    pub steps: u64,
    /// The state that they led to.
    pub last: State,
    /// Whether the run ended for want of a successor.
    pub is_final: bool,
    /// Whether the last state violates the invariant.
    pub violated: bool,
    /// What cut the run short. The trace of an ill-defined step starts at the last state.
    pub ending: Ending,
}

impl Simulated {
    /// The steps to choose from, or else a note of why the run ends here.
    fn choices(
        &mut self,
        job: &Job,
        simulation: &Simulation,
    ) -> Result<ControlFlow<(), Vec<Step>>, Fault> {
        let (interpreter, settings) = (Interpreter::new(job.model), &job.settings);
        self.violated =
            !interpreter.satisfies(&self.last, &simulation.invariant, settings.skip_ill_defined)?;
        if self.violated || self.steps == simulation.steps {
            return Ok(Break(()));
        }
        let mut steps = interpreter.steps(&self.last)?;
        if settings.skip_ill_defined {
            steps.retain(|step| step.result.is_ok());
        }
        if steps.is_empty() {
            self.is_final = true;
        } else if settings.max_depth == Some(self.steps) {
            self.ending = Limit::Depth.into();
        } else if let Some(step) = steps.iter().find(|step| step.result.is_err()) {
            let trace = Trace { first: self.last.clone(), steps: vec![step.clone()], cycle: None };
            self.ending.ill_defined = Some(trace);
        } else if settings.max_states.is_some_and(|most| self.steps + 1 >= most) {
            self.ending = Limit::States.into();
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
) -> Simulated {
    let mut random = fastrand::Rng::with_seed(simulation.seed);
    let part_from = |first: &State| Trace { first: first.clone(), steps: Vec::new(), cycle: None };
    let (last, mut part) = (job.first.clone(), part_from(job.first));
    let mut run =
        Simulated { steps: 0, last, is_final: false, violated: false, ending: Ending::default() };
    loop {
        let mut steps = match guarded(|| {
            rewnet_limits::poll();
            run.choices(&job, simulation).map_err(Limit::Fault)
        }) {
            Ok(Continue(steps)) => steps,
            Ok(Break(())) => break,
            Err(limit) => {
                run.ending = limit.into();
                break;
            }
        };
        // A `usize` would be drawn in another way on a machine of 32 bits.
        let step = steps.swap_remove(random.u64(..steps.len() as u64) as usize);
        run.last = step.result.clone().expect("the choices are well-defined");
        run.steps += 1;
        part.steps.push(step);
        if part.steps.len() == PART {
            if record(&std::mem::replace(&mut part, part_from(&run.last))).is_break() {
                return run;
            }
            if let Some(report) = job.settings.progress {
                report(Progress { phase: Phase::Search, states: run.steps + 1, depth: run.steps });
            }
        }
    }
    _ = record(&part);
    run
}
