//! The counts of a set of states.

use std::collections::BTreeSet;

use rewnet_model::{Formula, Natural};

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
}
