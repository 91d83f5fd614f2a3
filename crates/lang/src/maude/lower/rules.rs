//! The rules of a module.

use rewnet_model::{Rule, RuleSort, Sort};

use super::Lowering;
use super::scope::Scope;
use crate::error::{Error, Result};
use crate::maude::sentence::Outline;
use crate::maude::signature::KindInfo;
use crate::maude::term::Sentence;
use crate::source::Sources;

impl Lowering<'_> {
    pub fn rules(&mut self, sources: &Sources) -> Result<Vec<Rule>> {
        self.theory.rules.iter().map(|(outline, rule)| self.rule(sources, outline, rule)).collect()
    }

    fn rule(&mut self, sources: &Sources, outline: &Outline, rule: &Sentence) -> Result<Rule> {
        let KindInfo { name: kind, widest } = &self.theory.signature.kinds[rule.left.kind];
        let sort = match widest {
            Some(Sort::State) => RuleSort::State,
            Some(Sort::Net) => RuleSort::Net,
            Some(Sort::Arcs) => RuleSort::Arcs,
            Some(Sort::Bag) => RuleSort::Bag,
            Some(Sort::Place) => RuleSort::Place,
            Some(Sort::Tran) => RuleSort::Tran,
            _ => {
                let message = format!("a rule on terms of sort {kind} is not supported");
                return Err(Error::at(rule.left.span, message)
                    .help("rewrite a System, Net, Imatrix, BagP, Place or Tran, or use `eq`"));
            }
        };
        let mut scope = Scope::of_left_side();
        let pattern = self.pattern(&rule.left, &mut scope)?;
        let conditions = self.conditions(&rule.conditions, &mut scope)?;
        let result = self.expr(&rule.right, &scope)?;
        let name = outline.label.clone();
        let name = name.unwrap_or_else(|| format!("line-{}", sources.line(outline.span)));
        let variables = scope.names;
        Ok(Rule {
            name,
            priority: None,
            sort,
            variables,
            enumerated: Vec::new(),
            pattern,
            conditions,
            result,
            rate: None,
        })
    }
}
