//! The ill-defined step that may end a run.

use std::fmt;

use rewnet_lang::show;
use serde::{Serialize, Serializer};

use crate::model::Model;
use crate::{State, Trace};

/// A reachable step whose result is no state.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct IllDefined {
    /// The rule that takes it.
    pub rule: String,
    /// What is wrong with the result.
    pub cause: String,
    /// A run that ends with it: a shortest one, unless it says otherwise.
    #[serde(flatten, serialize_with = "state_and_steps")]
    pub trace: Trace,
}

pub(crate) fn state_and_steps<S: Serializer>(
    trace: &Trace,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    #[derive(Serialize)]
    struct Keys<'a> {
        state: &'a State,
        trace: &'a Trace,
        #[serde(flatten, serialize_with = "crate::trace::length_caveat")]
        caveat: Option<&'a Trace>,
    }
    Keys { state: &trace.last, trace, caveat: Some(trace) }.serialize(serializer)
}

impl IllDefined {
    /// The step that ended a run, if one did.
    pub(crate) fn of(model: &Model, ending: &rewnet_analysis::Ending) -> Option<Self> {
        let model = &model.0.model;
        let trace = ending.ill_defined.as_ref()?;
        let cause = show::ill_defined(model, trace.steps.last()?.result.as_ref().err()?);
        let trace = Trace::new(model, trace);
        Some(Self { rule: trace.steps.last()?.name.clone(), cause, trace })
    }
}

impl fmt::Display for IllDefined {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "ill-defined: after rule {}, {}\n{}", self.rule, self.cause, self.trace)
    }
}
