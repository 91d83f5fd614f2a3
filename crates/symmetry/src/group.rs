//! A group of permutations of places and transitions, and what it makes of nets and markings.

use std::sync::Arc;

use crate::permutations::{Chain, Fact, Image, Natural, Perm, Point};
use rewnet_model::{Arcs, Bag, Net, Node, Place, State, Tran};
use rustc_hash::FxHashMap;

/// The nodes that it moves are its points, and the places come first.
#[derive(Default)]
pub struct Group {
    pub(crate) nodes: Vec<Node>,
    points: FxHashMap<Node, Point>,
    pub(crate) places: usize,
    pub(crate) generators: Vec<Perm>,
    chain: Chain,
}

/// The kinds of fact beyond those of arcs.
const TRANSITION: u64 = 5;
const CAPACITY: u64 = 6;
const TOKENS: u64 = 7;

impl Group {
    /// The group of permutations of these nodes, given the logarithm of its order. `None` if it is
    /// too large to hold.
    pub(crate) fn new(nodes: &[Node], generators: &[Perm], log_order: f64) -> Option<Self> {
        let orbits = crate::permutations::orbits(nodes.len(), generators);
        let mut sizes = vec![0; nodes.len()];
        orbits.iter().for_each(|&orbit| sizes[orbit as usize] += 1);
        let size = |at: usize| sizes[orbits[at] as usize];
        let mut moved: Vec<_> = (0..nodes.len()).filter(|&at| size(at) > 1).collect();
        // A node of a small orbit tends to stand for one whole component.
        moved.sort_by_key(|&at| (matches!(nodes[at], Node::Tran(_)), size(at), nodes[at]));
        let points: FxHashMap<_, _> = moved.iter().map(|&at| nodes[at]).zip(0..).collect();
        let on_points = |perm: &Perm| {
            rewnet_limits::poll();
            moved.iter().map(|&at| points[&nodes[perm.of(at as Point) as usize]]).collect()
        };
        let generators: Vec<Perm> = generators.iter().map(on_points).collect();
        let nodes: Vec<_> = moved.iter().map(|&at| nodes[at]).collect();
        Some(Self {
            chain: Chain::new(nodes.len(), &generators, log_order)?,
            places: nodes.partition_point(|node| matches!(node, Node::Place(_))),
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

    /// The place that a point below `places` stands for.
    pub(crate) fn place_at(&self, point: Point) -> Place {
        Place(self.nodes[point as usize].name())
    }

    /// The places that it moves, in the order of their points.
    pub fn moved_places(&self) -> impl ExactSizeIterator<Item = Place> {
        (0..self.places as Point).map(|point| self.place_at(point))
    }

    pub(crate) fn node(&self, perm: &Perm, node: Node) -> Node {
        self.point(node).map_or(node, |point| self.nodes[perm.of(point) as usize])
    }

    pub(crate) fn place(&self, perm: &Perm, place: Place) -> Place {
        Place(self.node(perm, Node::Place(place)).name())
    }

    pub(crate) fn bag(&self, perm: &Perm, bag: &Bag) -> Bag {
        Bag::sum(bag.iter().map(|(place, count)| (self.place(perm, place), count)))
            .expect("a permutation joins no places")
    }

    pub(crate) fn net(&self, perm: &Perm, net: &Net) -> Net {
        let entries = net.entries().iter().map(|(tran, arcs)| {
            let moved = Arc::new(Arcs::new(arcs.bags().each_ref().map(|bag| self.bag(perm, bag))));
            (Tran(self.node(perm, Node::Tran(*tran)).name()), moved.with_priority(arcs.priority()))
        });
        Net::new(entries, self.bag(perm, net.capacities()))
    }

    /// The image that stands for the orbit of a net with a marking.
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
                bag.iter()
                    .for_each(|(place, weight)| add([tran, Node::Place(place)], kind, weight));
            }
        }
        for (kind, bag) in [(CAPACITY, net.capacities()), (TOKENS, marking)] {
            bag.iter().for_each(|(place, count)| add([Node::Place(place); 2], kind, count));
        }
        // Every image has the same fixed nodes, so their ranks can stand for them.
        let mut fixed: Vec<_> = facts.iter().flat_map(|fact| fact.0).collect();
        fixed.retain(|node| !self.points.contains_key(node));
        fixed.sort_unstable();
        fixed.dedup();
        let rank = |node| (self.nodes.len() + fixed.partition_point(|&own| own < node)) as Point;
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
        let [there, back] = [from, to].map(|state| self.image(&state.net, &state.marking));
        let perm = there.perm.then(&back.perm.inverse());
        let rename = move |state: &State| State {
            net: self.net(&perm, &state.net),
            marking: self.bag(&perm, &state.marking),
        };
        (there.facts == back.facts && rename(from) == *to).then_some(rename)
    }
}
