//! The conditions of rules and equations.

use rewnet_model::{Condition, Expr, Op, Pattern, Sort, Value};

use super::Lowering;
use super::expr::{is_sorted, size};
use super::scope::Scope;
use crate::error::{Error, Result};
use crate::maude::term::Fragment;
use crate::syntax::build::op;

/// The most operators in the term that a variable of a kind stands for.
const MAX_ALIAS_SIZE: usize = 10_000;

impl Lowering<'_> {
    pub fn conditions(
        &mut self,
        fragments: &[Fragment],
        scope: &mut Scope,
    ) -> Result<Vec<Condition>> {
        let mut conditions = Vec::new();
        for fragment in fragments {
            conditions.push(match fragment {
                Fragment::True(term) => Condition::Test(self.expr(term, scope)?),
                Fragment::Equal(a, b) => match (self.expr(a, scope)?, self.expr(b, scope)?) {
                    (test, Expr::Value(Value::Bool(true))) => Condition::Test(test),
                    (a, b) => Condition::Test(op(Op::Equal, [a, b])),
                },
                Fragment::HasType(term, sort) => {
                    let (subject, sort) = (self.expr(term, scope)?, self.sort(*sort, term.span)?);
                    Condition::Test(self.has_sort(subject, sort, term.span)?)
                }
                Fragment::Match(pattern, term) => {
                    let subject = self.expr(term, scope)?;
                    if pattern.is_kind_variable() && self.expr(pattern, scope).is_err() {
                        if size(&subject) > MAX_ALIAS_SIZE {
                            let message = "this term is too large for a variable of a kind";
                            return Err(
                                Error::at(term.span, message).help("give the variable a sort")
                            );
                        }
                        scope.aliases.insert(pattern.head.clone(), subject);
                        continue;
                    }
                    scope.is_well_formed = is_sorted(&subject);
                    match self.pattern(pattern, scope)? {
                        whole @ Pattern::Var(_, Sort::Net) => {
                            Condition::Match(whole, self.sorted_net(subject, term.span)?)
                        }
                        pattern => Condition::Match(pattern, subject),
                    }
                }
            });
        }
        Ok(conditions)
    }
}
