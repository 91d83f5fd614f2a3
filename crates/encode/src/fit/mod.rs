//! Chooses a region's layout and visited set, from its net and from the states that it has so far.
//!
//! A small region gets a *plain* layout, a field for each place, which costs little to make and is
//! often shared. A larger one is worth a *compact* layout, built from what its net conserves.

mod activity;
pub mod common;
mod compact;
mod echelon;
mod lanes;
mod plain;
mod recoding;
mod stencil;

use std::sync::Arc;

use rewnet_engine::{CELL_BYTES, RegionStates, StoreKind};
use rewnet_model::{Bag, Net, Place};

use activity::Activity;
use compact::{Conserved, Room};
pub use plain::{first_layout, inherit};
pub use recoding::Recoding;

use crate::gauge::{Extremes, Gauge, Maxima, maxima};
use crate::layout::{Layout, Plan};
use crate::ownership::with_whole_pages;
use crate::tuning::Tuning;

/// How often a compact layout is corrected by the states that it misses, before a plain one is
/// used.
const MOST_CORRECTIONS: usize = 8;
/// The bytes for each state up to which a bitmap is chosen over a table, which takes 10 to 16.
const BITMAP_BYTES: u64 = 12;
/// Another stencil is worth a recoding if it leaves this share of the cells.
const BETTER_STENCIL: f64 = 0.7;
/// Lanes are so much faster that they may take more.
const LANES_BYTES: u64 = 32;

/// These maxima, and zero for each further place.
fn with_places(marked: Maxima, places: impl IntoIterator<Item = Place>) -> Maxima {
    maxima(marked.into_iter().chain(places.into_iter().map(|place| (place, 0))))
}

/// A table or a bitmap, whichever suits a layout.
struct BestSet {
    recoding: Recoding,
    /// About how many cells the best bitmap would have.
    cells: f64,
}

/// One review of a region.
pub struct Fitter<'a, 'c> {
    pub net: &'a Net,
    pub old: &'a Arc<Layout>,
    pub visited: &'a RegionStates<'c>,
    /// Markings that must fit, besides the region's states.
    pub misfits: Vec<Bag>,
    /// Whether fields may be cut to the counts seen, at the risk of more misfits.
    pub may_be_tight: bool,
    /// Those that pick each state's owner, if the region is spread over a cluster.
    pub owner_weights: &'a [(Place, u64)],
    pub tuning: Tuning,
}

impl<'a, 'c> Fitter<'a, 'c> {
    fn recoding(&self, layout: impl Into<Arc<Layout>>, store: StoreKind) -> Recoding {
        Recoding::new(self.old, layout.into(), store, self.tuning.vectors)
    }

    /// The greatest count of each place that has been marked, and markings that stand for the
    /// region.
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
    pub fn widen(&self, store: StoreKind) -> Recoding {
        let (marked, _) = self.survey();
        // All places, so that the nets that follow can share the layout.
        self.recoding(plain::layout(&with_places(marked, self.net.places())), store)
    }

    fn compact(&self) -> Recoding {
        let (marked, mut samples) = self.survey();
        let activity = Activity::new(self.net, marked.iter().map(|&(place, _)| place));
        let maxima = with_places(marked, activity.places.iter().copied());
        let places: Vec<_> = maxima.iter().map(|&(place, _)| place).collect();
        let conserved = Conserved::new(activity.effects(&places), &maxima);
        let rooms: &[_] = if self.may_be_tight {
            &[Room::Ample, Room::ForCounters, Room::None]
        } else {
            &[Room::Ample]
        };
        for _ in 0..MOST_CORRECTIONS {
            let recoding = self.recoding(conserved.narrowest(&samples, rooms), StoreKind::Table);
            let missed = recoding.misses(self.visited);
            if missed.is_empty() {
                return recoding;
            }
            samples.extend(missed);
        }
        self.recoding(plain::layout(&maxima), StoreKind::Table)
    }

    /// A compact layout, with the visited set that suits it.
    pub fn own_layout(&self) -> Recoding {
        self.with_best_set(self.compact())
    }

    /// The family's layout, with the visited set that suits it.
    pub fn join(&self, common: Arc<Layout>) -> Recoding {
        self.with_table_or_bitmap(self.recoding(common, StoreKind::Table)).recoding
    }

    /// A layout of its own for a region that shares one, if it is large, and that has fewer words
    /// or has lanes.
    pub fn leave_if_it_pays(&self) -> Option<Recoding> {
        let states = self.visited.states();
        if states < self.tuning.least_for_own_layout(self.old.words) {
            return None;
        }
        if self.old.words > 1 {
            return self.narrower_layout();
        }
        self.lanes_plan(self.old)?;
        self.with_lanes(&self.compact().layout, LANES_BYTES * states)
    }

    /// A layout of fewer words, if the states that have come since the last one allow that.
    pub fn narrower_layout(&self) -> Option<Recoding> {
        let compact = (self.old.words > 1 && self.may_be_tight).then(|| self.compact())?;
        (compact.layout.words < self.old.words).then(|| self.with_best_set(compact))
    }

    /// The present layout with another visited set, if that suits it better, but not lanes.
    pub fn other_set(&self) -> Option<Recoding> {
        let unchanged = self.recoding(self.old.clone(), StoreKind::Table);
        let BestSet { recoding, cells } = self.with_table_or_bitmap(unchanged);
        let is_better = match self.visited.cells() {
            Some(now) if self.tuning.store.is_none() => match recoding.store {
                StoreKind::Bitmap => cells < BETTER_STENCIL * now as f64,
                _ => now * CELL_BYTES as u64 > BITMAP_BYTES * self.visited.states(),
            },
            _ => recoding.store != self.visited.form().store,
        };
        is_better.then_some(recoding)
    }

