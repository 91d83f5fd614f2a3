//! The greatest counts in a set of states, and the least and the greatest value of a term.

use std::collections::BTreeMap;

use rewnet_model::{Bag, Expr, Place, State, ValueRange};
use rewnet_moves::terms::Interval;
use rewnet_moves::{Num, Piecewise};

use super::{Space, States};
use crate::forest::{EMPTY, Root};
use crate::problem::{Stop, Uncompiled};

/// The most tokens that some states have.
pub struct Extremes {
    /// The greatest count of each place.
    pub counts: Bag,
    /// The most tokens in one marking.
    pub total: u64,
    /// The most tokens in each set of places that was asked for.
    pub sums: Vec<u64>,
}

impl<'b> Space<'b> {
    /// The bound of each place and of each of `sums`, among some states.
    pub fn extremes(&mut self, states: &States, sums: &[Vec<Place>]) -> Extremes {
        let (mut counts, mut total, mut most_of_sums) = (BTreeMap::new(), 0, vec![0; sums.len()]);
        for (_, markings) in states.iter() {
            let census = self.diagrams.census(markings);
            for (place, count) in census.greatest_counts(&self.diagrams) {
                counts.entry(place).and_modify(|most| *most = count.max(*most)).or_insert(count);
            }
            total = census.greatest_sum(&self.diagrams, |_| 1).max(total);
            for (places, most) in sums.iter().zip(&mut most_of_sums) {
                let weight = |place| places.iter().filter(|&&other| other == place).count() as u64;
                *most = census.greatest_sum(&self.diagrams, weight).max(*most);
            }
        }
        Extremes { counts: Bag::from_sorted(counts), total, sums: most_of_sums }
    }

    /// The values of an integer term in some states.
    pub fn range(&mut self, states: &States, term: &Expr) -> Result<ValueRange, Stop> {
        let mut range = ValueRange::default();
        for (net, markings) in states.iter() {
            let net = self.compiled(net).net.clone();
            let value = Piecewise::of(self.problem.model, self.terms, &net, term);
            for (guard, number) in value.pieces {
                let piece = self.diagrams.select(markings, guard)?;
                if piece.node() != EMPTY {
                    let Interval { least, most } = self.interval_in(&piece, number, range)?;
                    range.add(Some(least));
                    range.add(Some(most));
                }
            }
            range.has_undefined |= self.diagrams.select(markings, value.undefined)?.node() != EMPTY;
            for marking in
                self.list_for_interpreter(markings, value.unknown, Uncompiled::Predicate)?
            {
                range.add(self.interpreter.number(&State { net: net.clone(), marking }, term)?);
            }
        }
        Ok(range)
    }

    /// The extremes of a number in some markings, as far as they lie outside what is `known`. Where
    /// they do not, it may give an end of that instead.
    fn interval_in(
        &mut self,
        markings: &Root,
        number: Num<'b>,
        known: ValueRange,
    ) -> Result<Interval, Stop> {
        if number.is_linear() {
            return Ok(self.diagrams.interval_of_sum(markings, number));
        }
        let negated = self.terms.minus(Num::ZERO, number);
        let least = -self.greatest(markings, negated, known.least.and_then(i64::checked_neg))?;
        Ok(Interval::new(least, self.greatest(markings, number, known.greatest)?))
    }

    /// The greatest value of a number in some markings, or `floor` if that is greater. It halves
    /// the interval, and keeps only the markings that are still in the running.
    fn greatest(
        &mut self,
        markings: &Root,
        number: Num<'b>,
        floor: Option<i64>,
    ) -> Result<i64, Stop> {
        let Interval { least, most } = self.terms.interval(number);
        let (mut reached, mut bound) = (floor.map_or(least, |floor| floor.max(least)), most);
        let mut leading = markings.clone();
        // Many nets add nothing to what others have reached, and one test shows that.
        let mut is_first_test = floor.is_some();
        while reached < bound {
            let is_near = std::mem::take(&mut is_first_test);
            let wanted = if is_near { reached + 1 } else { bound - (bound - reached) / 2 };
            let above = self.diagrams.select(&leading, self.terms.at_least(number, wanted))?;
            if above.node() == EMPTY {
                bound = wanted - 1;
            } else {
                (reached, leading) = (wanted, above);
            }
        }
        Ok(reached)
    }
}
