//! Builds expressions of the model.

use rewnet_model::{Expr, Name, Net, NormalForm, Op, Place, Sort, Stem, Tran, Value, with_stack};

use super::errors::past_limit;
use crate::error::Result;
use crate::source::Span;

pub fn op<const N: usize>(op: Op, args: [Expr; N]) -> Expr {
    Expr::Op(op, args.into())
}

/// Joins one or more terms by an associative operator, in a tree of logarithmic depth.
pub fn balanced(join: Op, terms: Vec<Expr>) -> Expr {
    balanced_by(terms, &|left, right| op(join, [left, right]))
}

/// As [`balanced`], for terms of any type.
pub fn balanced_by<T>(mut terms: Vec<T>, join: &impl Fn(T, T) -> T) -> T {
    if terms.len() == 1 {
        return terms.remove(0);
    }
    let right = terms.split_off(terms.len().div_ceil(2));
    join(balanced_by(terms, join), balanced_by(right, join))
}

/// Whether a net has a transition, given the two.
pub fn has(net_and_tran: Vec<Expr>) -> Expr {
    op(Op::NotEqual, [Expr::Op(Op::Lookup, net_and_tran), Expr::Value(Value::missing())])
}

/// Whether a term has no variable.
pub fn is_closed(expr: &Expr) -> bool {
    match expr {
        Expr::Value(_) => true,
        Expr::Var(_) => false,
        Expr::Op(_, args) | Expr::Call(_, args) => with_stack(|| args.iter().all(is_closed)),
    }
}

/// Whether a term of the kind `found` may stand where `want` is expected.
pub fn fits(found: Sort, want: Sort) -> bool {
    found == want || found == Sort::Place && matches!(want, Sort::Bag | Sort::Int)
}

/// Applies a constructor at once if its arguments are constants.
pub fn fold(op: Op, args: Vec<Expr>, span: Span) -> Result<Expr> {
    let constant = |arg: &Expr| match arg {
        Expr::Value(value) => Some(value.clone()),
        _ => None,
    };
    let Some(values) = args.iter().map(constant).collect::<Option<Vec<_>>>() else {
        return Ok(Expr::Op(op, args));
    };
    match op.apply(&values, NormalForm::NONE) {
        Ok(Value::Undefined(_)) => Ok(Expr::Op(op, args)),
        Ok(value) => Ok(Expr::Value(value)),
        Err(fault) => Err(past_limit(&fault, span)),
    }
}

pub fn empty_bag() -> Expr {
    Expr::Value(Value::Bag(Default::default()))
}

pub fn empty_net() -> Expr {
    Expr::Value(Value::Net(Net::empty()))
}

/// A place or a transition, as `kind` says.
pub fn node(kind: Sort, name: Name) -> Expr {
    Expr::Value(if kind == Sort::Place {
        Value::Place(Place(name))
    } else {
        Value::Tran(Tran(name))
    })
}

/// The operator that builds a place or a transition from its indices.
pub fn node_constructor(kind: Sort, stem: Stem) -> Op {
    if kind == Sort::Place { Op::Place(stem) } else { Op::Tran(stem) }
}
