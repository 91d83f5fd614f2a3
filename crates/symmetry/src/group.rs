//! A group of permutations of places and transitions, and what it makes of nets and markings.

use std::sync::{Arc, OnceLock};

use rewnet_model::{Arcs, Bag, Entry, Net, Node, Place, State, Tran};
use rustc_hash::FxHashMap;

use crate::permutations::{
    Automorphisms, Chain, Fact, Image, LOG_ORDER_MARGIN, MAX_POINTS, Natural, Nesting, Perm, Point,
    Shape, SortedImage, orbit_lists, orbits, recognise,
};

/// A group of renamings. The nodes that it moves are numbered as *points*, places first.
pub struct Group {
    /// By point.
    pub(crate) nodes: Vec<Node>,
    points: FxHashMap<Node, Point>,
    /// How many of the points are places.
    pub(crate) place_count: usize,
    pub(crate) generators: Vec<Perm>,
    order: Natural,
    /// Present if its representatives are found by sorting, wherever that is possible.
    pub(crate) nesting: Option<Nesting>,
    /// With a nesting, it is built only when some net cannot be sorted.
    chain: OnceLock<Chain>,
    /// Whether small groups of markings are listed. Only a run from an older checkpoint searches them.
    pub(crate) uses_lists: bool,
}

/// How a state is taken to the one that stands for its orbit.
pub(crate) enum Canonical {
    Sorted(SortedImage),
    Searched(Image<2>),
}

impl Canonical {
    pub fn into_perm(self) -> Perm {
        match self {
            Self::Sorted(image) => image.perm,
            Self::Searched(image) => image.perm,
        }
    }
}

/// An arc, a priority, a capacity or a count. One that has a single node names it twice.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct NodeFact {
    pub nodes: [Node; 2],
    value: u64,
}

impl NodeFact {
    fn new(nodes: [Node; 2], kind: u64, count: u32) -> Self {
        Self { nodes, value: kind << 32 | u64::from(count) }
    }

    pub fn of_entry((tran, arcs): &Entry) -> impl Iterator<Item = Self> {
        let tran = Node::Tran(*tran);
        let of_arcs = (0..).zip(arcs.bags()).flat_map(move |(kind, bag)| {
            bag.iter()
                .map(move |(place, weight)| Self::new([tran, Node::Place(place)], kind, weight))
        });
        of_arcs.chain([Self::new([tran; 2], TRANSITION, arcs.priority())])
    }

    pub fn of_capacities(capacities: &Bag) -> impl Iterator<Item = Self> {
        Self::of_bag(CAPACITY, capacities)
    }

    fn of_bag(kind: u64, bag: &Bag) -> impl Iterator<Item = Self> {
        bag.iter().map(move |(place, count)| Self::new([Node::Place(place); 2], kind, count))
    }
}

/// Kinds of [`Fact`] about a state. The lower numbers are the kinds of arc.
const TRANSITION: u64 = 5;
const CAPACITY: u64 = 6;
const TOKENS: u64 = 7;

impl Group {
    /// The group of these permutations of some nodes; `None` if it is too large to hold.
    pub(crate) fn of_automorphisms(
        nodes: &[Node],
        found: &Automorphisms,
        has_rules: bool,
    ) -> Option<Self> {
        // A single swap gains nothing from sorting, so it keeps the representatives of the search.
        let is_one_swap = found.log_order < std::f64::consts::LN_2 + LOG_ORDER_MARGIN / 2.0;
        let nested = recognise(nodes.len(), &found.generators, found.log_order);
        let Some((shape, points)) = nested.filter(|_| !is_one_swap) else {
            return Self::searched(nodes, &found.generators, found.log_order);
        };
        let moved: Vec<_> = points.iter().map(|&point| nodes[point as usize]).collect();
        Some(Self::nested(&moved, shape)).filter(|group| group.can_be_held(has_rules))
    }

    /// The group of nested components of this shape, given the node at each position.
    pub(crate) fn nested(by_position: &[Node], shape: Shape) -> Self {
        let mut nodes = by_position.to_vec();
        nodes.sort_by_key(|node| !node.is_place());
        let points: FxHashMap<_, _> = nodes.iter().copied().zip(0..).collect();
        let nesting = Nesting::new(shape, by_position.iter().map(|node| points[node]).collect());
        Self {
            place_count: nodes.partition_point(|node| node.is_place()),
            nodes,
            points,
            generators: nesting.generators(),
            order: nesting.order(),
            nesting: Some(nesting),
            chain: OnceLock::new(),
            uses_lists: true,
        }
    }

    /// Whether there is room for the chain that a nested group may need. Only a rule can make a net
    /// that needs it.
    pub(crate) fn can_be_held(&self, has_rules: bool) -> bool {
        !has_rules
            || self.nesting.as_ref().is_none_or(|nesting| nesting.chain_points() <= MAX_POINTS)
    }

