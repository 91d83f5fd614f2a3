//! What a writer needs to know of one term.

use rewnet_model::{
    Expr, FunctionId, Measure, Model, Name, Net, Op, Quantity, Reward, Sort, StateMeasure, Stem,
    Value, with_stack,
};

use crate::clause::definition;
use crate::syntax::words::FUNCTIONS;

/// The kind of a term, as its widest sort.
pub fn kind(model: &Model, sorts: &[Option<Sort>], expr: &Expr) -> Sort {
    match expr {
        Expr::Value(Value::Bool(_)) => Sort::Bool,
        Expr::Value(Value::Int(_)) => Sort::Int,
        Expr::Value(Value::Real(_)) | Expr::Op(Op::Degree, _) => Sort::Real,
        Expr::Op(Op::Real(op), _) => op.result(),
        Expr::Value(Value::Place(_)) | Expr::Op(Op::Place(_), _) => Sort::Place,
        Expr::Value(Value::Tran(_)) | Expr::Op(Op::Tran(_), _) => Sort::Tran,
        Expr::Value(Value::Kind(_)) => Sort::Kind,
        Expr::Value(Value::Bag(_)) | Expr::Op(Op::Tokens | Op::BagSum | Op::BagDiff, _) => {
            Sort::Bag
        }
        Expr::Value(Value::Arcs(_) | Value::Undefined(_)) | Expr::Op(Op::Arcs, _) => Sort::Arcs,
        Expr::Value(Value::Net(_)) | Expr::Op(Op::Entry | Op::Union, _) => Sort::Net,
        Expr::Value(Value::State(_)) => Sort::State,
        Expr::Var(slot) => sorts[*slot].expect("variables are bound").widest(),
        Expr::Call(id, _) => model.functions[*id].result.widest(),
        Expr::Op(Op::If, args) => with_stack(|| kind(model, sorts, &args[1])),
        Expr::Op(Op::RemovePlace, args) => with_stack(|| kind(model, sorts, &args[0])),
        Expr::Op(Op::Add | Op::Sub | Op::Mul | Op::Quo | Op::Rem | Op::Pow | Op::Neg, _) => {
            Sort::Int
        }
        Expr::Op(op, _) => {
            FUNCTIONS.iter().find(|row| row.op == *op).map_or(Sort::Bool, |row| row.result)
        }
    }
}

/// A constant as the term that builds it, if it is made of parts.
pub fn spell_out(value: &Value) -> Option<Expr> {
    let constant = Expr::Value;
    let count = |count: u32| Expr::int(count.into());
    let name = |op: fn(Stem) -> Op, name: Name| {
        Expr::Op(op(name.stem()), name.indices().map(count).collect())
    };
    Some(match value {
        Value::Place(place) => name(Op::Place, place.0),
        Value::Tran(tran) => name(Op::Tran, tran.0),
        Value::Bag(bag) => {
            let tokens =
                |(place, n)| Expr::Op(Op::Tokens, vec![count(n), constant(Value::Place(place))]);
            Expr::Op(Op::BagSum, bag.iter().map(tokens).collect())
        }
        Value::Arcs(arcs) => {
            Expr::Op(Op::Arcs, arcs.bags().iter().cloned().map(Value::Bag).map(constant).collect())
        }
        Value::Net(net) => {
            let entries = net.entries().iter().map(|(tran, arcs)| {
                let tran = constant(Value::Tran(*tran));
                let entry = Expr::Op(Op::Entry, vec![tran.clone(), constant(Value::of_arcs(arcs))]);
                match arcs.priority() {
                    0 => entry,
                    priority => Expr::Op(Op::SetPriority, vec![entry, tran, count(priority)]),
                }
            });
            let capacities = net.capacities().iter().map(|(place, most)| {
                let args = vec![
                    constant(Value::Net(Net::empty())),
                    constant(Value::Place(place)),
                    count(most),
                ];
                Expr::Op(Op::SetCapacity, args)
            });
            Expr::Op(Op::Union, entries.chain(capacities).collect())
        }
        Value::State(state) => Expr::Op(
            Op::State,
            vec![
                constant(Value::Net(state.net.clone())),
                constant(Value::Bag(state.marking.clone())),
            ],
        ),
        _ => return None,
    })
}

/// The name, arcs and priority of one transition that is written with its priority.
pub fn ranked_entry(expr: &Expr) -> Option<[&Expr; 3]> {
    let Expr::Op(Op::SetPriority, args) = expr else { return None };
    match &args[..] {
        [Expr::Op(Op::Entry, entry), tran, priority] if entry[0] == *tran => {
            Some([tran, &entry[1], priority])
        }
        _ => None,
    }
}

pub fn is_empty_bag(expr: &Expr) -> bool {
    match expr {
        Expr::Value(Value::Bag(bag)) => bag.is_empty(),
        Expr::Op(Op::BagSum, parts) => parts.is_empty(),
        _ => false,
    }
}

/// What a measure reads off each state.
pub fn subject(measure: &Measure) -> Reward {
    let quantity = match measure {
        Measure::OfChain(measure) => return measure.reward(),
        Measure::OfStates(StateMeasure::Maximum(of) | StateMeasure::Minimum(of)) => of.clone(),
        Measure::OfStates(StateMeasure::States(predicate)) => Quantity::Truth(predicate.clone()),
    };
    Reward { quantity, flows: Vec::new() }
}

/// The value of a function that is just a number.
pub fn parameter(model: &Model, id: FunctionId) -> Option<i64> {
    match definition(model, id)? {
        Expr::Value(Value::Int(value)) => Some(*value),
        _ => None,
    }
}
