//! Chooses a region's layout and visited set, from its net and from the states that it has so far.
//!
//! A small region gets a *plain* layout, a field for each place, which costs little to make and is
//! often shared. A larger one is worth a *compact* layout, built from what its net conserves.

mod activity;
mod compact;
mod echelon;
mod lanes;
mod plain;
mod recoding;

use std::sync::Arc;

use rewnet_engine::{RegionStates, StoreKind};
use rewnet_model::{Bag, Net, Place};

use activity::Activity;
pub use plain::{first_layout, inherit};
pub use recoding::Recoding;

use crate::gauge::{Extremes, Gauge, Maxima, maxima};
use crate::layout::Layout;
use crate::tuning::Tuning;

/// How often a compact layout is corrected by the states that it misses, before a plain one is used.
const MOST_CORRECTIONS: usize = 8;
/// The bytes for each state up to which a bitmap is chosen over a table, which takes 10 to 16.
const BITMAP_BYTES: u64 = 12;
/// Lanes are so much faster that they may take more.
const LANES_BYTES: u64 = 32;
/// Past so many states, looking for a better visited set costs more than it is likely to gain.
const SETTLED: u64 = 1 << 20;

/// The number of states at which the choice of a visited set is next looked at.
pub fn next_review(reviewed_at: u64) -> u64 {
    4 * reviewed_at
}

/// These maxima, and zero for each further place.
fn with_places(marked: Maxima, places: impl IntoIterator<Item = Place>) -> Maxima {
    maxima(marked.into_iter().chain(places.into_iter().map(|place| (place, 0))))
}

/// One review of a region.
pub struct Fitter<'a, 'c> {
    pub net: &'a Net,
    pub old: &'a Arc<Layout>,
    pub visited: &'a RegionStates<'c>,
    /// Markings that must fit, besides the region's states.
    pub misfits: Vec<Bag>,
    pub tuning: Tuning,
}

impl Fitter<'_, '_> {
    fn recoding(&self, layout: impl Into<Arc<Layout>>, store: StoreKind) -> Recoding {
        Recoding::new(self.old, layout.into(), store, self.tuning.vectors)
    }

    /// The greatest count of each place that has been marked, and markings that stand for the region.
    fn survey(&self) -> (Maxima, Vec<Bag>) {
        let found = self.visited.fold(|(gauge, example): &mut (Gauge, Option<Bag>), batch| {
            gauge.measure(self.old, &[], self.tuning.vectors, batch);
            example.get_or_insert_with(|| self.old.decode(batch.row_keys().words));
        });
        let (gauges, examples): (Vec<_>, Vec<_>) = found.into_iter().unzip();
        let extremes = Extremes::of(gauges);
        let misfits = self.misfits.iter().flat_map(Bag::iter);
        let maxima = maxima(extremes.counts.iter().chain(misfits));
        (
            maxima,
            examples.into_iter().flatten().take(1).chain(self.misfits.iter().cloned()).collect(),
        )
    }

    /// A plain layout that also takes the misfits.
    pub fn widen(&self, has_rules: bool) -> Recoding {
        let (marked, _) = self.survey();
        // All places, so that the nets that follow can share the layout.
        let maxima = with_places(marked, self.net.places());
        let layout = plain::layout(&maxima);
        let store = self.tuning.small_store(layout.words, has_rules);
        self.recoding(layout, store)
    }

    fn compact(&self) -> Recoding {
        let (marked, mut samples) = self.survey();
        let activity = Activity::new(self.net, marked.iter().map(|&(place, _)| place));
        let maxima = with_places(marked, activity.places.iter().copied());
        let conserved = compact::Conserved::new(&activity, &maxima);
        for _ in 0..MOST_CORRECTIONS {
            let recoding = self.recoding(Layout::new(conserved.plan(&samples)), StoreKind::Table);
            let missed = recoding.misses(self.visited);
            if missed.is_empty() {
                return recoding;
            }
            samples.extend(missed);
        }
        self.recoding(plain::layout(&maxima), StoreKind::Table)
    }

    /// The layout and visited set for a region that is not small; `None` to keep those that it has.
    pub fn tune(&self, has_misfit: bool) -> Option<Recoding> {
        let (old_store, states) = (self.visited.form().store, self.visited.states());
        let is_new = has_misfit || matches!(old_store, StoreKind::List { .. });

        let is_settled = match old_store {
            _ if self.tuning.store.is_some() => true,
            StoreKind::Lanes => self.visited.bytes() as u64 <= LANES_BYTES * states,

            _ => states > SETTLED,
        };
        if !is_new && is_settled {
            // Runs get longer as a region grows, so lanes may pay even now: if they take no more memory.
            let may_get_lanes = self.tuning.store.is_none() && old_store != StoreKind::Lanes;
            return may_get_lanes.then(|| {
                self.with_lanes(
                    &self.recoding(self.old.clone(), old_store),
                    self.visited.bytes() as u64,
                )
            })?;
        }
        let mut recoding =
            if is_new { self.compact() } else { self.recoding(self.old.clone(), old_store) };
        if let Some(lanes) = self.with_lanes(&recoding, LANES_BYTES * states) {
            return Some(lanes);
        }
        recoding.store = StoreKind::Bitmap;
        let is_bitmap = match self.tuning.store {
            Some(store) => store != StoreKind::Table,
            None => recoding.bitmap_bytes(self.visited) <= BITMAP_BYTES * states,
        };
        recoding.store = if is_bitmap { StoreKind::Bitmap } else { StoreKind::Table };
        (is_new || recoding.store != old_store).then_some(recoding)
    }

    /// The layout of `scalar`, skewed so that many states of a level share a word, if that pays.
    fn with_lanes(&self, scalar: &Recoding, most_bytes: u64) -> Option<Recoding> {
        let is_forced = self.tuning.store == Some(StoreKind::Lanes);
        if scalar.layout.words > 1
            || scalar.layout.plan.lanes.is_some()
            || self.tuning.store.is_some() && !is_forced
        {
            return None;
        }
        let plan = lanes::keep(self.old, &scalar.layout).or_else(|| {
            let mut level = Vec::new();
            scalar.translate(&self.visited.newest_keys(lanes::MOST_ROWS)?, &mut level);
            lanes::find(self.net, &scalar.layout, &level, is_forced)
        })?;
        let layout = Some(Layout::new(plan)).filter(|layout| layout.words == 1)?;
        let recoding = self.recoding(layout, StoreKind::Lanes);
        let pays = || recoding.bitmap_bytes(self.visited) <= most_bytes;
        (is_forced || pays()).then_some(recoding)
    }
}
