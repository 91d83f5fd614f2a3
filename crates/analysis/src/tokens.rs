//! How many tokens places get.

use std::time::Duration;

use rewnet_encode::{Extremes, Gauge};
use rewnet_engine::Batch;
use rewnet_model::{Bag, Place};

use crate::settings::guarded;
use crate::walk::{End, Walk};
use crate::{Ending, Job, Settings, Totals};

/// The most states that are visited again, to see what has grown since.
const MOST_REVISITED: u64 = 1 << 20;
/// How long each of the three parts of that may take, once the run has been stopped.
const REPRIEVE: Duration = Duration::from_millis(150);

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

fn in_kept_levels(walk: &Walk) -> Bag {
    let measure = |gauge: &mut Gauge, batch: &Batch| walk.search.space().measure(gauge, &[], batch);
    Extremes::of(walk.search.fold_levels(0..walk.search.kept_levels(), measure)).counts
}

/// The counts in a walk's last level that exceed all those in the first half of its levels.
pub(crate) fn growing_places(walk: Walk) -> Bag {
    let (job, totals) = (walk.job, walk.totals);
    let last = rewnet_guard::reprieve(REPRIEVE, || in_kept_levels(&walk)).unwrap_or_default();
    walk.close();
    let max_states = Some(MOST_REVISITED.min(totals.states));
    let settings =
        Settings { max_depth: Some(totals.depth / 2), max_states, progress: None, ..job.settings };
    let walk_again = || {
        let mut early = Walk::new(Job { settings, ..job }, true).ok()?;
        early.finish();
        Some(early)
    };
    let early = rewnet_guard::reprieve(REPRIEVE, walk_again).flatten();
    let Some(before) =
        early.and_then(|early| rewnet_guard::reprieve(REPRIEVE, || in_kept_levels(&early)))
    else {
        return Bag::default();
    };
    // A place that has only just got its first token shows no growth.
    last.retain(|place| last.get(place) > before.get(place).max(1))
}
