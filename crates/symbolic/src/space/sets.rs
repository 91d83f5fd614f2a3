//! Sets of states.

use std::collections::BTreeMap;

use rewnet_model::State;
use rewnet_moves::NetId;

use super::Space;
use crate::diagrams::{Halt, Listing};
use crate::forest::{EMPTY, Root};
use crate::problem::Stop;

/// A set of states: for each of some nets, a set of markings that is not empty. It has a meaning
/// only in the [`Space`] that made it.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct States(pub(super) BTreeMap<NetId, Root>);

impl States {
    /// Whether there is no state.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = (NetId, &Root)> {
        self.0.iter().map(|(&net, markings)| (net, markings))
    }

    pub(super) fn of(net: NetId, markings: Root) -> Self {
        Self::from_iter([(net, markings)])
    }
}

impl FromIterator<(NetId, Root)> for States {
    /// No net may come twice.
    fn from_iter<I: IntoIterator<Item = (NetId, Root)>>(sets: I) -> Self {
        Self(sets.into_iter().filter(|(_, markings)| markings.node() != EMPTY).collect())
    }
}

/// The states of a set, one at a time, in an order that is the same in every run.
pub struct StateListing {
    later_nets: States,
    current: Option<(NetId, Listing)>,
}

impl StateListing {
    /// Starts before the first state.
    pub fn new(states: States) -> Self {
        Self { later_nets: states, current: None }
    }

    /// The next state.
    pub fn next(&mut self, space: &mut Space) -> Option<State> {
        loop {
            if let Some((net, listing)) = &mut self.current
                && let Some(marking) = listing.next(&space.diagrams)
            {
                return Some(State { net: space.compiled(*net).net.clone(), marking });
            }
            let (net, markings) = self.later_nets.0.pop_first()?;
            self.current = Some((net, Listing::new(markings)));
        }
    }
}

impl Space<'_> {
    /// The set of one state.
    pub fn only(&mut self, state: &State) -> Result<States, Stop> {
        let (net, markings) = self.singleton(state)?;
        Ok(States::of(net, markings))
    }

    pub(super) fn singleton(&mut self, state: &State) -> Result<(NetId, Root), Stop> {
        if state.marking.iter().any(|(_, count)| count > self.diagrams.relations.most_tokens) {
            return Err(Halt::Overflow.into());
        }
        let new_places = || Stop::NewPlaces(state.net.clone(), state.marking.places().collect());
        let markings = self.diagrams.singleton(&state.marking).ok_or_else(new_places)?;
        Ok((self.moves.nets.id(&state.net), markings))
    }

    /// Whether a set has a state.
    pub fn contains(&mut self, states: &States, state: &State) -> bool {
        let markings = states.0.get(&self.moves.nets.id(&state.net));
        markings.is_some_and(|markings| self.diagrams.contains(markings, &state.marking))
    }

    /// The first state that a [`StateListing`] gives.
    pub fn pick(&mut self, states: &States) -> Option<State> {
        let (net, markings) = states.iter().next()?;
        StateListing::new(States::of(net, markings.clone())).next(self)
    }

    /// Adds markings to those of a net, and tells whether any is new.
    pub(super) fn add(&mut self, states: &mut States, net: NetId, markings: &Root) -> bool {
        let united = match states.0.get(&net) {
            _ if markings.node() == EMPTY => return false,
            Some(known) => self.diagrams.union(known, markings),
            None => markings.clone(),
        };
        states.0.insert(net, united.clone()) != Some(united)
    }

    /// Adds the states of `more`.
    pub fn unite(&mut self, states: &mut States, more: &States) {
        more.iter().for_each(|(net, markings)| _ = self.add(states, net, markings));
    }

    /// The states of both sets.
    pub fn intersection(&mut self, a: &States, b: &States) -> States {
        let (few, many) = if a.0.len() <= b.0.len() { (a, b) } else { (b, a) };
        let common =
            |(net, markings)| Some((net, self.diagrams.intersection(markings, many.0.get(&net)?)));
        few.iter().filter_map(common).collect()
    }

    /// The states of `a` that `b` lacks.
    pub fn difference(&mut self, a: &States, b: &States) -> States {
        let rest = |(net, markings): (NetId, &Root)| match b.0.get(&net) {
            Some(others) => (net, self.diagrams.difference(markings, others)),
            None => (net, markings.clone()),
        };
        a.iter().map(rest).collect()
    }
}
