//! A look at the nearest nets before any state is visited: which places need levels, how many
//! tokens they are taken to hold, and which of them a move ties together.
//!
//! All of it is a guess. A search that meets another place or a greater count starts again.

use std::collections::{BTreeMap, BTreeSet};

use bumpalo::Bump;
use indexmap::IndexSet;
use rewnet_model::semiflow::{directions, transpose};
use rewnet_model::{Count, Net, Place};
use rewnet_moves::{Bounds, Moves, Terms};

use crate::levels::PlaceIndex;
use crate::order::{Hyperedge, Structure};
use crate::problem::Problem;

/// The nets that the first survey looks at. Each new start doubles that.
const FIRST_NETS: usize = 48;
/// The least bound on counts. A product of four counts within it can be compiled.
const LEAST_BOUND: u64 = 1023;
/// By how much the bound rises after an overflow.
const BOUND_GROWTH: Count = 256;
/// What a transition of the first net weighs in an order, beside any other move.
const FIRST_NET_WEIGHT: u32 = 2;
/// So many forms of one transition count in an order.
const MOST_SHAPES: usize = 3;

pub struct Survey {
    /// Ascending.
    pub places: Vec<Place>,
    /// The most tokens in any place.
    pub most_tokens: Count,
    /// Whether there are more nets than were looked at.
    pub has_many_nets: bool,
    /// The nets to look from.
    origins: Vec<Net>,
    most_nets: usize,
    /// The places of each move, with its weight.
    footprints: BTreeMap<Vec<Place>, u32>,
}

impl Survey {
    pub fn new(problem: Problem) -> Self {
        let tokens: u64 = problem.first.marking.iter().map(|(_, count)| u64::from(count)).sum();
        let bound = (4 * tokens).max(LEAST_BOUND).next_power_of_two() - 1;
        let mut survey = Self {
            places: problem.first.marking.places().collect(),
            most_tokens: bound.try_into().unwrap_or(Count::MAX),
            has_many_nets: false,
            origins: vec![problem.first.net.clone()],
            most_nets: FIRST_NETS,
            footprints: BTreeMap::new(),
        };
        survey.look(problem);
        survey
    }

    /// Returns false if the bound is as high as it can be.
    pub fn raise_bound(&mut self) -> bool {
        let raised = self.most_tokens.saturating_mul(BOUND_GROWTH) | (BOUND_GROWTH - 1);
        std::mem::replace(&mut self.most_tokens, raised) < raised
    }

    /// Takes in places that a step in some net has marked, and looks further from there.
    pub fn add(&mut self, problem: Problem, net: Net, places: Vec<Place>) {
        self.places.extend(places);
        self.origins.insert(0, net);
        self.most_nets = self.most_nets.saturating_mul(2).min(FIRST_NETS * self.places.len());
        self.look(problem);
    }

    /// Follows the moves from net to net, whether or not a reachable marking meets their guards.
    fn look(&mut self, problem: Problem) {
        let moves = Moves::new(problem.model);
        let first_net = moves.nets.id(&problem.first.net);
        let mut nets: IndexSet<_> = self.origins.iter().map(|net| moves.nets.id(net)).collect();
        let mut places: BTreeSet<_> = self.places.iter().copied().collect();
        let mut shapes = BTreeMap::<_, BTreeSet<_>>::new();
        for index in 0..self.most_nets {
            let Some(&net) = nets.get_index(index) else { break };
            places.extend(moves.nets.net(net).places());
            let listed: Vec<_> = places.iter().copied().collect();
            let (arena, most) = (Bump::new(), vec![self.most_tokens; listed.len()]);
            let terms = Terms::new(&arena, Bounds::new(&listed, &most));
            let of_net = moves.of(net, &terms);

            let firing_weight = if net == first_net { FIRST_NET_WEIGHT } else { 1 };
            for firing in &of_net.firings {
                let touched: BTreeSet<_> = moves.nets.arcs(firing.label).places().collect();
                // A transition that rules reshape in many ways would outweigh all others.
                let &(name, _) = moves.nets.entry(firing.label);
                let known = shapes.entry(name).or_default();
                if known.len() < MOST_SHAPES && known.insert(firing.label) {
                    self.note_footprint(touched, firing_weight);
                }
            }
            for rewrite in &of_net.rewrites {
                rewnet_limits::poll();
                let mut footprint = rewrite.footprint(&terms);
                places.extend(&footprint.writes);
                footprint.reads.append(&mut footprint.writes);
                self.note_footprint(footprint.reads, 1);
                nets.insert(rewrite.target);
            }
        }
        self.has_many_nets = nets.len() > FIRST_NETS;
        self.places = places.into_iter().collect();
    }

    fn note_footprint(&mut self, places: BTreeSet<Place>, weight: u32) {
        if places.len() > 1 {
            let known = self.footprints.entry(places.into_iter().collect()).or_default();
            *known = weight.max(*known);
        }
    }

    /// What orders are found from.
    pub fn structure(&self, problem: Problem) -> Structure {
        let index_of = |place: &Place| Some(self.places.binary_search(place).ok()? as PlaceIndex);
        let indices = |places: &Vec<Place>| places.iter().filter_map(index_of).collect::<Vec<_>>();
        let coupling = |(places, &weight)| Hyperedge { members: indices(places), weight };
        let first = problem.first;
        Structure {
            tokens: self.places.iter().map(|&place| first.marking.get(place)).collect(),
            couplings: self.footprints.iter().map(coupling).collect(),
            incidence: transpose(&directions(&first.net, &self.places), self.places.len()),
            units: problem.model.units.iter().map(indices).collect(),
        }
    }
}
