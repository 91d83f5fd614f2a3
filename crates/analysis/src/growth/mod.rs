//! Which places kept a run from ending: a guess from its levels, and a proof where one is found.

mod invariants;
mod pumps;

use std::time::Duration;

use rewnet_encode::{Extremes, Gauge};
use rewnet_engine::Batch;
use rewnet_limits::reprieve;
use rewnet_model::{Bag, State};

use crate::walk::Walk;
use crate::{Job, Limit, Settings};
use invariants::Changes;
pub use pumps::Pump;
use pumps::PumpSearch;

/// The most states that are visited again, to see what has grown since.
const MOST_REVISITED: u64 = 1 << 20;
/// How long each part of the work may take, once the run has been stopped.
const TIME_AFTER_STOP: Duration = Duration::from_millis(150);
/// How long a part may take otherwise. Only a huge net or a slow rule comes near it.
const MOST_TIME: Duration = Duration::from_secs(1);
/// A last level of up to so many counts is unpacked, and so many of its states are sampled.
const MOST_UNPACKED: u64 = 1 << 16;
const SAMPLES: usize = 16;

/// The places that were growing when a limit ended a run.
#[derive(Clone, Debug, Default)]
pub struct Growth {
    /// A guess: the counts in the last level that exceed all those in the first half of the levels.
    /// Places that an invariant or a capacity bounds are left out.
    pub growing: Bag,
    /// Proofs that places are unbounded. Each adds a place to those before it.
    pub pumps: Vec<Pump>,
}

/// Closes a walk that this limit has ended, and finds what was growing.
pub(crate) fn growth(walk: Walk, limit: &Limit) -> Growth {
    let Walk { job, totals, .. } = walk;
    let last = reprieve(TIME_AFTER_STOP, || {
        // A step that passed a limit of evaluation would take as long again.
        let is_sampled = !job.model.rules.is_empty() && !matches!(limit, Limit::Evaluation(_));
        (greatest_counts(&walk), if is_sampled { last_states(&walk) } else { Vec::new() })
    });
    walk.close();
    let Some((last, samples)) = last else { return Growth::default() };
    let Some(before) = early_counts(job, totals.depth / 2, totals.states) else {
        return Growth::default();
    };
    // A place that has only just got its first token shows no growth.
    let mut suspects = last.retain(|place| last.get(place) > before.get(place).max(1));
    // Without rules every change is known at once, and bounded places need no search.
    let mut changes = Changes::of(&job.first.net);
    if job.model.rules.is_empty() {
        suspects = changes.without_bounded(&suspects, time_to_solve());
    }
    if suspects.is_empty() {
        return Growth::default();
    }
    let mut search = PumpSearch::new(job, &suspects, &mut changes, totals);
    reprieve(TIME_AFTER_STOP, || search.run(&samples));
    let pumps = search.into_pumps();
    let is_proved = |place| pumps.iter().any(|pump| pump.gain.get(place) > 0);
    let mut guessed = suspects.retain(|place| !is_proved(place));
    if !job.model.rules.is_empty() {
        guessed = changes.without_bounded(&guessed, time_to_solve());
    }
    Growth { growing: suspects.retain(|place| is_proved(place) || guessed.get(place) > 0), pumps }
}

/// The solver for invariants cannot poll, so it is given its time beforehand.
fn time_to_solve() -> Duration {
    if rewnet_limits::cause().is_some() { TIME_AFTER_STOP } else { MOST_TIME }
}

/// The greatest count of each place in a walk's kept levels.
fn greatest_counts(walk: &Walk) -> Bag {
    let measure = |gauge: &mut Gauge, batch: &Batch| walk.search.space().measure(gauge, &[], batch);
    Extremes::of(walk.search.fold_levels(0..walk.search.kept_levels(), measure)).counts
}

/// The greatest count of each place up to a distance; `None` if there is no time to find them.
fn early_counts(job: Job, depth: u64, states: u64) -> Option<Bag> {
    let max_depth = Some(depth);
    let max_states = Some(MOST_REVISITED.min(states));
    let settings = Settings { max_depth, max_states, progress: None, ..job.settings };
    let walk_again = || {
        let mut early = Walk::new(Job { settings, ..job }, true).ok()?;
        early.finish();
        Some(early)
    };
    let early = reprieve(TIME_AFTER_STOP, walk_again)??;
    reprieve(TIME_AFTER_STOP, || greatest_counts(&early))
}

/// Some states of the last level, the same in every run, to show the rules that apply only late.
/// None if that level is large.
fn last_states(walk: &Walk) -> Vec<State> {
    let search = &walk.search;
    let space = search.space();
    let last = search.kept_levels().saturating_sub(1)..search.kept_levels();
    let count = |states: &mut u64, batch: &Batch| *states += batch.states();
    let size: u64 = search.fold_levels(last.clone(), count).iter().sum();
    if size * walk.job.first.net.places().len().max(SAMPLES) as u64 > MOST_UNPACKED {
        return Vec::new();
    }
    let unpack = |states: &mut Vec<State>, batch: &Batch| {
        states.extend(batch.positions().map(|position| space.state_at(batch, position)));
    };
    let mut states = search.fold_levels(last, unpack).concat();
    states.sort_unstable();
    let stride = states.len().div_ceil(SAMPLES).max(1);
    states.into_iter().step_by(stride).collect()
}
