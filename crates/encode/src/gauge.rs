//! The greatest counts among some states.

use std::cmp::Reverse;
use std::sync::Arc;

use bumpalo::Bump;
use rewnet_engine::{Batch, batches};
use rewnet_model::{Bag, Count, Place};
use rewnet_moves::Terms;

use crate::code::{Code, ColumnId, Lowering, Runner, Vectors};
use crate::layout::Layout;

/// Places with a count that each is known to reach, ascending.
pub type Maxima = Vec<(Place, Count)>;

/// The greatest count of each place.
pub fn maxima(counts: impl IntoIterator<Item = (Place, Count)>) -> Maxima {
    let mut maxima: Maxima = counts.into_iter().collect();
    maxima.sort_by_key(|&(place, count)| (place, Reverse(count)));
    maxima.dedup_by_key(|&mut (place, _)| place);
    maxima
}

/// The most tokens that some states have.
#[derive(Clone, Debug, Default)]
pub struct Extremes {
    /// The greatest count of each place.
    pub counts: Bag,
    /// The most tokens in one marking.
    pub total: u64,
    /// The most tokens in each set of places that was asked for.
    pub sums: Vec<u64>,
}

impl Extremes {
    /// The extremes over all that the gauges have measured.
    pub fn of(gauges: impl IntoIterator<Item = Gauge>) -> Self {
        let mut all = Self::default();
        for mut gauge in gauges {
            gauge.close();
            all.merge(gauge.closed);
        }
        all
    }

    fn merge(&mut self, other: Self) {
        self.counts = Bag::from_sorted(maxima(self.counts.iter().chain(other.counts.iter())));
        self.total = self.total.max(other.total);
        self.sums.resize(self.sums.len().max(other.sums.len()), 0);
        for (most, other) in self.sums.iter_mut().zip(other.sums) {
            *most = other.max(*most);
        }
    }
}

/// The measuring of one layout's states.
struct Measurement {
    layout: Arc<Layout>,
    code: Code,
    /// For each place, then for all, then for each sum: its column, and the most seen there.
    most: Vec<(ColumnId, u64)>,
}

impl Measurement {
    fn new(layout: &Arc<Layout>, sums: &[Vec<Place>]) -> Self {
        let arena = Bump::new();
        let terms = Terms::new(&arena, layout.markings());
        let mut lowering = Lowering::new(&terms, layout);
        let counts = || (0..layout.plan.places.len()).map(|index| terms.count_at(index));
        let sums = sums
            .iter()
            .map(|places| terms.sum(places.iter().map(|&place| (terms.count(place), 1))));
        let nums = counts().chain([terms.sum(counts().map(|count| (count, 1)))]).chain(sums);
        let most = nums.map(|num| (lowering.column(num), 0)).collect();
        Self { layout: layout.clone(), code: lowering.finish(), most }
    }
}

/// One thread's way to [`Extremes`]: see [`NetSpace::measure`](crate::NetSpace::measure).
#[derive(Default)]
pub struct Gauge {
    measurement: Option<Measurement>,
    /// What was seen in earlier layouts.
    closed: Extremes,
    runner: Runner,
    keys: Vec<u64>,
}

impl Gauge {
    pub(crate) fn measure(
        &mut self,
        layout: &Arc<Layout>,
        sums: &[Vec<Place>],
        vectors: Vectors,
        batch: &Batch,
    ) {
        if self.measurement.as_ref().is_some_and(|open| open.layout != *layout) {
            self.close();
        }
        let Measurement { code, most, .. } =
            self.measurement.get_or_insert_with(|| Measurement::new(layout, sums));
        self.keys.clear();
        batch.push_keys(&mut self.keys);
        self.runner.vectors = vectors;
        for batch in batches(batch.region, batch.width(), &self.keys) {
            self.runner.load(code, &batch);
            for (column, most) in most.iter_mut() {
                *most = vectors.max(self.runner.values(code, *column)).max(*most);
            }
        }
    }

    fn close(&mut self) {
        let Some(Measurement { layout, most, .. }) = self.measurement.take() else { return };
        let mut most = most.into_iter().map(|(_, most)| most);
        let counts =
            layout.plan.places.iter().zip(&mut most).map(|(&place, count)| (place, count as Count));
        let counts = Bag::from_sorted(counts);
        self.closed.merge(Extremes {
            counts,
            total: most.next().unwrap_or(0),
            sums: most.collect(),
        });
    }
}
