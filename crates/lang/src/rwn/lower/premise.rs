//! `when`, `let`, `match in` and `for ?i`: what must hold for a rule or a case to apply.

use rewnet_model::{Condition, Pattern, Sort};

use super::pattern::Parts;
use super::scope::Scope;
use crate::error::Result;
use crate::rwn::ast::Premise;
use crate::syntax::resolve::common;
use crate::syntax::tree::Form;

impl Scope<'_> {
    pub fn premise(&mut self, premise: &Premise) -> Result<()> {
        let at;
        let (pattern, term) = match premise {
            Premise::When(test) => {
                let test = self.term(test, Sort::Bool)?;
                self.context.require(test);
                return Ok(());
            }
            Premise::For(ranges, filter) => {
                ranges.iter().try_for_each(|(variable, bounds)| self.choice(variable, bounds))?;
                let test = filter.as_ref().map(|test| self.term(test, Sort::Bool)).transpose()?;
                if let Some(test) = test {
                    self.context.require(test);
                }
                return Ok(());
            }
            Premise::Let(pattern, term) => {
                let kind = match pattern.form {
                    Form::As(sort) => Some(sort.widest()),
                    _ => common(self.kind(pattern), self.kind(term)),
                };
                let kind = kind.ok_or_else(|| self.kindless(term))?;
                let term = self.term(term, kind)?;
                at = self.context.conditions.len();
                (self.pattern(pattern, kind)?, term)
            }
            Premise::MatchIn(net, entry) => {
                let net = self.term(net, Sort::Net)?;
                let mut parts = Parts::of(net.clone());
                at = self.context.conditions.len();
                self.net_part(entry, &mut parts)?;
                parts.rests.push(Pattern::Var(self.context.fresh(), Sort::Net));
                (parts.finish(Sort::Net), net)
            }
        };
        // The tests that the pattern gave rise to read its variables, so they come after it.
        self.context.conditions.insert(at, Condition::Match(pattern, term));
        Ok(())
    }
}
