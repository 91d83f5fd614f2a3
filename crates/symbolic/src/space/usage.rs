//! Which places a set of states marks, and which steps it takes.

use std::collections::BTreeSet;

use rewnet_model::{Label, Part, State};
use rewnet_moves::NetId;

use super::{Space, States};
use crate::diagrams::Listing;
use crate::forest::{EMPTY, Root};
use crate::problem::{MOST_INTERPRETED_STATES, Stop, Uncompiled};

impl Space<'_> {
    /// The places and transitions of the nets of some states.
    pub fn parts_of(&mut self, states: &States) -> BTreeSet<Part> {
        let mut parts = BTreeSet::new();
        for (net, _) in states.iter() {
            rewnet_limits::poll();
            let net = &self.compiled(net).net;
            parts.extend(net.entries().iter().flat_map(Part::of_entry));
            parts.extend(net.capacities().places().map(Part::Place));
        }
        parts
    }

    /// Takes each part that one of the states uses out of `sought`.
    pub fn remove_used(
        &mut self,
        states: &States,
        sought: &mut BTreeSet<Part>,
    ) -> Result<(), Stop> {
        for (net, markings) in states.iter() {
            if let Some(Part::Place(_)) = sought.first() {
                let counts = self.diagrams.census(markings).greatest_counts(&self.diagrams);
                for (place, _) in counts.into_iter().filter(|&(_, count)| count > 0) {
                    sought.remove(&Part::Place(place));
                }
            }
            if let Some(Part::Step(_)) = sought.last() {
                self.remove_taken(net, markings, sought)?;
            }
        }
        Ok(())
    }

    fn remove_taken(
        &mut self,
        net: NetId,
        markings: &Root,
        sought: &mut BTreeSet<Part>,
    ) -> Result<(), Stop> {
        let (compiled, model) = (self.compiled(net), self.problem.model);
        let state = |marking| State { net: compiled.net.clone(), marking };
        let has_sought_rule = |label, sought: &BTreeSet<Part>| {
            model.block_with(label, |rule| sought.contains(&rule)).is_some()
        };
        for step in compiled.moves.firings.iter().chain(&compiled.moves.rewrites) {
            let label = self.moves.nets.label(step.label);
            if !sought.contains(&Part::Step(label)) && !has_sought_rule(label, sought) {
                continue;
            }
            let sources = self.diagrams.select(markings, step.guard)?;
            if sources.node() == EMPTY {
                continue;
            }
            sought.remove(&Part::Step(label));
            // Only the interpreter can tell which rules an atomic block applies.
            let (mut sources, mut listed) = (Listing::new(sources), 0);
            while let Label::Rule(block) = label
                && has_sought_rule(label, sought)
                && let Some(marking) = sources.next(&self.diagrams)
            {
                listed += 1;
                if listed > MOST_INTERPRETED_STATES {
                    return Err(Stop::Uncompiled(Uncompiled::Rule(block)));
                }
                self.remove_step(label, &state(marking), sought)?;
            }
        }
        for &(rule, guard) in &compiled.moves.interpreted {
            for marking in self.list_for_interpreter(markings, guard, Uncompiled::Rule(rule))? {
                let state = state(marking);
                for step in
                    self.interpreter.steps(&state)?.iter().filter(|step| step.result.is_ok())
                {
                    self.remove_step(step.label, &state, sought)?;
                }
            }
        }
        Ok(())
    }

    /// Takes out a step from this state and, for an atomic block, the rules that it applies.
    fn remove_step(
        &self,
        label: Label,
        state: &State,
        sought: &mut BTreeSet<Part>,
    ) -> Result<(), Stop> {
        sought.remove(&Part::Step(label));
        if let Some(block) = self.problem.model.block_with(label, |rule| sought.contains(&rule)) {
            for rule in self.interpreter.rules_within(block, state)? {
                sought.remove(&Part::rule(rule));
            }
        }
        Ok(())
    }
}
