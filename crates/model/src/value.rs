//! What terms evaluate to.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use crate::{ArcKind, Arcs, Bag, FunctionId, Net, Node, Op, Place, Real, Sort, State, Tran};

/// The value of a term.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs)]
pub enum Value {
    Bool(bool),
    Int(i64),
    Real(Real),
    Place(Place),
    Tran(Tran),
    Kind(ArcKind),
    Bag(Bag),
    Arcs(Arc<Arcs>),
    Net(Net),
    State(State),
    Undefined(Undefined),
}

/// The operator at which evaluation got stuck.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Head {
    /// A built-in operator, outside its domain.
    Op(Op),
    /// A function of the model, none of whose equations applies.
    Function(FunctionId),
    /// The look-up of a missing transition: Maude's constant `undefined`.
    Missing,
}

/// A term that has no value. As in Maude, it equals only the very same term.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Undefined {
    /// The innermost application that got stuck.
    origin: Arc<Application>,
    /// A digest of the applications around it, which recursion can make very deep.
    context: u64,
    sort: Option<Sort>,
}

#[derive(Debug, PartialEq, Eq, Hash)]
struct Application {
    head: Head,
    args: Vec<Value>,
}

impl Undefined {
    /// The stuck application of `head`. A total operator gives it a `sort`, so that variables can
    /// bind it and `false and` absorbs it, as in Maude.
    pub fn new(head: Head, args: &[Value], sort: Option<Sort>) -> Self {
        let inner = args.iter().find_map(|arg| match arg {
            Value::Undefined(inner) => Some(inner),
            _ => None,
        });
        let Some(inner) = inner else {
            return Self {
                origin: Arc::new(Application { head, args: args.to_vec() }),
                context: 0,
                sort,
            };
        };
        let mut digest = DefaultHasher::new();
        (head, args).hash(&mut digest);
        Self { origin: inner.origin.clone(), context: digest.finish(), sort }
    }

    /// The innermost application that got stuck, with its arguments.
    pub fn origin(&self) -> (Head, &[Value]) {
        (self.origin.head, &self.origin.args)
    }

    /// The sort that the term has although it has no value.
    pub fn sort(&self) -> Option<Sort> {
        self.sort
    }
}

impl From<Node> for Value {
    fn from(node: Node) -> Self {
        match node {
            Node::Place(place) => Self::Place(place),
            Node::Tran(tran) => Self::Tran(tran),
        }
    }
}

impl Value {
    /// What the look-up of a missing transition gives.
    pub fn missing() -> Self {
        Self::Undefined(Undefined::new(Head::Missing, &[], None))
    }

    /// The arcs of a transition, without its priority.
    pub fn of_arcs(arcs: &Arc<Arcs>) -> Self {
        Self::Arcs(arcs.with_priority(0))
    }

    /// Whether a variable of this sort can take the value.
    pub fn has_sort(&self, sort: Sort) -> bool {
        match (self, sort) {
            (Self::Undefined(term), _) => term.sort.is_some_and(|declared| sort.includes(declared)),
            (Self::Int(n), Sort::NonZero) => *n != 0,
            (Self::Int(n), Sort::Nat) => *n >= 0,
            (Self::Int(n), Sort::Positive) => *n > 0,
            (Self::Bag(bag), Sort::NonEmptyBag) => !bag.is_empty(),
            (Self::Net(net), Sort::Net) => net.duplicate().is_none(),
            (Self::Net(net), Sort::Entry) => net.entries().len() == 1,
            (Self::State(state), Sort::State) => IllDefined::of(&state.net).is_none(),
            (Self::Bool(_), Sort::Bool)
            | (Self::Int(_), Sort::Int)
            | (Self::Real(_), Sort::Real)
            | (Self::Place(_), Sort::Place)
            | (Self::Tran(_), Sort::Tran)
            | (Self::Kind(_), Sort::Kind)
            | (Self::Bag(_), Sort::Bag)
            | (Self::Arcs(_), Sort::Arcs) => true,
            _ => false,
        }
    }

    /// The well-defined state that a term of the kind of states stands for.
    ///
    /// # Panics
    /// If the value has another kind: the readers check kinds.
    pub fn into_state(self) -> Result<State, IllDefined> {
        match self {
            Self::State(state) => IllDefined::of(&state.net).map_or(Ok(state), Err),
            Self::Undefined(term) => Err(IllDefined::Undefined(term)),
            other => panic!("{other:?} was given for a state"),
        }
    }
}

/// Why a rule's result is no state.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum IllDefined {
    /// The net has no transition.
    EmptyNet,
    /// The net names this transition twice.
    Duplicate(Tran),
    /// The result holds an undefined term.
    Undefined(Undefined),
}

impl IllDefined {
    /// Why no state can have this net, if none can.
    pub fn of(net: &Net) -> Option<Self> {
        if net.entries().is_empty() {
            return Some(Self::EmptyNet);
        }
        net.duplicate().map(Self::Duplicate)
    }
}
