//! Where a space puts the successors of a batch.

use crate::batch::{Arrival, Batch, BatchRows, UNKNOWN_ARRIVAL};
use crate::form::RegionId;

/// Where some steps lead, and by what.
#[derive(Clone, Copy, Debug)]
pub struct Edge {
    /// The region of the successors.
    pub target: RegionId,
    /// What takes the steps, as the space numbers it.
    pub label: u32,
}

/// Implemented by the sinks of this crate alone, since it is not exported.
pub trait Sealed {}

/// Takes the successors of a batch into the visited sets.
///
/// Only the search has sinks, because only it can answer a misfit: it changes the encoding, and
/// expands the batch again. Whatever else wants edges must get them from the space itself.
pub trait Sink: Sealed {
    /// Each selected state has a successor whose key is the state's key plus `delta`: pairs of a
    /// word's index and a wrapping addend, at most one for each word. Those that are new get the
    /// `arrival`.
    fn shift(
        &mut self,
        batch: &Batch,
        edge: Edge,
        selected: &[u64],
        delta: &[(usize, u64)],
        arrival: Arrival,
    );

    /// The state at each of the positions `sources` has the successor with the next of `keys`.
    fn states(&mut self, batch: &Batch, edge: Edge, sources: &[usize], keys: &[u64]);

    /// Some successor has no key in the region's present encoding.
    fn misfit(&mut self, target: RegionId);
}

/// Gives a sink the states of a batch themselves, rather than their successors.
pub fn insert_batch(batch: &Batch, sink: &mut impl Sink) {
    let edge = Edge { target: batch.region, label: 0 };
    match batch.rows {
        BatchRows::Keys(keys) => sink.states(batch, edge, &[], keys.words),
        BatchRows::Lanes { lanes, .. } => sink.shift(batch, edge, lanes, &[], UNKNOWN_ARRIVAL),
    }
}
