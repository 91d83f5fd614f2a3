//! The questions that any engine answers, and the engine that answers them state by state.

use rewnet_model::{Claim, Natural, Place};

use crate::check::{self, Checked};
use crate::explore::{self, Exploration};
use crate::measure::{self, MeasureQuery, Measured};
use crate::search::{self, Query, Receiver, Searched};
use crate::tokens::{self, Tokens};
use crate::{InputError, Job};

/// A way to answer questions about the reachable states.
///
/// An answer that a limit cuts short is still an answer, and its `ending` says so. An engine that
/// cannot do what a job asks for gives [`InputError::Refused`].
pub trait Engine: Copy + Send + Sync + 'static {
    /// What it counts states and edges with. One that does not list them can pass 64 bits.
    type Count: Into<Natural> + Send;

    /// What it gives distances in. One that does not search by distance may not know them.
    type Depth: Into<Option<u64>> + Copy + Send;

    /// Whether it lists the states, as the Markov chain of a model needs.
    const LISTS_STATES: bool;

    /// Counts the reachable states.
    fn explore(&self, job: Job) -> Result<Exploration<Self::Count, Self::Depth>, InputError>;

    /// As [`Self::explore`], and finds the parts of the model that no state uses.
    fn cover(&self, job: Job) -> Result<Exploration<Self::Count, Self::Depth>, InputError>;

    /// Finds the values of measures.
    fn measure(
        &self,
        job: Job,
        query: &MeasureQuery,
    ) -> Result<Measured<Self::Count, Self::Depth>, InputError>;

    /// Hands each solution of a query to `receiver` as soon as it is sure, until there are enough.
    fn search(
        &self,
        job: Job,
        query: &Query,
        receiver: &mut Receiver<Self::Depth>,
    ) -> Result<Searched<Self::Count>, InputError>;

    /// Whether [`Self::check`] takes a claim.
    fn can_check(&self, _: &Claim) -> bool {
        true
    }

    /// Decides claims, and with `traces` shows why.
    fn check(
        &self,
        job: Job,
        claims: &[Claim],
        traces: bool,
    ) -> Result<Checked<Self::Count>, InputError>;

    /// Counts the reachable states, and finds the bound of each place and of each of `sums`.
    fn tokens(&self, job: Job, sums: &[Vec<Place>]) -> Result<Tokens<Self::Count>, InputError>;
}

/// The engine that visits each state, breadth first.
#[derive(Clone, Copy, Debug)]
pub struct Explicit;

impl Engine for Explicit {
    type Count = u64;
    type Depth = u64;
    const LISTS_STATES: bool = true;

    fn explore(&self, job: Job) -> Result<Exploration, InputError> {
        explore::explore(job, false)
    }

    fn cover(&self, job: Job) -> Result<Exploration, InputError> {
        explore::explore(job, true)
    }

    fn measure(&self, job: Job, query: &MeasureQuery) -> Result<Measured, InputError> {
        measure::measure(job, query)
    }

    fn search(
        &self,
        job: Job,
        query: &Query,
        receiver: &mut Receiver,
    ) -> Result<Searched, InputError> {
        search::search(job, query, receiver)
    }

    fn check(&self, job: Job, claims: &[Claim], traces: bool) -> Result<Checked, InputError> {
        check::check(job, claims, traces)
    }

    fn tokens(&self, job: Job, sums: &[Vec<Place>]) -> Result<Tokens, InputError> {
        tokens::tokens(job, sums)
    }
}
