//! What a `.rwn` file asks of its model. It is read last, as any formula is: against the finished
//! model.

use rewnet_model::{Claim, Measure, StepSet};

use crate::Loaded;
use crate::error::Result;
use crate::source::{Sources, Span};

/// Where the questions are written.
#[derive(Default)]
pub struct Written {
    /// What follows each `property NAME:`.
    pub claims: Vec<Span>,
    /// Each name on a `fair` line.
    pub steps: Vec<Span>,
    /// What follows each `measure NAME:`.
    pub measures: Vec<Span>,
}

/// The same, once it is read.
#[derive(Default)]
pub struct Questions {
    pub claims: Vec<Claim>,
    pub steps: Vec<StepSet>,
    pub measures: Vec<Measure>,
}

pub type ReadQuestions = fn(&Loaded, &Sources, &Written) -> Result<Questions>;
