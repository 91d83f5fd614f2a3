//! What ends a run before it has seen every state.

use std::fmt;

use rewnet_engine::Cause;
use rewnet_lang::show;
use rewnet_model::Fault;

#[cfg(doc)]
use crate::Options;
use crate::{Error, ErrorKind, Model, Trace};

/// Why a run ended before it had seen every state.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Limit {
    /// See [`Options::max_states`].
    States,
    /// See [`Options::max_depth`].
    Depth,
    /// See [`Options::max_memory`].
    Memory,
    /// A step needs a larger number, or more work, than rewnet allows. The text says which.
    Evaluation(String),
    /// See [`Options::timeout`].
    Time,
    /// See [`Options::interrupt_on`].
    Interrupt,
}

impl Limit {
    /// A definition that does not end is a fault of the model, not a limit of the run.
    pub(crate) fn new(
        model: &rewnet_model::Model,
        limit: rewnet_analysis::Limit,
    ) -> Result<Self, Error> {
        use rewnet_analysis::Limit as Inner;
        Ok(match limit {
            Inner::States => Self::States,
            Inner::Depth => Self::Depth,
            Inner::Stopped(Cause::Memory) => Self::Memory,
            Inner::Stopped(Cause::Time) => Self::Time,
            Inner::Stopped(Cause::Interrupt) => Self::Interrupt,
            Inner::Refused(cause) => return Err(Error::new(ErrorKind::Input, cause)),
            Inner::Objection => unreachable!("a run starts again after an objection"),
            Inner::Numbers => {
                Self::Evaluation(format!("a graph has at most {} states", u32::MAX - 1))
            }
            Inner::Fault(ref fault @ (Fault::TooDeep(ref name) | Fault::TooLong(ref name))) => {
                let function = model.functions.iter().find(|function| function.name == *name);
                let origin = function.map_or("", |function| &function.origin);
                return Err(Error::new(ErrorKind::Input, format!("{origin}: {fault}")));
            }
            Inner::Fault(fault) => Self::Evaluation(fault.to_string()),
        })
    }
}

impl fmt::Display for Limit {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(match self {
            Self::States => "the limit on states was reached",
            Self::Depth => "the limit on depth was reached",
            Self::Memory => "the limit on memory was reached",
            Self::Time => "the limit on time was reached",
            Self::Interrupt => "the run was interrupted",
            Self::Evaluation(cause) => cause,
        })
    }
}

/// A reachable step whose result is no state.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct IllDefined {
    /// The rule that takes it.
    pub rule: String,
    /// What is wrong with the result.
    pub cause: String,
    /// A shortest run that ends with it.
    pub trace: Trace,
}

impl IllDefined {
    pub(crate) fn new(model: &rewnet_model::Model, trace: &rewnet_analysis::Trace) -> Option<Self> {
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

impl Model {
    pub(crate) fn ending(
        &self,
        ending: rewnet_analysis::Ending,
    ) -> Result<(Option<Limit>, Option<IllDefined>), Error> {
        let ill_defined =
            ending.ill_defined.and_then(|trace| IllDefined::new(&self.0.model, &trace));
        Ok((ending.limit.map(|limit| Limit::new(&self.0.model, limit)).transpose()?, ill_defined))
    }
}
