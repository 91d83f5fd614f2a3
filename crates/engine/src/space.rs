//! The interface between the engine and whatever it explores.

use std::sync::Arc;

use crate::batch::Batch;
use crate::form::{Form, RegionId};
use crate::region_states::RegionStates;
use crate::sink::Sink;
use crate::stencil::Stencil;

/// What a space observes of the states that it expands.
pub trait Tally: Default + Send {
    /// Adds what was observed of other states. The order of merging must not matter.
    fn merge(&mut self, other: Self);
}

/// A graph of packed states.
pub trait Space: Send + Sync {
    /// The buffers that each worker keeps for [`Space::expand`].
    type Scratch: Default + Send;
    /// What is observed of states.
    type Tally: Tally;
    /// A new encoding for a region.
    type Recoding: Send + Sync;

    /// The present form of a region that has a state.
    fn form(&self, region: RegionId) -> Form;

    /// The present stencil of a region that has a bitmap, unless that is of the lowest bits.
    fn stencil(&self, _region: RegionId) -> Option<Arc<Stencil>> {
        None
    }

    /// As [`Space::stencil`], after a recoding.
    fn new_stencil(&self, _recoding: &Self::Recoding) -> Option<Arc<Stencil>> {
        None
    }

    /// Gives all successors of the batch to `sink`.
    fn expand(
        &self,
        batch: &Batch,
        scratch: &mut Self::Scratch,
        tally: &mut Self::Tally,
        sink: &mut impl Sink,
    );

    /// Comes between any two rounds, with the regions that are due for a review, in any order. A
    /// space that changes several encodings together adds regions: any that `states_of` knows.
    fn before_reviews<'a>(
        &mut self,
        _due: &mut Vec<RegionId>,
        _states_of: impl Fn(RegionId) -> Option<RegionStates<'a>> + Sync,
    ) {
    }

    /// Asked after a misfit, and when a visited set is about to grow, unless the set has got no
    /// state since it was recoded. After a misfit, the answer must be an encoding that fits more;
    /// for a list past its limit, another form.
    fn review(&self, region: RegionId, states: &RegionStates) -> Option<(Form, Self::Recoding)>;

    /// Appends to `new` the key that each of the `old` ones has after the recoding.
    fn translate(&self, recoding: &Self::Recoding, old: &[u64], new: &mut Vec<u64>);

    /// Makes the recoding the region's encoding.
    fn adopt(&mut self, region: RegionId, recoding: Self::Recoding);
}
