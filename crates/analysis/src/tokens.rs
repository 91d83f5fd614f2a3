//! How many tokens places get.

use rewnet_encode::{Extremes, Gauge};
use rewnet_engine::Batch;
use rewnet_model::{Bag, Place};

use crate::walk::{End, Walk};
use crate::{Ending, Job, Settings, Totals};

/// The most states that are visited again, to see what has grown since.
const MOST_REVISITED: u64 = 1 << 20;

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
    let measure = || search.fold_visited(|gauge, batch| search.space().measure(gauge, sums, batch));
    let extremes = matches!(end, End::Complete).then(|| Extremes::of(measure()));
    Tokens { totals: walk.totals, extremes, ending: Ending::of(walk, end) }
}

fn in_kept_levels(walk: &Walk) -> Bag {
    let measure = |gauge: &mut Gauge, batch: &Batch| walk.search.space().measure(gauge, &[], batch);
    Extremes::of(walk.search.fold_levels(0..walk.search.kept_levels(), measure)).counts
}

/// The counts in a walk's last level that exceed all those in the first half of its levels.
pub(crate) fn growing_places(walk: Walk) -> Bag {
    let (job, depth, last) = (walk.job, walk.totals.depth, in_kept_levels(&walk));
    let max_states = Some(MOST_REVISITED.min(walk.totals.states));
    drop(walk);
    let settings =
        Settings { max_depth: Some(depth / 2), max_states, progress: None, ..job.settings };
    let Ok(mut early) = Walk::new(Job { settings, ..job }, true) else { return Bag::default() };
    early.finish();
    let before = in_kept_levels(&early);
    // A place that has only just got its first token shows no growth.
    last.retain(|place| last.get(place) > before.get(place).max(1))
}
