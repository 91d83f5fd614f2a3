//! What the loops of models and of formulas share. Both are unrolled when they are read.

use rewnet_model::{Expr, Op, Sort, Value};

use super::Word;
use super::budget::Budget;
use super::terms::balanced;
use crate::error::Result;

/// How the members of a loop in a term are joined.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Join {
    Sum,
    All,
    Any,
}

pub const JOINS: [(&str, Join); 3] = [("sum", Join::Sum), ("all", Join::All), ("any", Join::Any)];

/// `i in 1..N, j in 1..N if i != j`
#[derive(Debug)]
pub struct Binder<Node> {
    pub ranges: Vec<(Word, [Node; 2])>,
    pub filter: Option<Node>,
}

impl<Node> Binder<Node> {
    /// Each row of values for the variables. `bounds` gives a range after a row's start.
    pub fn rows(
        &self,
        budget: &Budget,
        mut bounds: impl FnMut(&[i64], &[Node; 2]) -> Result<[i64; 2]>,
    ) -> Result<Vec<Vec<i64>>> {
        let mut rows = vec![Vec::new()];
        for (name, range) in &self.ranges {
            for row in std::mem::take(&mut rows) {
                let [first, last] = bounds(&row, range)?;
                budget.spend_values((first..=last).size_hint().0, name.span).map_err(|error| {
                    error.help(format!("here `{}` runs from {first} to {last}", name.text))
                })?;
                rows.extend((first..=last).map(|value| [&row[..], &[value]].concat()));
            }
        }
        Ok(rows)
    }
}

/// A filter that depends on the state, as a term that is never undefined.
pub fn passes(filter: Expr) -> Expr {
    Expr::Op(Op::Equal, vec![filter, Expr::Value(Value::Bool(true))])
}

impl Join {
    /// The kind of the members and of the whole, where `want` is expected.
    pub fn kind(self, want: Sort) -> Sort {
        match (self, want) {
            (Self::Sum, Sort::Bag) => Sort::Bag,
            (Self::Sum, _) => Sort::Int,
            _ => Sort::Bool,
        }
    }

    /// Joins members of a kind. One with a filter counts only where that holds.
    pub fn apply(self, kind: Sort, members: Vec<(Option<Expr>, Expr)>) -> Expr {
        let (operator, nothing) = match (self, kind) {
            (Self::Sum, Sort::Bag) => (Op::BagSum, Value::Bag(Default::default())),
            (Self::Sum, _) => (Op::Add, Value::Int(0)),
            (Self::All, _) => (Op::AndThen, Value::Bool(true)),
            (Self::Any, _) => (Op::OrElse, Value::Bool(false)),
        };
        let terms = members.into_iter().map(|(filter, term)| match filter {
            Some(filter) => Expr::Op(Op::If, vec![filter, term, Expr::Value(nothing.clone())]),
            None => term,
        });
        match terms.collect::<Vec<_>>() {
            none if none.is_empty() => Expr::Value(nothing),
            bags if operator == Op::BagSum => Expr::Op(operator, bags),
            terms => balanced(operator, terms),
        }
    }
}
