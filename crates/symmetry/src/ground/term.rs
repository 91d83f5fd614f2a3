//! The values of terms while the state is unknown, and their vertices in a graph.

use std::collections::BTreeMap;
use std::mem::{Discriminant, discriminant};

use indexmap::IndexSet;
use rewnet_model::{
    FunctionId, Model, Node, Op, Pattern, Place, RealOp, Slot, Sort, Value, with_stack,
};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::term_graph::{Colour, TermGraph, VertexId};

/// What a vertex of an instance stands for.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Symbol {
    /// A constant that names no node.
    Scalar(Value),
    /// Any other constant of this kind.
    Constant(Discriminant<Value>),
    /// An operator, on a list.
    Op(Op),
    /// An operator, on operands whose order does not matter.
    Unordered(Op),
    Call(FunctionId),
    /// The greater of its one part and zero.
    AtLeastZero,
    EditedBag,
    EditedNet,
    /// What a rule or a predicate is applied to.
    Subject,
    /// A variable that a match against its one part binds.
    Variable(Slot),
    /// The part of a value with this position.
    Part(usize),
    /// What a bag or a net has for a name.
    AtName,
    /// The occurrence of a variable that binds it.
    Binder(Sort),
    Pattern(Discriminant<Pattern>),
    /// The condition that a pattern matches a term.
    Match,
    /// An instance of a rule of this sort.
    Instance(u8),
}

/// What is sure of a term in every state.
#[derive(Clone, Copy, Default)]
pub struct Facts {
    pub is_defined: bool,
    /// If it is a number, it is not negative.
    pub is_natural: bool,
    /// It holds no net that names a transition twice.
    pub is_duplicate_free: bool,
}

impl Facts {
    /// Of a defined value of the sort.
    pub fn of_sort(sort: Sort) -> Self {
        Self { is_defined: true, is_natural: Sort::Nat.includes(sort), is_duplicate_free: true }
    }
}

/// A term of which only its vertex and some facts are known.
#[derive(Clone, Copy)]
pub struct Opaque {
    pub vertex: VertexId,
    pub facts: Facts,
    /// For a net that is built of one transition, the vertex of that name.
    pub only_transition: Option<VertexId>,
}

/// A constant plus a weighted sum of defined numbers.
#[derive(Clone, Default)]
pub struct Sum {
    pub constant: i64,
    pub weights: BTreeMap<VertexId, i64>,
    pub is_natural: bool,
}

impl Sum {
    pub fn known(constant: i64) -> Self {
        Self { constant, weights: BTreeMap::new(), is_natural: constant >= 0 }
    }

    pub fn of_vertex(vertex: VertexId, is_natural: bool) -> Self {
        Self { constant: 0, weights: [(vertex, 1)].into(), is_natural }
    }

    /// This sum, plus another times a factor. `None` if a weight overflows.
    pub fn plus(mut self, factor: i64, other: &Self) -> Option<Self> {
        self.constant = self.constant.checked_add(factor.checked_mul(other.constant)?)?;
        for (&vertex, &weight) in &other.weights {
            let total = self.weights.entry(vertex).or_default();
            *total = total.checked_add(factor.checked_mul(weight)?)?;
            if *total == 0 {
                self.weights.remove(&vertex);
            }
        }
        self.is_natural &= factor >= 0 && other.is_natural;
        Some(self)
    }
}

/// A defined bag: another one, or the empty one, with the counts of some places replaced.
#[derive(Clone, Default)]
pub struct EditedBag {
    pub base: Option<VertexId>,
    pub counts: BTreeMap<Place, Sum>,
}

/// A defined net after some edits, of which those of different nodes can be made in any order.
#[derive(Clone)]
pub struct EditedNet {
    pub base: VertexId,
    /// By node, its edits in order.
    pub edits: BTreeMap<Node, Vec<VertexId>>,
    pub removes_places: bool,
    /// Whether some edit does more than remove a node.
    pub sets_or_adds: bool,
    pub is_duplicate_free: bool,
}

/// The value of a term, as far as it is known without a state.
#[derive(Clone)]
pub enum Term {
    Known(Value),
    Sum(Sum),
    Bag(EditedBag),
    Net(EditedNet),
    Opaque(Opaque),
}

impl Term {
    pub fn opaque(vertex: VertexId, facts: Facts) -> Self {
        Self::Opaque(Opaque { vertex, facts, only_transition: None })
    }

    pub fn of_sum(sum: Sum) -> Self {
        if sum.weights.is_empty() { Self::Known(Value::Int(sum.constant)) } else { Self::Sum(sum) }
    }

    pub fn value(&self) -> Option<&Value> {
        if let Self::Known(value) = self { Some(value) } else { None }
    }

    pub fn facts(&self) -> Facts {
        let defined = Facts { is_defined: true, is_natural: false, is_duplicate_free: true };
        match self {
            Self::Known(Value::Undefined(_)) => Facts::default(),
            Self::Known(Value::Int(number)) => Facts { is_natural: *number >= 0, ..defined },
            Self::Known(Value::Net(net)) => {
                Facts { is_duplicate_free: net.duplicate().is_none(), ..defined }
            }
            Self::Known(Value::State(state)) => {
                Facts { is_duplicate_free: state.net.duplicate().is_none(), ..defined }
            }
            Self::Known(_) | Self::Bag(_) => defined,
            Self::Sum(sum) => Facts { is_natural: sum.is_natural, ..defined },
            Self::Net(net) => Facts { is_duplicate_free: net.is_duplicate_free, ..defined },
            Self::Opaque(opaque) => opaque.facts,
        }
    }

