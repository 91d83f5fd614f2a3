//! The functions that a label is lowered to, which rules and predicates call.
//!
//! They are ordinary equations, so they hold for nodes that rules create, and in every export.

use rewnet_model::{
    Equation, Expr, Function, FunctionId, Net, NodeLabel, NodeSet, Op, Pattern, Sort, Value,
};

use super::tree::Word;
use crate::error::{Error, Result, nearest};
use crate::source::Span;

/// What is asked of a label. Its functions follow each other in this order.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Query {
    /// Whether a place has the label.
    Place,
    /// Whether a transition has.
    Tran,
    /// The tokens of a bag that are in its places.
    Count,
    /// Whether a net has one of its transitions.
    Has,
    /// A net less all other transitions.
    Part,
    /// Whether one of its transitions is enabled in a state.
    Enabled,
}

impl Query {
    pub const ALL: [Self; 6] =
        [Self::Place, Self::Tran, Self::Count, Self::Has, Self::Part, Self::Enabled];

    /// The function, with no equation yet. The spaces keep its name apart from the model's own.
    pub fn function(self, label: &str) -> Function {
        let (words, argument, result) = match self {
            Self::Place => ("place is", Sort::Place, Sort::Bool),
            Self::Tran => ("transition is", Sort::Tran, Sort::Bool),
            Self::Count => ("tokens in", Sort::Bag, Sort::Int),
            Self::Has => ("has any", Sort::Net, Sort::Bool),
            Self::Part => ("only the", Sort::Net, Sort::Net),
            Self::Enabled => ("enables any", Sort::State, Sort::Bool),
        };
        Function::new(format!("{words} @{label}"), vec![argument], result)
    }

    /// Refuses a question about places to a label of transitions, and the reverse.
    pub fn check(self, label: &NodeLabel, word: &Word) -> Result<()> {
        let (members, of_places) = (&label.members, matches!(self, Self::Place | Self::Count));
        if members.is_empty() || members.iter().any(|set| set.is_place == of_places) {
            return Ok(());
        }
        let (name, lacks) = (&word.text, if of_places { "place" } else { "transition" });
        Err(Error::at(word.span, format!("no {lacks} has the label `{name}`")).help(format!(
            "`@{name}` counts tokens in places; `enabled(@{name})` and `has(@{name})` ask of transitions"
        )))
    }

    /// The equations, for a label whose first function is `first`.
    pub fn equations(self, label: &NodeLabel, first: FunctionId) -> Vec<Equation> {
        let call = |query: Self, slot| Expr::Call(first + query as usize, vec![Expr::Var(slot)]);
        let (var, no) = (Pattern::Var, Expr::Value(Value::Bool(false)));
        // Any entry will do as the first, so no recursion below ever tries a second.
        let entry = || Pattern::Net {
            entries: vec![(var(0, Sort::Tran), var(1, Sort::Arcs))],
            rests: vec![var(2, Sort::Net)],
        };
        match self {
            Self::Place | Self::Tran => {
                let sort = if self == Self::Place { Sort::Place } else { Sort::Tran };
                let sets = label.members.iter().filter(|set| set.is_place == (self == Self::Place));
                sets.map(member).chain([case(1, var(0, sort), no)]).collect()
            }
            Self::Count => {
                let entries = vec![(var(0, Sort::Place), var(1, Sort::Positive))];
                let tokens =
                    Expr::Op(Op::If, vec![call(Self::Place, 0), Expr::Var(1), Expr::int(0)]);
                let sum = Expr::Op(Op::Add, vec![tokens, call(self, 2)]);
                vec![
                    case(0, Pattern::Value(Value::Bag(Default::default())), Expr::int(0)),
                    case(3, Pattern::Bag { entries, rests: vec![var(2, Sort::Bag)] }, sum),
                ]
            }
            Self::Has => {
                let found = Expr::Op(Op::OrElse, vec![call(Self::Tran, 0), call(self, 2)]);
                vec![case(3, entry(), found), case(1, var(0, Sort::Net), no)]
            }
            Self::Part => {
                let first = Expr::Op(Op::Entry, vec![Expr::Var(0), Expr::Var(1)]);
                let none = Expr::Value(Value::Net(Net::empty()));
                let kept = Expr::Op(Op::If, vec![call(Self::Tran, 0), first, none]);
                let part = Expr::Op(Op::Union, vec![kept, call(self, 2)]);
                // What is left in the end has the capacities.
                vec![case(3, entry(), part), case(1, var(0, Sort::Net), Expr::Var(0))]
            }
            Self::Enabled => {
                let part = Expr::Op(Op::State, vec![call(Self::Part, 0), Expr::Var(1)]);
                let lives = Expr::Op(Op::Not, vec![Expr::Op(Op::Dead, vec![part])]);
                let state = Pattern::State(Box::new([var(0, Sort::Net), var(1, Sort::Bag)]));
                vec![case(2, state, Expr::Op(Op::AndThen, vec![call(Self::Has, 0), lives]))]
            }
        }
    }
}

fn case(variables: usize, pattern: Pattern, result: Expr) -> Equation {
    let variables = vec![String::new(); variables];
    Equation { variables, patterns: vec![pattern], conditions: Vec::new(), result }
}

fn member(set: &NodeSet) -> Equation {
    let mut variables = 0;
    let index = |index: &Option<u32>| match *index {
        Some(index) => Pattern::Value(Value::Int(index.into())),
        None => {
            variables += 1;
            Pattern::Var(variables - 1, Sort::Nat)
        }
    };
    let indices = set.indices.iter().map(index).collect();
    let name = if set.is_place { Pattern::Place } else { Pattern::Tran };
    case(variables, name(set.stem, indices), Expr::Value(Value::Bool(true)))
}

/// The number of a label among those that a model has.
pub fn find<'a>(word: &Word, known: impl Iterator<Item = &'a str> + Clone) -> Result<usize> {
    known.clone().position(|name| name == word.text).ok_or_else(|| {
        let error = Error::at(word.span, format!("unknown label `{}`", word.text));
        match nearest(&word.text, known) {
            None => error.help("a model declares one as in `label machine: work[_], spare`"),
            near => error.suggest(near),
        }
    })
}

pub fn no_label(span: Span) -> Error {
    Error::at(span, "expected the name of a label").help("write it as in `labelled(work, machine)`")
}
