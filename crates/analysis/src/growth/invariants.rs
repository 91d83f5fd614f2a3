//! Places that are bounded because no step raises some weighted sum of counts.
//!
//! This only narrows a guess. An invariant of the model holds for whichever changes were seen, so a
//! place that it bounds is always left out. A rule that was not seen may cost a right guess.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use microlp::{ComparisonOp, OptimizationDirection, Problem};
use rewnet_model::{Bag, Net, Place, State};

/// The changes of counts that steps were seen to make.
pub struct Changes {
    /// Each has the places whose count changes, ascending, and by how much.
    changes: BTreeSet<Vec<(Place, i64)>>,
    nets: rustc_hash::FxHashSet<Net>,
}

impl Changes {
    /// Those of a net's transitions.
    pub fn of(net: &Net) -> Self {
        let mut changes = Self { changes: BTreeSet::new(), nets: Default::default() };
        changes.add_net(net);
        changes
    }

    fn add_net(&mut self, net: &Net) {
        if self.nets.insert(net.clone()) {
            // A reset takes at least what the inputs do, so it only lowers a sum further.
            self.changes.extend(net.entries().iter().map(|(_, arcs)| arcs.effect()));
        }
    }

    /// Adds the step of a rule, and the transitions of the net that it leads to.
    pub fn add_rewrite(&mut self, from: &State, to: &State) {
        self.add_net(&from.net);
        self.add_net(&to.net);
        let places = BTreeSet::from_iter(from.marking.places().chain(to.marking.places()));
        let change =
            |place| (place, i64::from(to.marking.get(place)) - i64::from(from.marking.get(place)));
        self.changes.insert(places.into_iter().map(change).filter(|&(_, by)| by != 0).collect());
    }

    /// The counts of the places that no invariant or capacity bounds; none, if that cannot be told
    /// in time.
    pub fn without_bounded(&self, counts: &Bag, time: Duration) -> Bag {
        let has_capacity = |place, net: &Net| net.capacities().get(place) >= counts.get(place);
        let counts = counts.retain(|place| !self.nets.iter().all(|net| has_capacity(place, net)));
        if counts.is_empty() {
            return counts;
        }
        // Weightings that no change raises can be added and scaled, so a single one gives a weight
        // of at least 1 to every place that any of them covers.
        let mut problem = Problem::new(OptimizationDirection::Maximize);
        problem.set_time_limit(time);
        let mut weights = BTreeMap::new();
        let mut weight = |problem: &mut Problem, place| {
            *weights.entry(place).or_insert_with(|| problem.add_var(0.0, (0.0, f64::INFINITY)))
        };
        for change in self.changes.iter().filter(|change| change.iter().any(|&(_, by)| by > 0)) {
            let term = |&(place, by): &(Place, i64)| (weight(&mut problem, place), by as f64);
            let sum: Vec<_> = change.iter().map(term).collect();
            problem.add_constraint(sum, ComparisonOp::Le, 0.0);
        }
        let mut covered = BTreeMap::new();
        for place in counts.places() {
            let (weight, cover) = (weight(&mut problem, place), problem.add_var(1.0, (0.0, 1.0)));
            problem.add_constraint([(cover, 1.0), (weight, -1.0)], ComparisonOp::Le, 0.0);
            covered.insert(place, cover);
        }
        let outcome = problem.solve().ok().filter(|outcome| outcome.is_optimal());
        match outcome.as_ref().and_then(|outcome| outcome.solution()) {
            Some(solution) => counts.retain(|place| solution.var_value(covered[&place]) < 0.5),
            None => Bag::default(),
        }
    }
}
