//! The faults that leave a model without a Markov chain.

use std::fmt;

use rewnet_analysis::ChainFaultCause;
use rewnet_model::BadRate;
use serde::Serialize;

use crate::trace::kind_and_name;
use crate::{Model, Number, StepKind, Trace};

/// A fault of a model's rates, which leaves it without a Markov chain.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct ChainFault {
    /// The name of the transition or rule.
    pub step: String,
    /// What is wrong with it, as a sentence.
    pub cause: String,
    /// A run to a state in which it can be taken. That of a measure is a shortest one.
    #[serde(flatten, serialize_with = "crate::ill_defined::state_and_steps")]
    pub trace: Trace,
}

impl ChainFault {
    pub(crate) fn new(model: &Model, fault: &rewnet_analysis::ChainFault) -> Self {
        let model = &model.0.model;
        let (kind, name) = kind_and_name(model, fault.step);
        let step = match kind {
            StepKind::Transition => format!("transition `{name}`"),
            StepKind::Rule => format!("rule `{name}`"),
            StepKind::Atomic => format!("an atomic block of strategy `{name}`"),
        };
        let cause = match fault.cause {
            ChainFaultCause::Rate(BadRate::Missing) => format!(
                "{step} is timed and has no rate; give it one, as in `rate {name} = 0.5`, or a \
                 priority above 0"
            ),
            ChainFaultCause::Rate(BadRate::Undefined) => format!("the rate of {step} has no value"),
            ChainFaultCause::Rate(BadRate::Infinite) => format!("the rate of {step} is infinite"),
            ChainFaultCause::Rate(BadRate::NotPositive(rate)) => format!(
                "the rate of {step} is {}, which is not positive; a step that must not be taken \
                 needs an arc or a condition that says so",
                Number::of_real(rate)
            ),
            ChainFaultCause::Endless => {
                format!("immediate steps can never end, so no time passes; {step} is one of them")
            }
        };
        Self { step: name, cause, trace: Trace::new(model, &fault.trace) }
    }
}

impl fmt::Display for ChainFault {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "fault: in the last state of this run, {}\n{}", self.cause, self.trace)
    }
}
