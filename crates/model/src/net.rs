//! Nets, their normal form, and the firing rule.

use std::collections::BTreeSet;
use std::ops::Index;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::{Bag, Count, Fault, Place, Positions, Tran};

/// How an arc joins a place to a transition.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum ArcKind {
    /// Needs its weight in tokens, and takes them.
    Input,
    /// Gives its weight in tokens.
    Output,
    /// Needs fewer tokens than its weight.
    Inhibitor,
    /// Needs its weight in tokens, and takes none.
    Read,
    /// Empties the place, after the inputs are taken and before the outputs are given.
    Reset,
}

impl ArcKind {
    /// Every kind, in the order of the bags of [`Arcs`].
    pub const ALL: [Self; 5] =
        [Self::Input, Self::Output, Self::Inhibitor, Self::Read, Self::Reset];

    /// The word for it in a model, and in what we write.
    pub fn name(self) -> &'static str {
        match self {
            Self::Input => "input",
            Self::Output => "output",
            Self::Inhibitor => "inhibitor",
            Self::Read => "read",
            Self::Reset => "reset",
        }
    }
}

/// The arcs of one transition, a bag for each [`ArcKind`], and its priority.
///
/// The priority belongs to the transition: arcs that are a [`Value`](crate::Value) have none.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Arcs {
    bags: [Bag; 5],
    priority: Priority,
}

/// Of the enabled transitions, only those of the highest priority fire. The lowest is zero.
pub type Priority = u32;

/// How one place keeps a transition from firing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Obstacle {
    /// So many tokens are missing.
    Lack(Count),
    /// It holds so many tokens, which inhibit the transition.
    Inhibitor(Count),
    /// The firing would leave it above its capacity.
    Capacity,
}

impl Index<ArcKind> for Arcs {
    type Output = Bag;

    fn index(&self, kind: ArcKind) -> &Bag {
        &self.bags[kind as usize]
    }
}

impl Arcs {
    /// Arcs from their bags, in the order of [`ArcKind::ALL`].
    pub fn new(mut bags: [Bag; 5]) -> Self {
        // A reset arc has no weight. All get weight 1, so that equal arcs compare equal.
        let reset = &mut bags[ArcKind::Reset as usize];
        *reset = Bag::from_sorted(reset.places().map(|place| (place, 1)));
        Self { bags, priority: 0 }
    }

    /// The bags, in the order of [`ArcKind::ALL`].
    pub fn bags(&self) -> &[Bag; 5] {
        &self.bags
    }

    /// The priority of the transition.
    pub fn priority(&self) -> Priority {
        self.priority
    }

    /// These arcs, for a transition of this priority.
    pub fn with_priority(self: &Arc<Self>, priority: Priority) -> Arc<Self> {
        if self.priority == priority {
            return self.clone();
        }
        Arc::new(Self { bags: self.bags.clone(), priority })
    }

    /// These arcs with one bag replaced.
    pub fn with(&self, kind: ArcKind, bag: Bag) -> Self {
        let mut bags = self.bags.clone();
        bags[kind as usize] = bag;
        Self { priority: self.priority, ..Self::new(bags) }
    }

    /// These arcs less those of one place.
    pub fn without(&self, place: Place) -> Self {
        Self { bags: self.bags.each_ref().map(|bag| bag.with(place, 0)), ..*self }
    }

