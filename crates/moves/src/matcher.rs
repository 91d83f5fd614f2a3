//! Matches a rule against a net, with the marking left open.

use std::rc::Rc;

use rewnet_model::{
    Expr, IllDefined, Interpreter, Model, Op, Pattern, Rule, RuleSort, Sort, Value,
};

use crate::findings::{Finding, Findings, Target};
use crate::moves::rule_label;
use crate::nets::{NetId, Nets};
use crate::open::{Env, Evaluator, Matching, Open, OpenBag};
use crate::partial::{Partial, Run};
use crate::rule_moves::RuleMoves;
use crate::source::Source;
use crate::stages::Stages;
use crate::terms::{Cond, Num, Terms};

/// Finds the moves of rules in one net.
pub struct Matcher<'b> {
    evaluator: Evaluator<'b>,
}

impl<'b> Matcher<'b> {
    /// A matcher for the markings that the terms speak of.
    pub fn new(model: &'b Model, nets: &'b Nets, terms: &'b Terms<'b>, net_id: NetId) -> Self {
        Self::in_source(model, terms, Rc::new(Source::new(nets, net_id)))
    }

    pub(crate) fn in_source(
        model: &'b Model,
        terms: &'b Terms<'b>,
        source: Rc<Source<'b>>,
    ) -> Self {
        Self { evaluator: Evaluator::new(terms, Interpreter::new(model)).with_source(source) }
    }

    /// The moves of a rule. Those that apply to any one marking have distinct successors.
    pub fn distinct_moves(&self, rule: usize) -> RuleMoves<'b> {
        self.every_match(rule).distinct(&self.evaluator)
    }

    /// A move for each match of a rule, even where two have one successor.
    pub fn every_match(&self, index: usize) -> RuleMoves<'b> {
        let evaluator = &self.evaluator;
        let rule = &evaluator.interpreter.model.rules[index];
        evaluator.refill();
        let findings = match Stages::of(rule) {
            Some(stages) => Run::to_the_end(evaluator, &stages, Partial::first(&stages)),
            None => Sites::findings(evaluator, index),
        };
        findings.into_moves(evaluator, rule_label(index))
    }

    /// Whether something was left to the interpreter for the size of a number or of the work.
    pub(crate) fn has_met_limit(&self) -> bool {
        self.evaluator.has_met_limit()
    }
}

/// Applies a rule that has no [`Stages`] at each site in a state where it may rewrite.
struct Sites<'a, 'b> {
    evaluator: &'a Evaluator<'b>,
    rule: &'a Rule,
    findings: Findings<'b>,
}

