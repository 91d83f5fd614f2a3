//! The run that shows that a goal can be met.

use rewnet_markov::StrongComponents;

use super::eventualities::Itinerary;
use super::product::{Edge, FIRST, Product};
use super::refinement::Accepting;
use super::tally::{Strength, Tally};
use crate::Trace;
use crate::check::bits::Bits;
use crate::check::route::Route;
use crate::limit::Abort;

/// The knowledge that some path meets the goal's eventualities, and then comes to an end node.
pub struct Witness<'a> {
    product: &'a Product<'a>,
    is_end: &'a dyn Fn(u32) -> bool,
    /// With the eventualities, if there are any.
    itinerary: Option<(Itinerary<'a>, Bits)>,
}

impl<'a> Witness<'a> {
    pub fn find(
        product: &'a Product<'a>,
        components: &StrongComponents,
        is_end: &'a dyn Fn(u32) -> bool,
    ) -> Option<Self> {
        if product.goal.eventualities.is_empty() {
            let has_end = (0..product.nodes() as u32).any(is_end);
            return has_end.then_some(Self { product, is_end, itinerary: None });
        }
        let mut pending = product.goal.marks.none();
        product.goal.eventualities.iter().for_each(|&mark| _ = pending.insert(mark));
        let mut itinerary = Itinerary::new(product, components, is_end);
        let is_possible = itinerary.can_meet(FIRST, pending.clone());
        is_possible.then_some(Self { product, is_end, itinerary: Some((itinerary, pending)) })
    }

    /// Goes to the nearest eventuality that leaves the others possible, again and again, and then to
    /// the nearest end.
    fn route(self) -> Result<Route<'a, Product<'a>>, Abort> {
        let Self { product, is_end, itinerary } = self;
        let mut route = Route::new(product.graph, product, FIRST);
        if let Some((mut itinerary, mut pending)) = itinerary {
            while pending.count() > 0 {
                for edge in route.approach(|_| true, |edge| itinerary.gains_by(edge, &pending))? {
                    pending.subtract(&product.colour(edge).marks);
                }
            }
        }
        if !is_end(route.last) {
            route.approach(|_| true, |edge| is_end(edge.step.target))?;
        }
        Ok(route)
    }

    pub fn prefix(self) -> Result<Trace, Abort> {
        Ok(self.route()?.trace)
    }

    /// The ends must be the accepting nodes. The cycle always goes to the nearest edge that it still
    /// lacks, and back to its start if there is none.
    pub fn lasso(
        self,
        accepting: &Accepting,
        strengths: &[Option<Strength>],
    ) -> Result<Trace, Abort> {
        let product = self.product;
        let mut route = self.route()?;
        let (start, cycle) = (route.last, route.trace.steps.len());
        let part = accepting.part_of(start).expect("the route ends at an accepting node");
        let is_allowed = |edge: Edge| {
            accepting.are_in_one_part(start, edge.step.target)
                && !product.colour(edge).marks.meets(&part.banned)
        };
        let mut tally = Tally::new(product, strengths);
        tally.add_node(start);
        loop {
            let mut wanted = product.goal.marks.none();
            product.goal.condition.add_wanted(&tally.marks, &part.marks, &mut wanted);
            let starved: Vec<_> = tally.starved().collect();
            let is_complete = starved.is_empty()
                && wanted.count() == 0
                && tally.put_off.as_ref().is_some_and(Vec::is_empty);
            let is_lacking = |edge: Edge| {
                let colour = product.colour(edge);
                let is_met = |until| colour.put_off.binary_search(until).is_err();
                // Weak fairness is also kept by a state where the step is not possible.
                let is_let_off = |&(label, strength): &(u32, Strength)| {
                    strength == Strength::Weak && !product.is_possible(edge.step.target, label)
                };
                colour.marks.meets(&wanted)
                    || tally.put_off.as_ref().is_none_or(|put_off| put_off.iter().any(is_met))
                    || tally.broken(edge.step.label).is_some()
                    || starved.iter().any(is_let_off)
            };
            let way = match is_complete {
                true if route.last == start => break,
                true => route.approach(is_allowed, |edge| edge.step.target == start)?,
                false => route.approach(is_allowed, is_lacking)?,
            };
            for edge in way {
                tally.add_edge(edge);
                tally.add_node(edge.step.target);
            }
        }
        Ok(route.trace.into_lasso(&product.graph.job, cycle)?)
    }
}
