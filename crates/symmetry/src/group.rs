//! A group of permutations of places and transitions, and what it makes of nets and markings.

use std::sync::Arc;

use rewnet_model::{Arcs, Bag, Net, Node, Place, State, Tran};
use rustc_hash::FxHashMap;

use crate::permutations::{Chain, Fact, Image, Natural, Perm, Point, orbits};

/// A group of renamings. The nodes that it moves are numbered as *points*, places first.
#[derive(Default)]
pub struct Group {
    /// By point.
    pub(crate) nodes: Vec<Node>,
    points: FxHashMap<Node, Point>,
    /// How many of the points are places.
    pub(crate) place_count: usize,
    pub(crate) generators: Vec<Perm>,
    chain: Chain,
}

/// Kinds of [`Fact`] about a state. The lower numbers are the kinds of arc.
const TRANSITION: u64 = 5;
const CAPACITY: u64 = 6;
const TOKENS: u64 = 7;

impl Group {
    /// The group of permutations of these nodes, given the logarithm of its order. `None` if it is
    /// too large to hold.
    pub(crate) fn new(nodes: &[Node], generators: &[Perm], log_order: f64) -> Option<Self> {
        let orbits = orbits(nodes.len(), generators);
        let mut sizes = vec![0; nodes.len()];
        for &orbit in &orbits {
            sizes[orbit as usize] += 1;
        }
        let orbit_size = |at: usize| sizes[orbits[at] as usize];
        let mut moved: Vec<_> = (0..nodes.len()).filter(|&at| orbit_size(at) > 1).collect();
        // Small orbits come first: fixing one of their nodes tends to fix a whole component.
        moved.sort_by_key(|&at| (matches!(nodes[at], Node::Tran(_)), orbit_size(at), nodes[at]));
        let points: FxHashMap<_, _> = moved.iter().map(|&at| nodes[at]).zip(0..).collect();
        let on_points = |perm: &Perm| {
            rewnet_limits::poll();
            moved.iter().map(|&at| points[&nodes[perm.of(at as Point) as usize]]).collect()
        };
        let generators: Vec<Perm> = generators.iter().map(on_points).collect();
        let nodes: Vec<_> = moved.iter().map(|&at| nodes[at]).collect();
        Some(Self {
            chain: Chain::new(nodes.len(), &generators, log_order)?,
            place_count: nodes.partition_point(|node| matches!(node, Node::Place(_))),
            nodes,
            points,
            generators,
        })
    }

    /// The number of its permutations.
    pub fn order(&self) -> Natural {
        self.chain.order()
    }

    /// Whether it moves nothing.
    pub fn is_trivial(&self) -> bool {
        self.nodes.is_empty()
    }

    /// The point of a node that it moves.
    pub fn point(&self, node: Node) -> Option<Point> {
        self.points.get(&node).copied()
    }

    /// The place that a point below `place_count` stands for.
    pub(crate) fn place_at(&self, point: Point) -> Place {
        Place(self.nodes[point as usize].name())
    }

    /// The places that it moves, in the order of their points.
    pub fn moved_places(&self) -> impl ExactSizeIterator<Item = Place> {
        (0..self.place_count as Point).map(|point| self.place_at(point))
    }

    pub(crate) fn rename_node(&self, perm: &Perm, node: Node) -> Node {
        self.point(node).map_or(node, |point| self.nodes[perm.of(point) as usize])
    }

    pub(crate) fn rename_place(&self, perm: &Perm, place: Place) -> Place {
        Place(self.rename_node(perm, Node::Place(place)).name())
    }

    pub(crate) fn rename_bag(&self, perm: &Perm, bag: &Bag) -> Bag {
        Bag::sum(bag.iter().map(|(place, count)| (self.rename_place(perm, place), count)))
            .expect("a permutation joins no places")
    }

    pub(crate) fn rename_net(&self, perm: &Perm, net: &Net) -> Net {
        let entries = net.entries().iter().map(|(tran, arcs)| {
            let moved =
                Arc::new(Arcs::new(arcs.bags().each_ref().map(|bag| self.rename_bag(perm, bag))));
            (
                Tran(self.rename_node(perm, Node::Tran(*tran)).name()),
                moved.with_priority(arcs.priority()),
            )
        });
        Net::new(entries, self.rename_bag(perm, net.capacities()))
    }

    /// The canonical image of a net with a marking: all states of an orbit have the same.
    pub(crate) fn image(&self, net: &Net, marking: &Bag) -> Image<2> {
        let mut facts = Vec::new();
        let mut add = |nodes: [Node; 2], kind: u64, count: u32| {
            if nodes.iter().any(|node| self.points.contains_key(node)) {
                facts.push((nodes, kind << 32 | u64::from(count)));
            }
        };
        for (tran, arcs) in net.entries() {
            let tran = Node::Tran(*tran);
            add([tran; 2], TRANSITION, arcs.priority());
            for (kind, bag) in (0..).zip(arcs.bags()) {
                for (place, weight) in bag.iter() {
                    add([tran, Node::Place(place)], kind, weight);
                }
            }
        }
        for (kind, bag) in [(CAPACITY, net.capacities()), (TOKENS, marking)] {
            for (place, count) in bag.iter() {
                add([Node::Place(place); 2], kind, count);
            }
        }
        // Every image has the same fixed nodes, so their ranks can stand for them.
        let mut fixed: Vec<_> = facts.iter().flat_map(|&(nodes, _)| nodes).collect();
        fixed.retain(|node| !self.points.contains_key(node));
        fixed.sort_unstable();
        fixed.dedup();
        let rank =
            |node| (self.nodes.len() + fixed.partition_point(|&other| other < node)) as Point;
        let point = |node| self.point(node).unwrap_or_else(|| rank(node));
        self.chain.image(
            facts
                .into_iter()
                .map(|(nodes, value)| Fact { points: nodes.map(point), value })
                .collect(),
        )
    }

    /// A renaming of the group that takes one state to another, if there is one.
    pub fn renaming(&self, from: &State, to: &State) -> Option<impl Fn(&State) -> State + use<'_>> {
        let [from_image, to_image] = [from, to].map(|state| self.image(&state.net, &state.marking));
        let perm = from_image.perm.then(&to_image.perm.inverse());
        let rename = move |state: &State| State {
            net: self.rename_net(&perm, &state.net),
            marking: self.rename_bag(&perm, &state.marking),
        };
        (from_image.facts == to_image.facts && rename(from) == *to).then_some(rename)
    }
}
