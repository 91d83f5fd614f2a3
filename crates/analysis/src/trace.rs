//! Runs of a model, replayed by the reference interpreter.

use rewnet_model::{Fault, Interpreter, State, Step};

use crate::Job;

/// A run of the model. Each step is one that the reference interpreter gave.
#[derive(Clone, Debug)]
pub struct Trace {
    /// Where it starts.
    pub first: State,
    /// Only the last step can be ill-defined.
    pub steps: Vec<Step>,
    /// For a run without end, the index of the first of the steps that repeat. If that is the number
    /// of steps, the last state is final.
    pub cycle: Option<usize>,
    /// Whether a shorter run might show the same.
    pub may_not_be_shortest: bool,
    /// For a formula of CTL, the values that the run was built from.
    pub labels: Vec<StateLabel>,
}

/// The value of a quantifier in a state of a trace. One run alone may not show it.
#[derive(Clone, Copy, Debug)]
pub struct StateLabel {
    /// Its index in [`Formula::quantifiers`](rewnet_model::Formula::quantifiers).
    pub quantifier: usize,
    /// The steps that lead to the state, which may go round the cycle more than once.
    pub steps: usize,
    /// Whether it holds there.
    pub holds: bool,
}

impl Trace {
    /// The run of no steps.
    pub(crate) fn at(first: State) -> Self {
        Self {
            first,
            steps: Vec::new(),
            cycle: None,
            may_not_be_shortest: false,
            labels: Vec::new(),
        }
    }

    /// The run through these states. Of several steps between two, it takes the interpreter's first.
    ///
    /// # Panics
    /// If the interpreter has no such step, for then the engine is wrong.
    pub(crate) fn replay(job: &Job, states: &[State]) -> Result<Self, Fault> {
        let interpreter = Interpreter::new(job.model);
        let step = |pair: &[State]| {
            rewnet_limits::poll();
            let mut steps = interpreter.steps(&pair[0])?.into_iter();
            let step = steps.find(|step| step.result.as_ref() == Ok(&pair[1]));
            Ok(step.expect("the interpreter takes each step that the engine does"))
        };
        let steps = states.windows(2).map(step).collect::<Result<_, Fault>>()?;
        Ok(Self { steps, ..Self::at(states[0].clone()) })
    }

    /// The run that goes on with the first ill-defined step of its last state.
    pub(crate) fn with_ill_defined_step(mut self, job: &Job) -> Result<Self, Fault> {
        let steps = Interpreter::new(job.model).steps(self.last_state())?;
        let step = steps.into_iter().find(|step| step.result.is_err());
        self.steps.push(step.expect("the interpreter agrees that a step is ill-defined"));
        Ok(self)
    }

    /// The state after so many of its steps, which must be well defined.
    pub(crate) fn state_after(&self, steps: usize) -> &State {
        let Some(last) = steps.checked_sub(1) else { return &self.first };
        self.steps[last].result.as_ref().expect("the step is well defined")
    }

    /// Where it ends. Its steps must be well defined.
    pub(crate) fn last_state(&self) -> &State {
        self.state_after(self.steps.len())
    }

    /// As [`Self::lasso`], but where two steps have one successor, it keeps the one that it has.
    pub(crate) fn into_lasso(mut self, job: &Job, mut cycle: usize) -> Result<Self, Fault> {
        if job.symmetry.is_some() {
            let states = (0..=self.steps.len()).map(|steps| self.state_after(steps).clone());
            return Self::lasso(job, states.collect(), cycle);
        }
        while let Some(last) = self.steps.len().checked_sub(1)
            && (1..=last).contains(&cycle)
            && self.steps[cycle - 1].label == self.steps[last].label
            && self.state_after(cycle - 1) == self.state_after(last)
        {
            self.steps.pop();
            cycle -= 1;
        }
        Ok(Self { cycle: Some(cycle), ..self })
    }

    /// The run through these states, whose last is the one at `cycle` again, or is final and at `cycle`.
    pub(crate) fn lasso(
        job: &Job,
        mut states: Vec<State>,
        mut cycle: usize,
    ) -> Result<Self, Fault> {
        if let Some(symmetry) = job.symmetry {
            symmetry.group.close_cycle(&mut states, cycle);
        }
        // The cycle starts as early as it can.
        while cycle > 0 && cycle + 1 < states.len() && states[cycle - 1] == states[states.len() - 2]
        {
            states.pop();
            cycle -= 1;
        }
        Ok(Self { cycle: Some(cycle), ..Self::replay(job, &states)? })
    }
}