impl<'a, 'b> Sites<'a, 'b> {
    fn findings(evaluator: &'a Evaluator<'b>, index: usize) -> Findings<'b> {
        let rule = &evaluator.interpreter.model.rules[index];
        let mut sites = Self { evaluator, rule, findings: Findings::default() };
        evaluator.begin_term(Cond::TRUE);
        match rule.sort {
            RuleSort::State => unreachable!("a rule on states has stages"),
            RuleSort::Net => sites.in_net(),
            RuleSort::Arcs | RuleSort::Tran => sites.in_entries(index),
            RuleSort::Bag | RuleSort::Place => {
                sites.in_entries(index);
                sites.in_marking();
            }
        }
        if evaluator.is_spent() {
            evaluator.recover();
            return Findings::all_unknown();
        }
        sites.findings
    }

    /// Calls `visit` with each match of the pattern and the rule's conditions.
    fn for_each_match(
        &mut self,
        pattern: &Pattern,
        subject: &Open<'b>,
        visit: &mut dyn FnMut(&mut Findings<'b>, &Env<'b>, Cond),
    ) {
        let (evaluator, rule) = (self.evaluator, self.rule);
        let context = rule.variables.len();
        let mut matching = Matching::new(context + 1);
        let mut on_match = |matching: &mut Matching<'b>, guard| {
            // As in the interpreter, the empty part of a bag matches only if it is the whole.
            let is_part = matching.env[context].as_ref().map_or(Some(Cond::TRUE), |stays| {
                let has_tokens = evaluator.has_sort(subject, Sort::NonEmptyBag);
                Some(!evaluator.and(evaluator.equal(stays, subject)?, has_tokens))
            });
            evaluator.narrow(matching, guard, is_part, &mut |matching, guard| {
                evaluator.solve(&rule.conditions, matching, guard, &mut |matching, guard| {
                    visit(&mut self.findings, &matching.env, guard);
                });
            });
        };
        evaluator.match_value(pattern, subject, &mut matching, Cond::TRUE, &mut on_match);
        self.findings.give_up(matching.unknown);
    }

    /// Adds the move to another net, whatever the marking; `None` is an ill-defined one.
    fn add_net(&mut self, target: Option<NetId>) {
        let evaluator = self.evaluator;
        match target {
            None => self.findings.ill_defined.push(Cond::TRUE),
            Some(target) if evaluator.interpreter.model.normal_form.drop_isolated => {
                let net = Open::Known(Value::Net(evaluator.source().nets.net(target)));
                let states = evaluator.apply(Op::State, &[net, evaluator.marking()]);
                self.findings.add_states(evaluator, Cond::TRUE, states);
            }
            Some(target) => {
                let target = Target::Net(target);
                self.findings.steps.push(Finding { guard: Cond::TRUE, change: &[], target });
            }
        }
    }

    fn in_net(&mut self) {
        let (interpreter, source) = (&self.evaluator.interpreter, self.evaluator.source());
        let outcome = interpreter.rewrite_net(self.rule, source.whole(), &mut |result, _| {
            self.add_net(match result {
                Value::Net(net) if IllDefined::of(&net).is_none() => Some(source.nets.id(&net)),
                _ => None,
            });
            Ok(())
        });
        self.findings.give_up(Cond::known(outcome.is_err()));
    }

    fn in_entries(&mut self, rule: usize) {
        let &Source { nets, id, key, .. } = self.evaluator.source();
        for &entry in key.entries.iter() {
            match nets.rewrites(&self.evaluator.interpreter, entry, rule) {
                Ok(results) => {
                    results.iter().for_each(|&new| self.add_net(nets.replace(id, entry, new)))
                }
                Err(_) => self.findings.give_up(Cond::TRUE),
            }
        }
    }

    fn in_marking(&mut self) {
        let (evaluator, rule) = (self.evaluator, self.rule);
        let context = rule.variables.len();
        let state_with = |part: Expr| {
            let net = Expr::Value(Value::Net(evaluator.source().whole().clone()));
            Expr::Op(Op::State, vec![net, Expr::Op(Op::BagSum, vec![part, Expr::Var(context)])])
        };
        if rule.sort == RuleSort::Bag {
            let (pattern, result) = (rule.pattern_in_context(), state_with(rule.result.clone()));
            let mut add = |findings: &mut Findings<'b>, env: &Env<'b>, guard| {
                findings.add_states(evaluator, guard, evaluator.eval(&result, env));
            };
            return self.for_each_match(&pattern, &evaluator.marking(), &mut add);
        }
        // A place of the marking is renamed with its whole count.
        let result =
            state_with(Expr::Op(Op::Tokens, vec![Expr::Var(context + 1), rule.result.clone()]));
        for &(place, count) in evaluator.listed(OpenBag::MARKING) {
            let subject = Open::Known(Value::Place(place));
            self.for_each_match(&rule.pattern, &subject, &mut |findings, env, guard| {
                let stays = evaluator.with_count(OpenBag::MARKING, place, Num::ZERO);
                let env = [&env[..context], &[Some(stays), Some(evaluator.int(count))]].concat();
                let guard = evaluator.and(guard, evaluator.terms.at_least(count, 1));
                findings.add_states(evaluator, guard, evaluator.eval(&result, &env));
            });
        }
    }
}
