//! The greatest counts among a region's states.

use bumpalo::Bump;
use rewnet_engine::Census;
use rewnet_model::{Bag, Count};

use crate::Vectors;
use crate::code::{Lowering, Runner};
use crate::layout::Layout;
use crate::terms::Terms;

/// The most tokens that some states have.
#[derive(Clone, Debug, Default)]
pub struct Extremes {
    /// The greatest count of each place.
    pub counts: Bag,
    /// The most tokens in one marking.
    pub total: u64,
    /// One of the markings.
    pub(crate) example: Option<Bag>,
}

impl Extremes {
    pub(crate) fn of(layout: &Layout, census: &Census, vectors: Vectors) -> Self {
        let arena = Bump::new();
        let terms = Terms::new(&arena, layout);
        let mut lowering = Lowering::new(&terms);
        let counts = || (0..layout.plan.places.len()).map(|index| terms.count_at(index));
        let total = terms.sum(counts().map(|count| (count, 1)));
        let columns: Vec<_> = counts().chain([total]).map(|num| lowering.column(num)).collect();
        let code = lowering.finish();
        let found =
            census.fold(|(runner, most, example): &mut (Runner, Vec<u64>, Option<Bag>), batch| {
                runner.vectors = vectors;
                runner.load(&code, batch);
                example.get_or_insert_with(|| layout.decode(batch.keys));
                most.resize(columns.len(), 0);
                for (most, &column) in most.iter_mut().zip(&columns) {
                    *most = vectors.max(runner.values(&code, column)).max(*most);
                }
            });
        let most =
            |at: usize| found.iter().filter_map(|own| own.1.get(at).copied()).max().unwrap_or(0);
        let places = layout.plan.places.iter().enumerate();
        Self {
            counts: Bag::from_sorted(places.map(|(at, &place)| (place, most(at) as Count))),
            total: most(columns.len() - 1),
            example: found.into_iter().find_map(|own| own.2),
        }
    }
}