    /// The place of each arc; a place with several arcs comes several times.
    pub fn places(&self) -> impl Iterator<Item = Place> + '_ {
        self.bags.iter().flat_map(Bag::places)
    }

    /// Whether some arc joins the place.
    pub fn touches(&self, place: Place) -> bool {
        self.bags.iter().any(|bag| bag.get(place) > 0)
    }

    /// Outputs less inputs, for each place where they differ, ascending. Resets are not included.
    pub fn effect(&self) -> Vec<(Place, i64)> {
        let input = &self[ArcKind::Input];
        let output = &self[ArcKind::Output];
        let mut places: Vec<_> = input.places().chain(output.places()).collect();
        places.sort_unstable();
        places.dedup();
        let change = |place| (place, i64::from(output.get(place)) - i64::from(input.get(place)));
        places.into_iter().map(change).filter(|&(_, change)| change != 0).collect()
    }

    /// Whether the transition is enabled, whatever its priority. Capacities are checked only in
    /// its output places.
    pub fn is_enabled(&self, marking: &Bag, capacities: &Bag) -> bool {
        let has_room = |(place, given)| self.has_room(place, given, marking, capacities);
        self[ArcKind::Input].is_within(marking)
            && self[ArcKind::Read].is_within(marking)
            && self[ArcKind::Inhibitor].is_above(marking)
            && self[ArcKind::Output].iter().all(has_room)
    }

    /// Whether a place that has the transition's inputs can take so many tokens from it.
    fn has_room(&self, place: Place, given: Count, marking: &Bag, capacities: &Bag) -> bool {
        let kept = match self[ArcKind::Reset].get(place) {
            0 => marking.get(place) - self[ArcKind::Input].get(place),
            _ => 0,
        };
        let capacity = capacities.get(place);
        capacity == 0 || u64::from(kept) + u64::from(given) <= u64::from(capacity)
    }

    /// Each place that keeps the transition from being [enabled](Self::is_enabled), ascending.
    pub fn obstacles(&self, marking: &Bag, capacities: &Bag) -> Vec<(Place, Obstacle)> {
        let obstacle = |place| {
            let weight = |kind: ArcKind| self[kind].get(place);
            let held = marking.get(place);
            let needed = weight(ArcKind::Input).max(weight(ArcKind::Read));
            let given = weight(ArcKind::Output);
            if held < needed {
                Some(Obstacle::Lack(needed - held))
            } else if (1..=held).contains(&weight(ArcKind::Inhibitor)) {
                Some(Obstacle::Inhibitor(held))
            } else {
                let is_full = given > 0 && !self.has_room(place, given, marking, capacities);
                is_full.then_some(Obstacle::Capacity)
            }
        };
        let places = BTreeSet::from_iter(self.places());
        places.into_iter().filter_map(|place| Some((place, obstacle(place)?))).collect()
    }

    /// The marking after a firing.
    pub fn fire(&self, marking: &Bag) -> Result<Bag, Fault> {
        let kept = marking.minus(&self[ArcKind::Input]);
        kept.retain(|place| self[ArcKind::Reset].get(place) == 0).plus(&self[ArcKind::Output])
    }
}

/// Which of the paper's three structural equations hold in a model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct NormalForm {
    /// A transition whose inputs equal its outputs, and that resets nothing, leaves the net.
    pub drop_null: bool,
    /// A transition leaves the net if the tokens that it needs would inhibit it.
    pub drop_dead: bool,
    /// Tokens leave with their place.
    pub drop_isolated: bool,
}

impl NormalForm {
    /// The paper's: null and dead transitions go, and tokens stay.
    pub const PAPER: Self = Self { drop_null: true, drop_dead: true, drop_isolated: false };
    /// Nothing is dropped.
    pub const NONE: Self = Self { drop_null: false, drop_dead: false, drop_isolated: false };

    /// Whether a transition with these arcs stays in a net.
    pub fn keeps(self, arcs: &Arcs) -> bool {
        let input = &arcs[ArcKind::Input];
        let null = *input == arcs[ArcKind::Output] && arcs[ArcKind::Reset].is_empty();
        let dead = !arcs[ArcKind::Inhibitor].is_above(input);
        !(self.drop_null && null || self.drop_dead && dead)
    }
}

/// A transition with its arcs.
pub type Entry = (Tran, Arc<Arcs>);

/// Transitions in ascending order, and the capacities of places.
///
/// A net that a rule is still building may be empty or name a transition twice. A state's never is.
/// A state's net also carries the [`Positions`] of strategies, which no term ever sees.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Net {
    entries: Arc<[Entry]>,
    capacities: Bag,
    positions: Positions,
}

impl Net {
    /// A net of these entries, in any order. The caller applies the [`NormalForm`].
    pub fn new(entries: impl IntoIterator<Item = Entry>, capacities: Bag) -> Self {
        let mut entries: Vec<_> = entries.into_iter().collect();
        entries.sort();
        Self { entries: entries.into(), capacities, positions: Positions::default() }
    }

    /// The net with no transition.
    pub fn empty() -> Self {
        Self::new([], Bag::default())
    }

    /// The transitions with their arcs, ascending by name.
    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    /// The capacity of each place that has one.
    pub fn capacities(&self) -> &Bag {
        &self.capacities
    }

    /// This net with other capacities.
    pub fn with_capacities(&self, capacities: Bag) -> Self {
        Self { entries: self.entries.clone(), capacities, positions: self.positions.clone() }
    }

    /// Where the strategies stand.
    pub fn positions(&self) -> &Positions {
        &self.positions
    }

    /// This net, with the strategies elsewhere.
    pub fn with_positions(self, positions: Positions) -> Self {
        Self { positions, ..self }
    }

    /// The net alone, as terms see it and as nets are counted.
    pub fn without_positions(&self) -> Self {
        self.clone().with_positions(Positions::default())
    }

