//! Loops: the body is lowered once for each row of values.

use rewnet_model::{Expr, Op, Sort, Value, with_stack};

use super::scope::Scope;
use super::term::fold;
use crate::error::{Error, Result};
use crate::native::ast::Node;
use crate::native::loops::{Binder, Join, passes};
use crate::native::terms::is_closed;

impl Scope<'_> {
    /// Calls `member` for each row that may pass the filter. If only the state can tell whether it
    /// does, `member` gets that test.
    pub fn unroll(
        &mut self,
        binder: &Binder<Node>,
        mut member: impl FnMut(&mut Self, Option<Expr>) -> Result<()>,
    ) -> Result<()> {
        let (functions, outer) = (self.functions, self.counters.len());
        let enter = |scope: &mut Self, row: &[i64]| {
            let names = binder.ranges.iter().map(|range| range.0.text.clone());
            scope.counters.truncate(outer);
            scope.counters.extend(names.zip(row.iter().copied()));
        };
        let rows = binder.rows(&functions.budget, |row, [first, last]| {
            enter(self, row);
            Ok([
                self.fixed(first, "the bound of a loop")?,
                self.fixed(last, "the bound of a loop")?,
            ])
        });
        for row in rows.map_err(|error| functions.options.recall(error))? {
            enter(self, &row);
            let mut open = None;
            if let Some(filter) = &binder.filter {
                let test = self.lazy(filter, Sort::Bool)?;
                if !is_closed(&test) {
                    open = Some(passes(test));
                } else if functions.defined(&test, filter.span)? != Value::Bool(true) {
                    continue;
                }
            }
            with_stack(|| member(self, open))?;
        }
        self.counters.truncate(outer);
        Ok(())
    }

    /// Counts a term or a pattern against the budget, if it stands in a loop.
    pub fn count_unrolled(&self, node: &Node) -> Result<()> {
        self.functions.budget.spend_terms(usize::from(!self.counters.is_empty()), node.span)
    }

    /// Unrolls a loop whose filter must be known at once.
    pub fn unroll_fixed(
        &mut self,
        binder: &Binder<Node>,
        mut member: impl FnMut(&mut Self) -> Result<()>,
    ) -> Result<()> {
        self.unroll(binder, |scope, open| match (open, &binder.filter) {
            (Some(_), Some(filter)) => Err(not_fixed(filter, "the filter of a loop in a pattern")),
            _ => member(scope),
        })
    }

    /// A number that must be known at once.
    pub fn fixed(&mut self, node: &Node, what: &str) -> Result<i64> {
        let term = self.term(node, Sort::Int)?;
        if !is_closed(&term) {
            let help = "a filter may look at variables and tokens: `i in 1..N if i <= ?k`";
            return Err(not_fixed(node, what).help(help));
        }
        match self.functions.defined(&term, node.span)? {
            Value::Int(number) => Ok(number),
            other => unreachable!("{other:?} has the kind of a number"),
        }
    }

    /// `sum`, `all` or `any`.
    pub fn join(
        &mut self,
        join: Join,
        binder: &Binder<Node>,
        node: &Node,
        kind: Sort,
    ) -> Result<Expr> {
        let mut members = Vec::new();
        self.unroll(binder, |scope, filter| {
            let term = match join {
                Join::Sum => scope.term(&node.args[0], kind)?,
                Join::All | Join::Any => scope.lazy(&node.args[0], kind)?,
            };
            members.push((filter, term));
            Ok(())
        })?;
        match join.apply(kind, members) {
            Expr::Op(Op::BagSum, bags) => fold(Op::BagSum, bags, node.span),
            term => Ok(term),
        }
    }

    /// Whether a term is arithmetic on numbers and parameters.
    pub fn is_arithmetic(&self, term: &Expr) -> bool {
        match term {
            Expr::Value(_) => true,
            Expr::Var(_) => false,
            Expr::Call(id, _) => self.names.origins[*id].is_param(),
            Expr::Op(_, args) => with_stack(|| args.iter().all(|arg| self.is_arithmetic(arg))),
        }
    }

    /// Recalls the values of the loops' variables, as the quoted line does not show them.
    pub fn recall(&self, error: Error) -> Error {
        let values = self.counters.iter().map(|(name, value)| format!("{name} = {value}"));
        match values.collect::<Vec<_>>().join(", ") {
            none if none.is_empty() => error,
            values => self.functions.options.recall(error.help(format!("here `{values}`"))),
        }
    }
}

fn not_fixed(node: &Node, what: &str) -> Error {
    Error::at(node.span, format!("{what} must be known when the model is read"))
        .help("it may use numbers, parameters, definitions and the variables of outer loops")
}