    /// As [`Self::other_set`], but lanes may be given, and are kept while they are small enough.
    pub fn lanes_or_other_set(&self) -> Option<Recoding> {
        if self.visited.form().store == StoreKind::Lanes {
            return self.late_lanes();
        }
        self.with_lanes(self.old, LANES_BYTES * self.visited.states()).or_else(|| self.other_set())
    }

    /// For a large region. Runs get longer as it grows, so lanes may pay even now, if they take no
    /// more memory. Lanes that have come to take too much are given up.
    pub fn late_lanes(&self) -> Option<Recoding> {
        let bytes = self.visited.bytes() as u64;
        match self.visited.form().store {
            _ if self.tuning.store.is_some() => None,
            StoreKind::Lanes if bytes <= LANES_BYTES * self.visited.states() => None,
            StoreKind::Lanes => self.other_set(),
            _ => self.with_lanes(self.old, bytes),
        }
    }

    fn with_best_set(&self, scalar: Recoding) -> Recoding {
        self.with_lanes(&scalar.layout, LANES_BYTES * self.visited.states())
            .unwrap_or_else(|| self.with_table_or_bitmap(scalar).recoding)
    }

    fn with_table_or_bitmap(&self, mut recoding: Recoding) -> BestSet {
        let states = self.visited.states();
        recoding.store = StoreKind::Bitmap;
        let cells = if states >= self.tuning.least_for_stencil() {
            let stencil::Choice { stencil, cells_per_state } = self.best_stencil(&recoding);
            recoding.stencil = Some(Arc::new(stencil));
            cells_per_state * states as f64
        } else {
            recoding.bitmap_bytes(self.visited) as f64 / CELL_BYTES as f64
        };
        let is_bitmap = match self.tuning.store {
            Some(store) => store != StoreKind::Table,
            None => cells * CELL_BYTES as f64 <= (BITMAP_BYTES * states) as f64,
        };
        if !is_bitmap {
            recoding.store = StoreKind::Table;
            recoding.stencil = None;
        }
        BestSet { recoding, cells }
    }

    /// In a new layout: the keys of some states, and a test of which keys have been visited. The
    /// test may err on words that are no key.
    fn neighbourhood(
        &self,
        recoding: &Recoding,
    ) -> (Vec<u64>, impl Fn(&[u64]) -> Vec<bool> + use<'_, 'a, 'c>) {
        let (wanted, mut samples) = (stencil::samples_of(self.visited.states()), Vec::new());
        recoding.translate(&self.visited.sample(wanted), &mut samples);
        let back = Recoding::new(
            &recoding.layout,
            self.old.clone(),
            StoreKind::Table,
            self.tuning.vectors,
        );
        (samples, move |keys: &[u64]| self.visited.contains_each(&back.translate_anyhow(keys)))
    }

    fn best_stencil(&self, recoding: &Recoding) -> stencil::Choice {
        let layout = &recoding.layout;
        let (samples, are_visited) = self.neighbourhood(recoding);
        let places = &layout.plan.places;
        let effects = Activity::new(self.net, places.iter().copied()).effects(places);
        stencil::find(layout, &effects, samples, self.visited.states() as usize / 2, are_visited)
    }

    /// The plan of `scalar`, skewed so that many states of a level share a word, if there is one.
    fn lanes_plan(&self, scalar: &Arc<Layout>) -> Option<Plan> {
        let is_forced = self.tuning.store == Some(StoreKind::Lanes);
        if scalar.words > 1
            || scalar.plan.lanes.is_some()
            || self.tuning.store.is_some() && !is_forced
        {
            return None;
        }
        lanes::keep(self.old, scalar).or_else(|| {
            let is_worth_a_look = self.visited.states() >= self.tuning.small_region.into()
                && lanes::has_wide_count(scalar);
            if !is_forced && !is_worth_a_look {
                return None;
            }
            let (old_keys, mut level) = (self.visited.newest_keys(lanes::MOST_ROWS)?, Vec::new());
            self.recoding(scalar.clone(), StoreKind::Table).translate(&old_keys, &mut level);
            lanes::find(self.net, scalar, &level, is_forced)
        })
    }

    /// The layout `scalar` with lanes, if they pay and take at most so much memory.
    fn with_lanes(&self, scalar: &Arc<Layout>, most_bytes: u64) -> Option<Recoding> {
        let layout =
            Some(Layout::new(self.lanes_plan(scalar)?)).filter(|layout| layout.words == 1)?;
        let mut recoding = self.recoding(layout, StoreKind::Lanes);
        let reordered = if self.owner_weights.is_empty() {
            let (samples, are_visited) = self.neighbourhood(&recoding);
            lanes::with_fuller_pages(&recoding.layout, &samples, are_visited)
        } else {
            Some(with_whole_pages(&recoding.layout, self.owner_weights))
        };
        if let Some(plan) = reordered {
            recoding = self.recoding(Layout::new(plan), StoreKind::Lanes);
        }
        let pays = || recoding.bitmap_bytes(self.visited) <= most_bytes;
        (self.tuning.store == Some(StoreKind::Lanes) || pays()).then_some(recoding)
    }
}
