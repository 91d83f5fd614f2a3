//! How a run ended.

use rewnet_model::State;

use crate::backtrack::trace_to;
use crate::limit::{Abort, stoppable, try_with_last_effort};
use crate::walk::{End, Walk};
use crate::{InputError, Job, Limit, Trace};

/// About what a step of a trace takes, once its names are spelt out.
const SPELT_STEP_BYTES: u64 = 512;
/// A shorter trace is given however little memory is left.
const SHORT_TRACE_STEPS: u64 = 1024;

/// What cut a run short, if anything did.
#[derive(Clone, Debug, Default)]
pub struct Ending {
    /// A limit.
    pub limit: Option<Limit>,
    /// A run that ends in an ill-defined step; with a limit too, just that step.
    pub ill_defined: Option<Trace>,
}

impl From<Limit> for Ending {
    fn from(limit: Limit) -> Self {
        Self { limit: Some(limit), ill_defined: None }
    }
}

impl Ending {
    /// Whether nothing cut the run short.
    pub fn is_complete(&self) -> bool {
        self.limit.is_none() && self.ill_defined.is_none()
    }

    /// Closes a walk, and explains its end. It fails for an end that leaves no answer.
    pub(crate) fn of(walk: Walk, end: End) -> Result<Self, Abort> {
        let job = walk.job;
        let depth = walk.totals.depth;
        walk.close();
        match end {
            End::Complete => Ok(Self::default()),
            End::Limit(limit) => Ok(limit.into()),
            End::IllDefined(state) => {
                try_with_last_effort(|| Self::ill_defined(job, state, depth)).or_else(Self::after)
            }
            End::Input(error) => Err(Abort::Input(error)),
            End::Restart => Err(Abort::Restart),
        }
    }

    /// As [`Self::of`], for a walk with no symmetry.
    pub(crate) fn of_plain(walk: Walk, end: End) -> Result<Self, InputError> {
        Self::of(walk, end).or_else(|abort| abort.settle().map(Self::from))
    }

    /// The end of work that was cut short, if that leaves an answer.
    pub(crate) fn after(abort: Abort) -> Result<Self, Abort> {
        abort.into_limit().map(Self::from)
    }

    /// The end at the first ill-defined step of a state at this distance. If a limit leaves no room
    /// for the way there, the trace is that step alone.
    fn ill_defined(job: Job, state: State, depth: u64) -> Result<Self, Abort> {
        let last_step = Trace::at(state.clone()).with_ill_defined_step(&job)?.steps;
        let way_there = stoppable(|| {
            let trace = trace_to(&Walk::for_traces(job, &[], depth)?, state.clone(), depth)?;
            let has_room = depth.saturating_mul(SPELT_STEP_BYTES) <= rewnet_limits::room().resident;
            if has_room || depth < SHORT_TRACE_STEPS {
                Ok(trace)
            } else {
                Err(Limit::Memory.into())
            }
        });
        let (mut trace, limit) = match way_there {
            Ok(trace) => (trace, None),
            Err(abort) => (Trace::at(state), Some(abort.into_limit()?)),
        };
        trace.steps.extend(last_step);
        Ok(Self { limit, ill_defined: Some(trace) })
    }
}
