//! How many tokens places get.

use rewnet_encode::Extremes;
use rewnet_model::Place;

use crate::settings::guarded;
use crate::walk::{End, Walk};
use crate::{Ending, Job, Totals};

/// The counts of a run, with the most tokens in its states.
#[derive(Clone, Debug, Default)]
pub struct Tokens {
    /// The counts.
    pub totals: Totals,
    /// Present if the run is complete.
    pub extremes: Option<Extremes>,
    /// What cut the run short.
    pub ending: Ending,
}

/// Explores, and finds the bound of each place and of each of `sums`.
pub fn tokens(job: Job, sums: &[Vec<Place>]) -> Tokens {
    let mut walk = match Walk::new(job, false) {
        Ok(walk) => walk,
        Err(limit) => return Tokens { ending: limit.into(), ..Tokens::default() },
    };
    let (end, search) = (walk.finish(), &walk.search);
    let measure =
        || Ok(search.fold_visited(|gauge, batch| search.space().measure(gauge, sums, batch)));
    let (extremes, end) = match matches!(end, End::Complete).then(|| guarded(measure)).transpose() {
        Ok(gauges) => (gauges.map(Extremes::of), end),
        Err(limit) => (None, End::Limit(limit)),
    };
    Tokens { totals: walk.totals, extremes, ending: Ending::of(walk, end) }
}
