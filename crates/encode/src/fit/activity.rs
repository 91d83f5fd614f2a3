//! The part of a net that may come to life: a place that is never marked needs no bits, and a
//! transition that never fires breaks no invariant.

use rewnet_model::semiflow::Vector;
use rewnet_model::{ArcKind, Arcs, Net, Place};
use rustc_hash::{FxHashMap, FxHashSet};

/// What firings can reach from some marked places. Rules may do more: that is then a misfit.
pub struct Activity<'a> {
    /// The places that may hold tokens, in no order.
    pub places: FxHashSet<Place>,
    /// The transitions that have all their input and read places among them.
    transitions: Vec<&'a Arcs>,
}

impl<'a> Activity<'a> {
    pub fn new(net: &'a Net, marked: impl Iterator<Item = Place>) -> Self {
        let mut activity = Self { places: marked.collect(), transitions: Vec::new() };
        // A transition waits for one empty place at a time.
        let mut waiting = FxHashMap::<Place, Vec<&Arcs>>::default();
        let mut candidates: Vec<&Arcs> = net.entries().iter().map(|(_, arcs)| &**arcs).collect();
        while let Some(arcs) = candidates.pop() {
            let mut needed = arcs[ArcKind::Input].places().chain(arcs[ArcKind::Read].places());
            if let Some(empty) = needed.find(|place| !activity.places.contains(place)) {
                waiting.entry(empty).or_default().push(arcs);
                continue;
            }
            activity.transitions.push(arcs);
            for place in arcs[ArcKind::Output].places() {
                if activity.places.insert(place) {
                    candidates.extend(waiting.remove(&place).unwrap_or_default());
                }
            }
        }
        activity
    }

    /// The distinct effects of the transitions, ascending, over the indices of `places`.
    ///
    /// Resets are left out. They only take tokens, so the bounds that follow from the effects still
    /// hold. One that does break an equation gives a misfit, which the next layout learns from.
    pub fn effects(&self, places: &[Place]) -> Vec<Vector> {
        let indexed = |(place, change)| Some((places.binary_search(&place).ok()?, change));
        let effect = |arcs: &&Arcs| arcs.effect().into_iter().filter_map(indexed).collect();
        let mut effects: Vec<Vector> = self.transitions.iter().map(effect).collect();
        effects.sort_unstable();
        effects.dedup();
        effects
    }
}
