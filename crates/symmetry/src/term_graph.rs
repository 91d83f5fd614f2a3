//! Nets, guards and whatever else names nodes, as graphs that forget every order but the one that
//! matters. Equal things are one vertex, so comparing them under a permutation is exact and cheap.

use rewnet_model::{Arcs, Bag, Net, Node, Op, Value, with_stack};
use rustc_hash::FxHashMap;

pub type VertexId = u32;

/// What a vertex makes of the set of its parts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Colour {
    Leaf(Node),
    Set,
    /// Its one part stands at this place in a list.
    Position(usize),
    /// Its one part counts so many times.
    Times(i64),
    /// A transition of this priority, and its bags.
    Entry(u32),
    /// This constant plus its parts.
    Sum(i64),
    /// An operator of [`Binary`](rewnet_moves::terms::Nonlinear::Binary), by its place in [`BINARY`].
    Binary(usize),
    Truth,
    NotNegative,
    All,
    Any,
    Not,
    Final,
}

/// The operators on two integers; those from [`COMMUTATIVE`] on take them in any order.
pub const BINARY: [Op; 6] = [Op::Quo, Op::Rem, Op::Mul, Op::Min, Op::Max, Op::Gcd];
pub const COMMUTATIVE: usize = 2;

/// A colour and its parts, ascending.
pub type Vertex = (Colour, Box<[VertexId]>);

/// The parts of a vertex come before it.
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
        *self.ids.entry((colour, parts.into())).or_insert_with_key(|vertex| {
            self.vertices.push(vertex.clone());
            self.vertices.len() as VertexId - 1
        })
    }

    pub fn leaf(&mut self, node: Node) -> VertexId {
        self.add(Colour::Leaf(node), [])
    }

    /// Parts whose order matters.
    pub fn list(&mut self, colour: Colour, parts: &[VertexId]) -> VertexId {
        let placed =
            parts.iter().enumerate().map(|(at, &part)| self.add(Colour::Position(at), [part]));
        let placed: Vec<_> = placed.collect();
        self.add(colour, placed)
    }

    fn bag(&mut self, at: usize, bag: &Bag) -> Option<VertexId> {
        let counted = |(place, count): (_, u32)| match (self.leaf(Node::Place(place)), count) {
            (leaf, 1) => leaf,
            (leaf, _) => self.add(Colour::Times(count.into()), [leaf]),
        };
        let places: Vec<_> = bag.iter().map(counted).collect();
        (!bag.is_empty()).then(|| self.add(Colour::Position(at), places))
    }

    fn bags(&mut self, arcs: &Arcs) -> Vec<VertexId> {
        arcs.bags().iter().enumerate().filter_map(|(kind, bag)| self.bag(kind, bag)).collect()
    }

    pub fn net(&mut self, net: &Net) -> VertexId {
        let mut parts = Vec::from_iter(self.bag(0, net.capacities()));
        for (tran, arcs) in net.entries() {
            let mut own = self.bags(arcs);
            own.push(self.leaf(Node::Tran(*tran)));
            parts.push(self.add(Colour::Entry(arcs.priority()), own));
        }
        self.add(Colour::Set, parts)
    }

    /// The nodes of a value, as they stand in it. It is not undefined.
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
            Value::Bool(_) | Value::Int(_) | Value::Kind(_) | Value::Undefined(_) => Vec::new(),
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
            (Colour::Leaf(node), _) => self.leaf(rename(node)),
            (colour, parts) => {
                let images: Vec<_> = with_stack(|| {
                    parts.iter().map(|&part| self.image(part, rename, memo)).collect()
                });
                if *images == *parts { id } else { self.add(colour, images) }
            }
        };
        memo.insert(id, image);
        image
    }

    /// Only what lies under one vertex, which is then the last.
    pub fn part(&self, root: VertexId) -> Vec<Vertex> {
        let mut is_used = vec![false; root as usize + 1];
        is_used[root as usize] = true;
        for id in (0..is_used.len()).rev() {
            if is_used[id] {
                self.vertices[id].1.iter().for_each(|&part| is_used[part as usize] = true);
            }
        }
        let (mut numbers, mut kept) = (vec![0; is_used.len()], Vec::new());
        for (id, (colour, parts)) in
            self.vertices.iter().enumerate().take(is_used.len()).filter(|own| is_used[own.0])
        {
            numbers[id] = kept.len() as VertexId;
            kept.push((*colour, parts.iter().map(|&part| numbers[part as usize]).collect()));
        }
        kept
    }
}