    /// Any group of permutations of these nodes, given the logarithm of its order. Its
    /// representatives are found by a search. `None` if it is too large to hold.
    pub(crate) fn searched(nodes: &[Node], generators: &[Perm], log_order: f64) -> Option<Self> {
        let orbits = orbits(nodes.len(), generators);
        let mut sizes = vec![0; nodes.len()];
        for &orbit in &orbits {
            sizes[orbit as usize] += 1;
        }
        let orbit_size = |at: usize| sizes[orbits[at] as usize];
        let mut moved: Vec<_> = (0..nodes.len()).filter(|&at| orbit_size(at) > 1).collect();
        // Small orbits come first: fixing one of their nodes tends to fix a whole component.
        moved.sort_by_key(|&at| (!nodes[at].is_place(), orbit_size(at), nodes[at]));
        let points: FxHashMap<_, _> = moved.iter().map(|&at| nodes[at]).zip(0..).collect();
        let on_points = |perm: &Perm| {
            rewnet_limits::poll();
            moved.iter().map(|&at| points[&nodes[perm.of(at as Point) as usize]]).collect()
        };
        let generators: Vec<Perm> = generators.iter().map(on_points).collect();
        let nodes: Vec<_> = moved.iter().map(|&at| nodes[at]).collect();
        let chain = Chain::new(nodes.len(), &generators, log_order)?;
        Some(Self {
            order: chain.order(),
            nesting: None,
            chain: chain.into(),
            uses_lists: true,
            place_count: nodes.partition_point(|node| node.is_place()),
            nodes,
            points,
            generators,
        })
    }

    /// The number of its permutations.
    pub fn order(&self) -> Natural {
        self.order.clone()
    }

    /// Whether it moves nothing.
    pub fn is_trivial(&self) -> bool {
        self.nodes.is_empty()
    }

    /// The point of a node that it moves.
    pub fn point(&self, node: Node) -> Option<Point> {
        self.points.get(&node).copied()
    }

    /// The nodes that it moves, by orbit.
    pub fn node_orbits(&self) -> Vec<Vec<Node>> {
        let nodes = |orbit: Vec<Point>| orbit.into_iter().map(|point| self.nodes[point as usize]);
        let orbits = orbit_lists(self.nodes.len(), &self.generators);
        orbits.into_iter().map(|orbit| nodes(orbit).collect()).collect()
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
            .with_positions(net.positions().clone())
    }

    fn rename_state(&self, perm: &Perm, state: &State) -> State {
        State {
            net: self.rename_net(perm, &state.net),
            marking: self.rename_bag(perm, &state.marking),
        }
    }

    /// What each generator makes of a state.
    pub fn images(&self, state: &State) -> Vec<State> {
        self.generators.iter().map(|perm| self.rename_state(perm, state)).collect()
    }

    /// How to make a net with a marking canonical: all states of an orbit have the same image.
    pub(crate) fn canonical(&self, net: &Net, marking: &Bag) -> Canonical {
        let facts = self.facts(net, marking);
        if let Some(image) = self.nesting.as_ref().and_then(|nesting| nesting.image(&facts)) {
            return Canonical::Sorted(image);
        }
        let chain = self.chain.get_or_init(|| {
            let nesting = self.nesting.as_ref().expect("any other group is made with its chain");
            Chain::of_order(self.nodes.len(), &nesting.swaps(), &self.order)
        });
        Canonical::Searched(chain.image(facts))
    }

    /// What a net and a marking say of the nodes that the group moves.
    fn facts(&self, net: &Net, marking: &Bag) -> Vec<Fact<2>> {
        let facts = (net.entries().iter().flat_map(NodeFact::of_entry))
            .chain(NodeFact::of_capacities(net.capacities()))
            .chain(NodeFact::of_bag(TOKENS, marking));
        let facts: Vec<_> = facts
            .filter(|fact| fact.nodes.iter().any(|node| self.points.contains_key(node)))
            .collect();
        // Every image has the same fixed nodes, so their ranks can stand for them.
        let mut fixed: Vec<_> = facts.iter().flat_map(|fact| fact.nodes).collect();
        fixed.retain(|node| !self.points.contains_key(node));
        fixed.sort_unstable();
        fixed.dedup();
        let rank =
            |node| (self.nodes.len() + fixed.partition_point(|&other| other < node)) as Point;
        let point = |node| self.point(node).unwrap_or_else(|| rank(node));
        facts.iter().map(|fact| Fact { points: fact.nodes.map(point), value: fact.value }).collect()
    }

    /// A renaming of the group that takes one state to another, if there is one.
    pub fn renaming(&self, from: &State, to: &State) -> Option<impl Fn(&State) -> State + use<'_>> {
        let [from_perm, to_perm] =
            [from, to].map(|state| self.canonical(&state.net, &state.marking).into_perm());
        let perm = from_perm.then(&to_perm.inverse());
        let rename = move |state: &State| self.rename_state(&perm, state);
        (rename(from) == *to).then_some(rename)
    }
}
