//! The faults that leave a model without a Markov chain.

use rewnet_model::{BadRate, Fault, Interpreter, Label, RatedStep};

use crate::{Job, Trace};

/// What is wrong with a step.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ChainFaultCause {
    /// Its rate or weight cannot be used.
    Rate(BadRate),
    /// It is one of some immediate steps that can never end.
    Endless,
}

/// A fault of a model's rates.
#[derive(Clone, Debug)]
pub struct ChainFault {
    /// A run to a state in which the step can be taken.
    pub trace: Trace,
    /// The step.
    pub step: Label,
    /// What is wrong with it.
    pub cause: ChainFaultCause,
}

impl ChainFault {
    /// The first bad rate in the last state of a run, which must have one.
    pub(crate) fn of_rate(job: &Job, trace: Trace) -> Result<Self, Fault> {
        Self::find(job, trace, |step| step.rate.err().map(ChainFaultCause::Rate))
    }

    /// For a run to a vanishing state from which no tangible one can be reached.
    pub(crate) fn endless(job: &Job, trace: Trace) -> Result<Self, Fault> {
        Self::find(job, trace, |_| Some(ChainFaultCause::Endless))
    }

    fn find(
        job: &Job,
        trace: Trace,
        cause_of: impl Fn(&RatedStep) -> Option<ChainFaultCause>,
    ) -> Result<Self, Fault> {
        let steps = Interpreter::new(job.model).rated_steps(trace.last_state())?;
        let (step, cause) = (steps.iter().filter(|rated| rated.step.result.is_ok()))
            .find_map(|rated| Some((rated.step.label, cause_of(rated)?)))
            .expect("the interpreter agrees that there is a fault");
        Ok(Self { trace, step, cause })
    }
}