    /// A transition that the net names twice, if there is one.
    pub fn duplicate(&self) -> Option<Tran> {
        let mut neighbours = self.entries.iter().zip(self.entries.iter().skip(1));
        neighbours.find_map(|((tran, _), (next, _))| (tran == next).then_some(*tran))
    }

    /// The arcs of a transition that the net names exactly once.
    pub fn get(&self, tran: Tran) -> Option<&Arc<Arcs>> {
        let from = self.entries.partition_point(|(name, _)| *name < tran);
        let named = |at: usize| self.entries.get(at).filter(|(name, _)| *name == tran);
        named(from).filter(|_| named(from + 1).is_none()).map(|(_, arcs)| arcs)
    }

    /// This net with a transition replaced, added or, given `None`, removed.
    pub fn with(&self, tran: Tran, arcs: Option<Arc<Arcs>>) -> Self {
        let others = self.entries.iter().filter(|(name, _)| *name != tran).cloned();
        Self::new(others.chain(arcs.map(|arcs| (tran, arcs))), self.capacities.clone())
    }

    /// Whether some arc joins the place.
    pub fn touches(&self, place: Place) -> bool {
        self.entries.iter().any(|(_, arcs)| arcs.touches(place))
    }

    /// The places that some arc joins, ascending.
    pub fn places(&self) -> Vec<Place> {
        let mut places: Vec<_> = self.entries.iter().flat_map(|(_, arcs)| arcs.places()).collect();
        places.sort_unstable();
        places.dedup();
        places
    }
}

/// A net and a marking.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct State {
    /// The net.
    pub net: Net,
    /// The tokens, also those in places that have left the net.
    pub marking: Bag,
}

impl State {
    /// Every place with an arc, a token or a capacity, ascending.
    pub fn places(&self) -> Vec<Place> {
        let mut places = self.net.places();
        places.extend(self.marking.places().chain(self.net.capacities().places()));
        places.sort_unstable();
        places.dedup();
        places
    }

    /// A state in normal form, given a net that is.
    pub fn new(net: Net, marking: Bag, form: NormalForm) -> Self {
        if !form.drop_isolated {
            return Self { net, marking };
        }
        let places = net.places();
        Self { net, marking: marking.retain(|place| places.binary_search(&place).is_ok()) }
    }

    /// The net and the marking alone, as rules see them.
    pub fn without_positions(&self) -> Self {
        Self { net: self.net.without_positions(), marking: self.marking.clone() }
    }

    fn enabled(&self) -> impl Iterator<Item = &Entry> {
        let is_enabled = |(_, arcs): &&Entry| arcs.is_enabled(&self.marking, self.net.capacities());
        self.net.entries().iter().filter(is_enabled)
    }

    /// The transitions that can fire: the enabled ones of the highest priority.
    pub fn firable(&self) -> Vec<&Entry> {
        let mut enabled: Vec<_> = self.enabled().collect();
        let highest = enabled.iter().map(|(_, arcs)| arcs.priority).max();
        enabled.retain(|(_, arcs)| Some(arcs.priority) == highest);
        enabled
    }

    /// Whether no transition can fire.
    pub fn is_dead(&self) -> bool {
        self.enabled().next().is_none()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Name, Symbols};

    #[test]
    fn a_place_is_an_obstacle_just_if_its_arcs_alone_would_disable_the_transition() {
        let mut symbols = Symbols::default();
        let places = ["a", "b", "c"].map(|name| Place(Name::plain(symbols.intern(name))));
        let mut random = fastrand::Rng::with_seed(20);
        let mut bag = || {
            let mut count = || if random.bool() { random.u8(..4).into() } else { 0 };
            Bag::sum(places.map(|place| (place, count()))).unwrap()
        };
        let (mut enabled, mut full) = (0, 0);
        for _ in 0..5000 {
            let arcs = Arcs::new(ArcKind::ALL.map(|_| bag()));
            let (marking, capacities) = (bag(), bag());
            let obstacles = arcs.obstacles(&marking, &capacities);
            assert_eq!(obstacles.is_empty(), arcs.is_enabled(&marking, &capacities), "{arcs:?}");
            for place in places {
                let own = arcs.bags().each_ref().map(|bag| bag.retain(|other| other == place));
                let is_obstacle = obstacles.iter().any(|&(other, _)| other == place);
                assert_eq!(is_obstacle, !Arcs::new(own).is_enabled(&marking, &capacities));
            }
            enabled += usize::from(obstacles.is_empty());
            full += usize::from(matches!(obstacles[..], [(_, Obstacle::Capacity)]));
        }
        assert!(enabled > 100 && full > 10, "{enabled} {full}");
    }
}
