//! Nets, guards and other terms that name nodes, as a directed acyclic graph.
//!
//! The parts of a vertex are a set, so the order of names plays no role. Equal terms share one
//! vertex, so a renamed term is compared with another by comparing two ids.

use std::collections::BTreeMap;

use rewnet_model::{Arcs, Bag, Net, Node, Op, Positions, Real, Value, with_stack};
use rustc_hash::FxHashMap;

pub type VertexId = u32;

/// What kind of term a vertex is. The order of the variants is that of the colours given to nauty.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Colour {
    Leaf(Node),
    Set,
    /// Its one part has this position in a list.
    Position(usize),
    /// Its one part, multiplied by this weight.
    Times(i64),
    /// A transition of this priority, and its bags.
    Entry(u32),
    /// This constant plus its parts.
    Sum(i64),
    /// An operator of [`Binary`](rewnet_moves::terms::Nonlinear::Binary), by its index in [`BINARY`].
    Binary(usize),
    /// 1 if its one part holds, and else 0.
    Truth,
    /// The condition that its one part is at least 0.
    NotNegative,
    All,
    Any,
    Not,
    Final,
    /// A kind of term that the maker of the graph has numbered.
    Symbol(u32),
    /// The condition that this strategy has this position.
    At(usize, u32),
    Real(Real),
    /// The [`RealOp`](rewnet_model::RealOp) with this discriminant.
    RealOp(u8),
    /// The flow with this index in a reward.
    Flow(usize),
}

/// The operators on two integers. Those from index [`FIRST_COMMUTATIVE`] on are commutative.
pub const BINARY: [Op; 6] = [Op::Quo, Op::Rem, Op::Mul, Op::Min, Op::Max, Op::Gcd];
pub const FIRST_COMMUTATIVE: usize = 2;

/// One term.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Vertex {
    pub colour: Colour,
    /// Its subterms, ascending.
    pub parts: Box<[VertexId]>,
}

/// Interned vertices. The parts of a vertex come before it.
#[derive(Default)]
pub struct TermGraph {
    pub vertices: Vec<Vertex>,
    ids: FxHashMap<Vertex, VertexId>,
}

impl TermGraph {
    pub fn add(&mut self, colour: Colour, parts: impl Into<Vec<VertexId>>) -> VertexId {
        let mut parts = parts.into();
        parts.sort_unstable();
        parts.dedup();
        *self.ids.entry(Vertex { colour, parts: parts.into() }).or_insert_with_key(|vertex| {
            self.vertices.push(vertex.clone());
            self.vertices.len() as VertexId - 1
        })
    }

    pub fn leaf(&mut self, node: Node) -> VertexId {
        self.add(Colour::Leaf(node), [])
    }

    /// A vertex whose parts are in a fixed order.
    pub fn list(&mut self, colour: Colour, parts: &[VertexId]) -> VertexId {
        let with_position = |(position, &part)| self.add(Colour::Position(position), [part]);
        let parts: Vec<_> = parts.iter().enumerate().map(with_position).collect();
        self.add(colour, parts)
    }

    /// A vertex whose parts have no order, but count as often as they occur.
    pub fn multiset(&mut self, colour: Colour, mut parts: Vec<VertexId>) -> VertexId {
        parts.sort_unstable();
        let counted = parts.chunk_by(|a, b| a == b);
        let counted: Vec<_> =
            counted.map(|same| self.add(Colour::Times(same.len() as i64), [same[0]])).collect();
        self.add(colour, counted)
    }

    /// A constant plus some vertices with their weights.
    pub fn sum(&mut self, constant: i64, weights: &BTreeMap<VertexId, i64>) -> VertexId {
        let addends = weights.iter().filter(|&(_, &weight)| weight != 0);
        let parts: Vec<_> =
            addends.map(|(&part, &weight)| self.add(Colour::Times(weight), [part])).collect();
        self.add(Colour::Sum(constant), parts)
    }

    /// The parts of a vertex of this colour; any other vertex is its own one part.
    pub fn flattened(&self, colour: Colour, id: VertexId) -> Vec<VertexId> {
        let vertex = &self.vertices[id as usize];
        if vertex.colour == colour { vertex.parts.to_vec() } else { vec![id] }
    }

    /// The parts that a [list](Self::list) was made of.
    pub fn items(&self, list: VertexId) -> Vec<VertexId> {
        let positions = self.vertices[list as usize].parts.iter();
        let mut positions: Vec<_> = positions.map(|&part| &self.vertices[part as usize]).collect();
        positions.sort_by_key(|position| position.colour);
        positions.into_iter().map(|position| position.parts[0]).collect()
    }

