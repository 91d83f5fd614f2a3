//! `sum`, `all` and `any`: the body is read once for each row of values.

use rewnet_model::{Expr, Sort, Value};

use super::Reader;
use super::parse::Node;
use crate::error::{Error, Result};
use crate::native::loops::{Binder, passes};
use crate::native::terms::{is_closed, undefined};

impl Reader<'_> {
    /// What `member` gives for each row that may pass the filter, with the test if only the state
    /// can tell whether it does.
    pub fn unroll<T>(
        &self,
        binder: &Binder<Node>,
        member: impl Fn() -> Result<T>,
    ) -> Result<Vec<(Option<Expr>, T)>> {
        let outer = self.counters.borrow().len();
        let enter = |row: &[i64]| drop(self.counters.borrow_mut().splice(outer.., row.to_vec()));
        let rows = binder.rows(&self.budget, |row, [first, last]| {
            enter(row);
            Ok([self.bound(first)?, self.bound(last)?])
        })?;
        let mut members = Vec::new();
        for row in rows {
            enter(&row);
            let filter = binder.filter.as_ref().map(|filter| self.known(filter, Sort::Bool));
            match filter.transpose()? {
                Some(Expr::Value(Value::Bool(false))) => {}
                Some(Expr::Value(_)) | None => members.push((None, member()?)),
                Some(open) => members.push((Some(passes(open)), member()?)),
            }
        }
        enter(&[]);
        Ok(members)
    }

    /// Counts a term or a formula against the budget, if it stands in a loop.
    pub fn count_unrolled(&self, node: &Node) -> Result<()> {
        self.budget.spend_terms(usize::from(!self.counters.borrow().is_empty()), node.span)
    }

    /// A term that has a value, or else depends on the state.
    fn known(&self, node: &Node, sort: Sort) -> Result<Expr> {
        let term = self.term(node, sort)?;
        if matches!(term, Expr::Value(_)) || !is_closed(&term) {
            return Ok(term);
        }
        Err(undefined(&self.loaded.model, &self.eval(&term, node.span)?, node.span))
    }

    fn bound(&self, node: &Node) -> Result<i64> {
        match self.known(node, Sort::Int)? {
            Expr::Value(Value::Int(number)) => Ok(number),
            _ => Err(Error::at(node.span, "the bound of a loop cannot depend on the state")
                .help("a filter can: `i in 1..N if i <= busy`")),
        }
    }
}
