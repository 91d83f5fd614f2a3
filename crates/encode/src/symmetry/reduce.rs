//! Turns moves into moves to the states that stand for their successors' orbits.
//!
//! The renaming of a target net is known at compile time, and becomes part of the change. So does
//! a swap of two components, with a guard that says when. Anything more is left to [`Sorting`].

use std::collections::BTreeMap;
use std::sync::OnceLock;

use rewnet_engine::{Edge, RegionId};
use rewnet_group::{Chain, Natural, Perm, Point, Sorter};
use rewnet_model::{Bag, Node, Place, State};

use super::{Group, Sorting};
use crate::NetSpace;
use crate::code::{Literal, Lowering};
use crate::moves::Move;
use crate::open::OpenBag;
use crate::terms::{Cond, MAX_MAGNITUDE, Num, Terms};

/// The most swaps that are compiled, each of which doubles some moves, and the most places in each
/// of their components.
const MOST_SWAPS: usize = 3;
const MOST_ROWS: usize = 24;

/// The places of two interchangeable components.
type Swap<'a> = [&'a [Point]; 2];

/// All that a sorter does, if that can be compiled.
fn swaps(sorter: &Sorter) -> Option<Vec<Swap<'_>>> {
    let factors = sorter.columns().filter(|factors| factors.len() <= MOST_SWAPS)?;
    let swaps = factors.into_iter().map(|columns| match columns {
        [first, second] if first.len() <= MOST_ROWS => Some([&**first, second]),
        _ => None,
    });
    swaps.collect()
}

/// What is known of a net's orbit.
pub struct NetOrbit {
    /// The net that stands for it, and a permutation that gives that one; `None` for this one.
    renaming: Option<(RegionId, Perm)>,
    /// For the net that stands for it: how many nets it has, and what the net's own symmetries do.
    own: OnceLock<(Natural, Sorter)>,
}

impl NetSpace<'_> {
    fn net_orbit(&self, group: &Group, region: RegionId) -> &NetOrbit {
        self.nets.get(region).orbit.get_or_init(|| {
            let net = self.net(region);
            let perm = group.image(&net, &Bag::default()).perm;
            let least = self.nets.id(&group.net(&perm, &net));
            Box::new(NetOrbit {
                renaming: (least != region).then_some((least, perm)),
                own: OnceLock::new(),
            })
        })
    }

    /// The net that stands for the orbit of this one, and the way there if it is another.
    pub(super) fn least_net(&self, group: &Group, region: RegionId) -> (RegionId, Option<&Perm>) {
        self.net_orbit(group, region)
            .renaming
            .as_ref()
            .map_or((region, None), |own| (own.0, Some(&own.1)))
    }

    /// For a net that stands for its orbit: the nets in that, and what orders its markings.
    pub(super) fn sorter(&self, group: &Group, region: RegionId) -> &(Natural, Sorter) {
        self.net_orbit(group, region).own.get_or_init(|| {
            let image = group.image(&self.net(region), &Bag::default());
            let stabiliser =
                Chain::of_order(group.nodes.len(), &image.automorphisms, &image.fixers);
            (group.order() / image.fixers, Sorter::new(stabiliser.truncated(group.places)))
        })
    }

    /// The region and the marking of the state that stands for this one.
    pub(crate) fn standing_for(&self, state: &State) -> (RegionId, Bag) {
        let region = self.nets.id(&state.net);
        let Some(group) = self.group() else { return (region, state.marking.clone()) };
        let (region, perm) = self.least_net(group, region);
        let marking =
            perm.map_or_else(|| state.marking.clone(), |perm| group.bag(perm, &state.marking));
        let mut counts: Vec<_> = group.moved_places().map(|place| marking.get(place)).collect();
        self.sorter(group, region).1.sort(&mut counts);
        let fixed = marking.iter().filter(|entry| group.point(Node::Place(entry.0)).is_none());
        (
            region,
            Bag::sum(fixed.chain(group.moved_places().zip(counts))).expect("no place comes twice"),
        )
    }
}

/// Reduces the moves of one region.
pub struct Reducer<'a, 'b> {
    pub space: &'a NetSpace<'a>,
    pub group: &'a Group,
    pub terms: &'a Terms<'b>,
    pub region: RegionId,
}