    /// The condition that the strategies have these positions. It names no node.
    pub fn at(&mut self, positions: &Positions) -> VertexId {
        let listed = positions.listed().iter().enumerate();
        let parts: Vec<_> =
            listed.map(|(strategy, &at)| self.add(Colour::At(strategy, at), [])).collect();
        self.add(Colour::Set, parts)
    }

    /// A bag, which `position` tells from the bags beside it. An empty one has no vertex.
    fn bag(&mut self, position: usize, bag: &Bag) -> Option<VertexId> {
        let counted = |(place, count): (_, u32)| match (self.leaf(Node::Place(place)), count) {
            (leaf, 1) => leaf,
            (leaf, _) => self.add(Colour::Times(count.into()), [leaf]),
        };
        let places: Vec<_> = bag.iter().map(counted).collect();
        (!bag.is_empty()).then(|| self.add(Colour::Position(position), places))
    }

    fn bags(&mut self, arcs: &Arcs) -> Vec<VertexId> {
        arcs.bags().iter().enumerate().filter_map(|(kind, bag)| self.bag(kind, bag)).collect()
    }

    pub fn net(&mut self, net: &Net) -> VertexId {
        let mut parts = Vec::from_iter(self.bag(0, net.capacities()));
        for (tran, arcs) in net.entries() {
            let mut entry = self.bags(arcs);
            entry.push(self.leaf(Node::Tran(*tran)));
            parts.push(self.add(Colour::Entry(arcs.priority()), entry));
        }
        self.add(Colour::Set, parts)
    }

    /// The structure of a value, as far as it names nodes. The value must be defined.
    pub fn value(&mut self, value: &Value) -> VertexId {
        let parts = match value {
            Value::Place(place) => return self.leaf(Node::Place(*place)),
            Value::Tran(tran) => return self.leaf(Node::Tran(*tran)),
            Value::Net(net) => return self.net(net),
            Value::Bag(bag) => Vec::from_iter(self.bag(0, bag)),
            Value::Arcs(arcs) => self.bags(arcs),
            Value::State(state) => {
                self.bag(0, &state.marking).into_iter().chain([self.net(&state.net)]).collect()
            }
            Value::Bool(_)
            | Value::Int(_)
            | Value::Real(_)
            | Value::Kind(_)
            | Value::Undefined(_) => Vec::new(),
        };
        self.add(Colour::Set, parts)
    }

    /// A vertex with its nodes renamed. `memo` holds the images so far under this renaming.
    pub fn image(
        &mut self,
        id: VertexId,
        rename: &impl Fn(Node) -> Node,
        memo: &mut FxHashMap<VertexId, VertexId>,
    ) -> VertexId {
        if let Some(&image) = memo.get(&id) {
            return image;
        }
        let image = match self.vertices[id as usize].clone() {
            Vertex { colour: Colour::Leaf(node), .. } => self.leaf(rename(node)),
            Vertex { colour, parts } => {
                let images: Vec<_> = with_stack(|| {
                    parts.iter().map(|&part| self.image(part, rename, memo)).collect()
                });
                if *images == *parts { id } else { self.add(colour, images) }
            }
        };
        memo.insert(id, image);
        image
    }

    /// Adds the vertices of another graph, and gives the id that each has here.
    pub fn include(&mut self, other: &Self) -> Vec<VertexId> {
        let mut ids = Vec::with_capacity(other.vertices.len());
        for Vertex { colour, parts } in &other.vertices {
            let parts: Vec<_> = parts.iter().map(|&part| ids[part as usize]).collect();
            ids.push(self.add(*colour, parts));
        }
        ids
    }

    /// The vertices that can be reached from `root`, numbered afresh. The root is the last.
    pub fn subgraph(&self, root: VertexId) -> Vec<Vertex> {
        let mut is_reached = vec![false; root as usize + 1];
        is_reached[root as usize] = true;
        for id in (0..is_reached.len()).rev() {
            if is_reached[id] {
                for &part in &self.vertices[id].parts {
                    is_reached[part as usize] = true;
                }
            }
        }
        let mut new_ids = vec![0; is_reached.len()];
        let mut subgraph = Vec::new();
        for id in (0..is_reached.len()).filter(|&id| is_reached[id]) {
            let Vertex { colour, parts } = &self.vertices[id];
            new_ids[id] = subgraph.len() as VertexId;
            let parts = parts.iter().map(|&part| new_ids[part as usize]).collect();
            subgraph.push(Vertex { colour: *colour, parts });
        }
        subgraph
    }
}
