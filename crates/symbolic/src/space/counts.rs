//! The counts of a set of states.

use std::collections::{BTreeMap, BTreeSet};

use rewnet_model::{Bag, Formula, Natural, Place};

use super::{Space, States};
use crate::problem::Stop;

/// What the states of a set come to, besides their number.
#[derive(Clone, Debug, Default)]
pub struct Counts {
    /// The well-defined steps from them.
    pub edges: Natural,
    /// The edges that the interpreter found.
    pub interpreted: Natural,
    /// The states with no well-defined step.
    pub finals: Natural,
    /// The states where no transition is enabled.
    pub dead: Natural,
    /// The pairs of a state and a rule that gives an ill-defined result there.
    pub skipped: Natural,
}

/// The most tokens that some states have.
pub struct Extremes {
    /// The greatest count of each place.
    pub counts: Bag,
    /// The most tokens in one marking.
    pub total: u64,
    /// The most tokens in each set of places that was asked for.
    pub sums: Vec<u64>,
}

impl Space<'_> {
    /// How many states a set has.
    pub fn count(&mut self, states: &States) -> Natural {
        states.iter().map(|(_, markings)| self.diagrams.census(markings).markings()).sum()
    }

    /// The distinct nets among some states, whatever the positions of strategies.
    pub fn count_nets(&self, states: &States) -> u64 {
        let nets = states.iter().map(|(net, _)| self.moves.nets.without_positions(net));
        BTreeSet::from_iter(nets).len() as u64
    }

    /// The edges from some states, and the ill-defined steps. The other counts are left at zero.
    pub fn count_steps(&mut self, states: &States) -> Result<Counts, Stop> {
        let mut counts = Counts::default();
        for (net, markings) in states.iter() {
            let compiled = self.compiled(net);
            let steps = compiled.moves.firings.iter().chain(&compiled.moves.rewrites);
            let guards: Vec<_> = steps.map(|step| step.guard).collect();
            counts.edges += self.diagrams.count_meeting(markings, &guards)?;
            counts.skipped += self.diagrams.count_meeting(markings, &compiled.moves.ill_defined)?;
            for application in self.interpret(net, markings)? {
                counts.interpreted += application.successors.len();
                counts.skipped += application.ill_defined;
            }
        }
        counts.edges += &counts.interpreted;
        Ok(counts)
    }

    /// All the counts of some states.
    pub fn count_all(&mut self, states: &States) -> Result<Counts, Stop> {
        let mut counts = self.count_steps(states)?;
        for (net, markings) in states.iter() {
            let compiled = self.compiled(net);
            let guards = compiled.moves.firings.iter().map(|firing| firing.guard);
            let is_dead = compiled.moves.dead.unwrap_or_else(|| !self.terms.any(guards));
            let dead = self.diagrams.select(markings, is_dead)?;
            let finals = self.satisfying_in(net, &dead, &Formula::Final, true)?;
            counts.dead += self.diagrams.census(&dead).markings();
            counts.finals += self.diagrams.census(&finals).markings();
        }
        Ok(counts)
    }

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
}