    /// Whether it is sure to have a sort, given that it is of that sort's kind.
    pub fn surely_has(&self, sort: Sort) -> bool {
        let facts = self.facts();
        facts.is_defined
            && match sort {
                Sort::Nat => facts.is_natural,
                Sort::Net => facts.is_duplicate_free,
                Sort::State => false,
                _ => sort == sort.widest(),
            }
    }

    /// About how much work it is to copy.
    pub fn size(&self) -> usize {
        1 + match self {
            Self::Sum(sum) => sum.weights.len(),
            Self::Bag(bag) => bag.counts.values().map(|sum| 1 + sum.weights.len()).sum(),
            Self::Net(net) => net.edits.len(),
            Self::Known(Value::Net(net)) => net.entries().len(),
            Self::Known(Value::Bag(bag)) => bag.entries().len(),
            Self::Known(_) | Self::Opaque(_) => 0,
        }
    }
}

/// Makes terms and their vertices. Terms with one vertex have one value in every state.
#[derive(Default)]
pub struct Forms {
    pub graph: TermGraph,
    /// By the number in a [`Colour::Symbol`].
    symbols: IndexSet<Symbol, FxBuildHasher>,
    /// The names and the rests that the present instance matches in the state's net. They stand
    /// for different transitions.
    pub matched_parts: FxHashSet<VertexId>,
    /// The colours of terms that may give a name which none of their parts holds.
    pub naming_colours: FxHashSet<Colour>,
    regrouped: FxHashMap<VertexId, VertexId>,
}

impl Forms {
    pub fn colour(&mut self, symbol: Symbol) -> Colour {
        let makes_names =
            matches!(symbol, Symbol::Call(_) | Symbol::Op(Op::Place(_) | Op::Tran(_)));
        let colour = Colour::Symbol(self.symbols.insert_full(symbol).0 as u32);
        if makes_names {
            self.naming_colours.insert(colour);
        }
        colour
    }

    pub fn list(&mut self, symbol: Symbol, parts: &[VertexId]) -> VertexId {
        let colour = self.colour(symbol);
        self.graph.list(colour, parts)
    }

    /// A term with its real operands in no order. This serves only where the term is not compared
    /// with another, since it does not tell undefined terms apart.
    pub fn regrouped(&mut self, model: &Model, id: VertexId) -> VertexId {
        if let Some(&regrouped) = self.regrouped.get(&id) {
            return regrouped;
        }
        let vertex = &self.graph.vertices[id as usize];
        let Colour::Symbol(symbol) = vertex.colour else { return id };
        let Symbol::Op(op @ (Op::Real(_) | Op::If)) = self.symbols[symbol as usize] else {
            return id;
        };
        if matches!(op, Op::Real(RealOp::OfInteger | RealOp::Less | RealOp::LessEq)) {
            return id;
        }
        let mut operands = self.graph.items(id);
        for operand in &mut operands[usize::from(op == Op::If)..] {
            *operand = with_stack(|| self.regrouped(model, *operand));
        }
        let regrouped = match op {
            Op::Real(op) => self.graph.real(model, op, &operands),
            _ => self.list(Symbol::Op(op), &operands),
        };
        self.regrouped.insert(id, regrouped);
        regrouped
    }

    pub fn vertices(&mut self, terms: &[Term]) -> Option<Vec<VertexId>> {
        terms.iter().map(|term| self.vertex(term)).collect()
    }

    /// `None` for a constant that a graph cannot hold.
    pub fn vertex(&mut self, term: &Term) -> Option<VertexId> {
        Some(match term {
            Term::Opaque(opaque) => opaque.vertex,
            Term::Known(value) => self.constant(value, term.facts())?,
            Term::Sum(sum) => self.sum_vertex(sum),
            Term::Bag(EditedBag { base: Some(base), counts }) if counts.is_empty() => *base,
            Term::Bag(bag) => {
                let entry = |(&place, count)| {
                    let parts = [self.graph.leaf(Node::Place(place)), self.sum_vertex(count)];
                    self.graph.list(Colour::Set, &parts)
                };
                let entries: Vec<_> = bag.counts.iter().map(entry).collect();
                let counts = self.graph.add(Colour::Set, entries);
                self.list(Symbol::EditedBag, &Vec::from_iter([counts].into_iter().chain(bag.base)))
            }
            Term::Net(net) => {
                let entry = |(&node, edits): (&Node, &Vec<VertexId>)| {
                    let parts = [self.graph.leaf(node), self.graph.list(Colour::Set, edits)];
                    self.graph.list(Colour::Set, &parts)
                };
                let entries: Vec<_> = net.edits.iter().map(entry).collect();
                let edits = self.graph.add(Colour::Set, entries);
                self.list(Symbol::EditedNet, &[edits, net.base])
            }
        })
    }

    pub fn sum_vertex(&mut self, sum: &Sum) -> VertexId {
        self.graph.sum(sum.constant, &sum.weights)
    }

    fn constant(&mut self, value: &Value, facts: Facts) -> Option<VertexId> {
        let is_scalar =
            matches!(value, Value::Bool(_) | Value::Int(_) | Value::Real(_) | Value::Kind(_));
        Some(match value {
            Value::Place(_) | Value::Tran(_) => self.graph.value(value),
            _ if is_scalar || !facts.is_defined && *value == Value::missing() => {
                self.list(Symbol::Scalar(value.clone()), &[])
            }
            _ if facts.is_defined && facts.is_duplicate_free => {
                let content = self.graph.value(value);
                self.list(Symbol::Constant(discriminant(value)), &[content])
            }
            _ => return None,
        })
    }
}
