//! Loops are unrolled when they are read: the body is resolved once for each round.

use rewnet_model::{Expr, Op, Sort, Value, with_stack};

use super::{Arithmetic, Context, LoopVariable, Resolver, Role};
use crate::error::{Error, Result};
use crate::syntax::build::{fold, is_closed, op};
use crate::syntax::colours::{self, Colour};
use crate::syntax::errors::must_be_known;
use crate::syntax::loops::{Member, joined};
use crate::syntax::tree::{Binder, Bounds, Join, Term, Word};

impl<C: Context> Resolver<C> {
    /// Calls `round` for each row of values that may pass the filter. If only the state can tell
    /// whether it does, `round` gets that test.
    pub fn unroll(
        &mut self,
        binder: &Binder,
        mut round: impl FnMut(&mut Self, Option<Expr>) -> Result<()>,
    ) -> Result<()> {
        let outer = self.loop_variables.len();
        for row in self.rows(binder).map_err(|error| self.context.recall(error))? {
            self.enter(binder, outer, &row);
            let mut open_filter = None;
            if let Some(filter) = &binder.filter {
                let test =
                    self.computing(Arithmetic::Whole, |this| this.lazy(filter, Sort::Bool))?;
                if !is_closed(&test) {
                    // Unlike the filter itself, this comparison is never undefined.
                    open_filter = Some(op(Op::Equal, [test, Expr::Value(Value::Bool(true))]));
                } else if self.context.defined_value(&test, filter.span)? != Value::Bool(true) {
                    continue;
                }
            }
            with_stack(|| round(self, open_filter))?;
        }
        self.loop_variables.truncate(outer);
        Ok(())
    }

    /// Each row of values for the variables. A range may depend on the variables before it.
    fn rows(&mut self, binder: &Binder) -> Result<Vec<Vec<i64>>> {
        let outer = self.loop_variables.len();
        let mut rows = vec![Vec::new()];
        for (name, bounds) in &binder.variables {
            for row in std::mem::take(&mut rows) {
                self.enter(binder, outer, &row);
                let what = "the bound of a loop";
                let (first, last) = match bounds {
                    Bounds::Between(first, last) => {
                        (self.fixed(first, what)?, self.fixed(last, what)?)
                    }
                    Bounds::Colour(colour) => (0, self.last_member(colour)?),
                };
                let (count, _) = (first..=last).size_hint();
                self.context.budget().spend_values(count, name.span).map_err(|error| {
                    error.help(format!("here `{}` runs from {first} to {last}", name.text))
                })?;
                rows.extend((first..=last).map(|value| [&row[..], &[value]].concat()));
            }
        }
        Ok(rows)
    }

    /// The colour that is written for a range.
    pub fn colour(&self, name: &Word) -> Result<Colour> {
        colours::find(self.context.symbols(), name).map_err(|error| {
            error.help("a range of numbers is written as in `i in 1..N`, and includes both ends")
        })
    }

    /// The number of a colour's last member.
    pub fn last_member(&self, name: &Word) -> Result<i64> {
        Ok(self.context.symbols().enumerations[self.colour(name)?].members.len() as i64 - 1)
    }

    /// Gives values to the first variables of a loop that stands within `outer` others.
    fn enter(&mut self, binder: &Binder, outer: usize, row: &[i64]) {
        self.loop_variables.truncate(outer);
        for ((name, bounds), &value) in binder.variables.iter().zip(row) {
            let colour = match bounds {
                Bounds::Between(..) => None,
                Bounds::Colour(name) => self.colour(name).ok(),
            };
            self.loop_variables.push(LoopVariable { name: name.text.clone(), value, colour });
        }
    }

    /// What `body` gives in each round.
    pub fn members<T>(
        &mut self,
        binder: &Binder,
        mut body: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<Member<T>>> {
        let mut members = Vec::new();
        self.unroll(binder, |resolver, filter| {
            members.push(Member { filter, body: body(resolver)? });
            Ok(())
        })?;
        Ok(members)
    }

    /// Counts a term against the budget, if it stands in a loop.
    pub fn count_unrolled(&self, term: &Term) -> Result<()> {
        self.context.budget().spend_terms(usize::from(!self.loop_variables.is_empty()), term.span)
    }

    /// Unrolls a loop whose filter must be known at once.
    pub fn unroll_fixed(
        &mut self,
        binder: &Binder,
        mut round: impl FnMut(&mut Self) -> Result<()>,
    ) -> Result<()> {
        self.unroll(binder, |resolver, open_filter| match (open_filter, &binder.filter) {
            (Some(_), Some(filter)) => {
                Err(must_be_known(filter.span, "the filter of a loop in a pattern"))
            }
            _ => round(resolver),
        })
    }

    /// A number that must be known at once. `what` names its use.
    pub fn fixed(&mut self, term: &Term, what: &str) -> Result<i64> {
        let expr = self.argument(term, Sort::Int)?;
        if !is_closed(&expr) {
            return Err(self.context.not_fixed(term.span, what));
        }
        match self.context.defined_value(&expr, term.span)? {
            Value::Int(number) => Ok(number),
            other => unreachable!("{other:?} has the kind of a number"),
        }
    }

    /// The same for an index of a name that has so many `indices`.
    pub fn fixed_index(&mut self, term: &Term, indices: usize, what: &str) -> Result<u32> {
        let number = self.fixed(term, what)?;
        Role::Index(indices).check(number, term.span).map_err(|error| self.recall(error))?;
        Ok(u32::try_from(number).expect("its range is checked"))
    }

    /// `sum`, `all` or `any`.
    pub(super) fn join(
        &mut self,
        join: Join,
        binder: &Binder,
        term: &Term,
        kind: Sort,
    ) -> Result<Expr> {
        let members = self.members(binder, |resolver| match join {
            Join::Sum => resolver.term(&term.args[0], kind),
            Join::All | Join::Any => resolver.lazy(&term.args[0], kind),
        })?;
        match joined(join, kind, members) {
            Expr::Op(Op::BagSum, bags) => fold(Op::BagSum, bags, term.span),
            expr => Ok(expr),
        }
    }

    /// Adds the values of the loops' variables to an error, as the quoted line does not show them.
    pub fn recall(&self, error: Error) -> Error {
        let values = self.loop_variables.iter();
        let values = values.map(|LoopVariable { name, value, colour }| match *colour {
            Some(at) => {
                let members = &self.context.symbols().enumerations[at].members;
                format!("{name} = {}", members[*value as usize])
            }
            None => format!("{name} = {value}"),
        });
        match values.collect::<Vec<_>>().join(", ") {
            none if none.is_empty() => error,
            values => self.context.recall(error.help(format!("here `{values}`"))),
        }
    }
}