impl<'b> Reducer<'_, 'b> {
    fn after(&self, change: OpenBag<'b>, place: Place) -> Num<'b> {
        self.terms.plus(self.terms.count(place), crate::open::count_in(change, place))
    }

    /// A change, followed by one that gives each first place the count of the second.
    fn renamed(
        &self,
        change: OpenBag<'b>,
        pairs: impl Iterator<Item = (Point, Point)>,
    ) -> OpenBag<'b> {
        let mut amounts = BTreeMap::from_iter(change.iter().copied());
        for (to, from) in
            pairs.map(|(to, from)| (self.group.place_at(to), self.group.place_at(from)))
        {
            amounts.insert(to, self.terms.minus(self.after(change, from), self.terms.count(to)));
        }
        amounts.retain(|_, amount| *amount != Num::ZERO);
        self.terms.arena.alloc_slice_fill_iter(amounts)
    }

    /// For each row, by how much the first column exceeds the second after a change.
    fn leads(&self, change: OpenBag<'b>, [first, second]: Swap) -> Vec<Num<'b>> {
        let count = |&point: &Point| self.after(change, self.group.place_at(point));
        first.iter().zip(second).map(|(a, b)| self.terms.minus(count(a), count(b))).collect()
    }

    /// Where the first of the leads that is not zero is positive, or all are zero.
    fn is_in_order(&self, leads: &[Num<'b>]) -> Cond {
        let terms = self.terms;
        leads.iter().rev().fold(Cond::TRUE, |later, &lead| {
            terms.and(terms.at_least(lead, 0), terms.or(terms.at_least(lead, 1), later))
        })
    }

    /// The moves that compiled code takes in place of this one; `None` if it must be sorted.
    fn compiled(&self, step: Move<'b>) -> Option<Vec<Move<'b>>> {
        let (target, perm) = self.space.least_net(self.group, step.edge.target);
        let swaps = swaps(&self.space.sorter(self.group, target).1)?;
        let moved =
            perm.iter().flat_map(|perm| perm.support().map(|point| (perm.of(point), point)));
        let change =
            self.renamed(step.change, moved.filter(|pair| pair.1 < self.group.places as Point));
        let step = Move { edge: Edge { target, ..step.edge }, change, ..step };
        let split = |moves: Vec<Move<'b>>, swap| {
            moves.into_iter().flat_map(|step| self.split(step, swap)).collect()
        };
        Some(swaps.into_iter().fold(vec![step], split))
    }

    /// A move where it leaves two components in order, and where it must swap them.
    fn split(&self, step: Move<'b>, swap @ [first, second]: Swap) -> Vec<Move<'b>> {
        let (terms, leads) = (self.terms, self.leads(step.change, swap));
        // A state in order stays so if the first lead that changes grows.
        let gains =
            leads.iter().zip(self.leads(&[], swap)).map(|(&new, old)| terms.minus(new, old));
        let first_gain = gains.map(Num::value).find(|&gain| gain != Some(0));
        if step.edge.target == self.region && first_gain.is_none_or(|gain| gain > Some(0)) {
            return vec![step];
        }
        let in_order = self.is_in_order(&leads);
        let pairs = first.iter().zip(second).flat_map(|(&a, &b)| [(a, b), (b, a)]);
        vec![
            Move { guard: terms.and(step.guard, in_order), ..step },
            Move {
                guard: terms.and(step.guard, !in_order),
                change: self.renamed(step.change, pairs),
                ..step
            },
        ]
    }

    /// Gives `sorting` the moves that need it, and returns what stands for the others.
    pub fn reduce(
        &self,
        moves: &[Move<'b>],
        lowering: &mut Lowering<'_, 'b>,
        sorting: &mut Sorting,
    ) -> Vec<Move<'b>> {
        let mut compiled = Vec::new();
        for &step in moves {
            rewnet_limits::poll();
            if lowering.literal(step.guard) == Literal::FALSE {
                continue;
            }
            let is_small = |step: &Move| {
                step.change.iter().all(|entry| self.terms.magnitude(entry.1) <= MAX_MAGNITUDE)
            };
            match self.compiled(step).filter(|moves| moves.iter().all(is_small)) {
                Some(moves) => compiled.extend(moves),
                None => sorting.add(self, step, lowering),
            }
        }
        compiled
    }

    /// The sorting of the region, with no move yet.
    pub fn sorting(&self, lowering: &mut Lowering<'_, 'b>) -> Sorting {
        let terms = self.terms;
        // Each swap that changes a state doubles its orbit, so the orbit has one member for each
        // set of such swaps.
        let double = |sets: Vec<Cond>, swap| {
            let changes =
                terms.any(self.leads(&[], swap).into_iter().map(|lead| !terms.is_zero(lead)));
            sets.into_iter().flat_map(|set| [set, terms.and(set, changes)]).collect()
        };
        let swaps = swaps(&self.space.sorter(self.group, self.region).1);
        let members = swaps.map(|swaps| swaps.into_iter().fold(vec![Cond::TRUE], double));
        Sorting::new(
            self,
            members.map(|conds| conds.into_iter().map(|cond| lowering.literal(cond)).collect()),
        )
    }
}
