//! Matches a rule against a net, with the marking left open.

use std::cell::{LazyCell, OnceCell};

use indexmap::IndexMap;
use rewnet_model::{
    Expr, IllDefined, Interpreter, Model, Net, Op, Pattern, Place, Rule, RuleSort, Sort, Value,
};
use rustc_hash::FxBuildHasher;

use crate::moves::{Amounts, LabelId, Move, rule_label};
use crate::nets::{NetId, Nets};
use crate::open::{Case, Cases, Env, Evaluator, Matching, Open, OpenBag};
use crate::terms::{Cond, Num, Terms};

/// Through how many levels of `Min` and `Max` a move's guard is used to simplify its change.
const SIMPLIFY_DEPTH: u32 = 4;

/// All that one rule does in a net.
pub struct RuleMoves<'b> {
    /// Its well-defined steps.
    pub moves: Vec<Move<'b>>,
    /// Where some result is ill-defined.
    pub ill_defined: Cond,
    /// Where the interpreter must run the rule. Nothing else here applies to those markings.
    pub unknown: Cond,
}

impl RuleMoves<'_> {
    fn new(unknown: Cond) -> Self {
        Self { moves: Vec::new(), ill_defined: Cond::FALSE, unknown }
    }
}

/// A change that equals this one where the guard holds, with no amount that is zero.
pub(crate) fn simplified<'b>(
    terms: &Terms<'b>,
    guard: Cond,
    change: impl Iterator<Item = (Place, Num<'b>)>,
) -> Amounts<'b> {
    let facts = LazyCell::new(|| terms.facts(guard));
    let simplify = |(place, amount): (Place, Num<'b>)| match amount.value() {
        Some(_) => (place, amount),
        None => (place, terms.simplify(amount, &facts, SIMPLIFY_DEPTH)),
    };
    let change: Vec<_> = change.map(simplify).filter(|&(_, amount)| amount != Num::ZERO).collect();
    terms.arena.alloc_slice_copy(&change)
}

/// Finds the moves of rules in one net.
pub struct Matcher<'a, 'b> {
    evaluator: Evaluator<'b>,
    nets: &'a Nets,
    net_id: NetId,
    net: OnceCell<Net>,
}

impl<'a, 'b> Matcher<'a, 'b> {
    /// A matcher for the markings that the terms speak of.
    pub fn new(model: &'b Model, nets: &'a Nets, terms: &'b Terms<'b>, net_id: NetId) -> Self {
        let evaluator = Evaluator::new(terms, Interpreter::new(model));
        Self { evaluator, nets, net_id, net: OnceCell::new() }
    }

    /// The moves of a rule. Those that apply to any one marking have distinct successors.
    pub fn distinct_moves(&self, rule: usize) -> RuleMoves<'b> {
        self.unless_spent(self.find(rule).distinct())
    }

    /// A move for each match of a rule, even where two have one successor.
    pub fn every_match(&self, rule: usize) -> RuleMoves<'b> {
        self.unless_spent(self.find(rule).found)
    }

    /// Whether something was left to the interpreter for the size of a number or of the work.
    pub(crate) fn has_met_limit(&self) -> bool {
        self.evaluator.has_met_limit()
    }

    fn unless_spent(&self, moves: RuleMoves<'b>) -> RuleMoves<'b> {
        if self.evaluator.is_spent() { RuleMoves::new(Cond::TRUE) } else { moves }
    }

    fn net(&self) -> &Net {
        self.net.get_or_init(|| self.nets.net(self.net_id))
    }

    /// The number of a net, unless it is ill-defined.
    fn id_of(&self, net: &Net) -> Option<NetId> {
        let is_same = |source: &Net| {
            std::ptr::eq(source.entries(), net.entries()) && source.capacities() == net.capacities()
        };
        if self.net.get().is_some_and(is_same) {
            return Some(self.net_id);
        }
        self.evaluator.spend(net.entries().len() / 4);
        IllDefined::of(net).is_none().then(|| self.nets.id(net))
    }

    fn find(&self, index: usize) -> Results<'_, 'b> {
        let evaluator = &self.evaluator;
        let rule = &evaluator.interpreter.model.rules[index];
        evaluator.refill();
        let mut results =
            Results { matcher: self, label: rule_label(index), found: RuleMoves::new(Cond::FALSE) };
        match rule.sort {
            RuleSort::State => {
                let state = evaluator.state(self.net().clone(), evaluator.marking());
                results.for_each_match(rule, &rule.pattern, &state, &mut |results, env, guard| {
                    results.add_states(guard, evaluator.eval(&rule.result, env));
                });
            }
            RuleSort::Net => results.in_net(rule),
            RuleSort::Arcs | RuleSort::Tran => results.in_entries(index),
            RuleSort::Bag | RuleSort::Place => {
                results.in_entries(index);
                results.in_marking(rule);
            }
        }
        results
    }
}

/// The results of one rule so far.
struct Results<'a, 'b> {
    matcher: &'a Matcher<'a, 'b>,
    label: LabelId,
    found: RuleMoves<'b>,
}

impl<'b> Results<'_, 'b> {
    fn give_up(&mut self, guard: Cond) {
        self.found.unknown = self.matcher.evaluator.or(self.found.unknown, guard);
    }

    fn add_ill_defined(&mut self, guard: Cond) {
        self.found.ill_defined = self.matcher.evaluator.or(self.found.ill_defined, guard);
    }

    /// Calls `visit` with each match of the pattern and the rule's conditions.
    fn for_each_match(
        &mut self,
        rule: &Rule,
        pattern: &Pattern,
        subject: &Open<'b>,
        visit: &mut dyn FnMut(&mut Self, &Env<'b>, Cond),
    ) {
        let (evaluator, context) = (&self.matcher.evaluator, rule.variables.len());
        let mut matching = Matching::new(context + 1);
        evaluator.match_value(
            pattern,
            subject,
            &mut matching,
            Cond::TRUE,
            &mut |matching, guard| {
                // As in the interpreter, the empty part of a bag matches only if it is the whole.
                let is_part = matching.env[context].as_ref().map_or(Some(Cond::TRUE), |stays| {
                    let has_tokens = evaluator.has_sort(subject, Sort::NonEmptyBag);
                    Some(!evaluator.and(evaluator.equal(stays, subject)?, has_tokens))
                });
                evaluator.narrow(matching, guard, is_part, &mut |matching, guard| {
                    evaluator.solve(&rule.conditions, matching, guard, &mut |matching, guard| {
                        visit(self, &matching.env, guard);
                    });
                });
            },
        );
        self.give_up(matching.unknown);
    }

    /// Adds results that should be states.
    fn add_states(&mut self, guard: Cond, results: Cases<'b>) {
        let evaluator = &self.matcher.evaluator;
        let mut cases = Vec::new();
        evaluator.extend(&mut cases, guard, results);
        for Case { guard, value } in cases {
            let state = evaluator.as_state(&value);
            match state.and_then(|(net, marking)| Some((self.matcher.id_of(net)?, marking))) {
                Some((target, marking)) => self.add_move(guard, target, marking),
                None if value == Open::Unknown => self.give_up(guard),
                None => self.add_ill_defined(guard),
            }
        }
    }

    fn add_move(&mut self, guard: Cond, target: NetId, after: OpenBag<'b>) {
        let (evaluator, terms) = (&self.matcher.evaluator, self.matcher.evaluator.terms);
        let differences = evaluator.differences(after, OpenBag::MARKING);
        let change = simplified(terms, guard, differences.into_iter());
        self.found.moves.push(Move { label: self.label, guard, change, target });
    }

    /// Adds the move to another net, whatever the marking; `None` is an ill-defined one.
    fn add_net(&mut self, target: Option<NetId>) {
        let (evaluator, nets) = (&self.matcher.evaluator, self.matcher.nets);
        match target {
            None => self.add_ill_defined(Cond::TRUE),
            Some(target) if evaluator.interpreter.model.normal_form.drop_isolated => {
                let net = Open::Known(Value::Net(nets.net(target)));
                self.add_states(
                    Cond::TRUE,
                    evaluator.apply(Op::State, &[net, evaluator.marking()]),
                );
            }
            Some(target) => {
                let label = self.label;
                self.found.moves.push(Move { label, guard: Cond::TRUE, change: &[], target });
            }
        }
    }

    fn in_net(&mut self, rule: &Rule) {
        let matcher = self.matcher;
        let interpreter = &matcher.evaluator.interpreter;
        let outcome = interpreter.rewrite_net(rule, matcher.net(), &mut |result, _| {
            self.add_net(match result {
                Value::Net(net) if IllDefined::of(&net).is_none() => Some(matcher.nets.id(&net)),
                _ => None,
            });
            Ok(())
        });
        self.give_up(Cond::known(outcome.is_err()));
    }

    fn in_entries(&mut self, rule: usize) {
        let (interpreter, nets) = (&self.matcher.evaluator.interpreter, self.matcher.nets);
        let key = nets.key(self.matcher.net_id);
        for (position, &entry) in key.entries.iter().enumerate() {
            match nets.rewrites(interpreter, entry, rule) {
                Ok(results) => {
                    results.iter().for_each(|&new| self.add_net(nets.replace(key, position, new)))
                }
                Err(_) => self.give_up(Cond::TRUE),
            }
        }
    }

    fn in_marking(&mut self, rule: &Rule) {
        let (evaluator, net) = (&self.matcher.evaluator, self.matcher.net());
        let context = rule.variables.len();
        let state_with = |part: Expr| {
            let marking = Expr::Op(Op::BagSum, vec![part, Expr::Var(context)]);
            Expr::Op(Op::State, vec![Expr::Value(Value::Net(net.clone())), marking])
        };
        if rule.sort == RuleSort::Bag {
            let (pattern, result) = (rule.pattern_in_context(), state_with(rule.result.clone()));
            let mut add = |results: &mut Self, env: &Env<'b>, guard| {
                results.add_states(guard, evaluator.eval(&result, env));
            };
            return self.for_each_match(rule, &pattern, &evaluator.marking(), &mut add);
        }
        // A place of the marking is renamed with its whole count.
        let result =
            state_with(Expr::Op(Op::Tokens, vec![Expr::Var(context + 1), rule.result.clone()]));
        for &(place, count) in evaluator.listed(OpenBag::MARKING) {
            let subject = Open::Known(Value::Place(place));
            self.for_each_match(rule, &rule.pattern, &subject, &mut |results, env, guard| {
                let stays = evaluator.with_count(OpenBag::MARKING, place, Num::ZERO);
                let env = [&env[..context], &[Some(stays), Some(evaluator.int(count))]].concat();
                let guard = evaluator.and(guard, evaluator.terms.at_least(count, 1));
                results.add_states(guard, evaluator.eval(&result, &env));
            });
        }
    }

    /// Narrows each guard to the markings where no earlier move has the same successor.
    fn distinct(self) -> RuleMoves<'b> {
        let (evaluator, terms) = (&self.matcher.evaluator, self.matcher.evaluator.terms);
        let RuleMoves { moves: mut found, ill_defined, unknown } = self.found;
        let mut moves = Vec::with_capacity(found.len());
        found.sort_by_key(|found| found.target);
        for rivals in found.chunk_by(|a, b| a.target == b.target) {
            if let [only] = *rivals {
                moves.push(Move { guard: terms.and(only.guard, !unknown), ..only });
                continue;
            }
            let mut guards_by_change = IndexMap::<_, Vec<_>, FxBuildHasher>::default();
            for rival in rivals {
                guards_by_change.entry(rival.change).or_default().push(rival.guard);
            }
            // Two changes that are constant and differ never give one successor.
            let (mut constant, mut varying) = (Vec::<Move>::new(), Vec::<Move>::new());
            for (change, guards) in
                guards_by_change.into_iter().take_while(|_| !evaluator.is_spent())
            {
                let merged = Move { guard: terms.any(guards), change, ..rivals[0] };
                let is_constant = change.iter().all(|(_, amount)| amount.value().is_some());
                let earlier = varying.iter().chain(if is_constant { &[][..] } else { &constant });
                let avoidances =
                    earlier.filter_map(|earlier| avoidance(evaluator, earlier, &merged));
                let guard = terms.all(avoidances.chain([merged.guard, !unknown]));
                moves.push(Move { guard, ..merged });
                if is_constant { &mut constant } else { &mut varying }.push(merged);
            }
        }
        RuleMoves { moves, ill_defined: evaluator.and(ill_defined, !unknown), unknown }
    }
}

/// Where a move does not give the successor of an earlier one; `None` if it never does.
fn avoidance<'b>(evaluator: &Evaluator<'b>, earlier: &Move<'b>, later: &Move<'b>) -> Option<Cond> {
    let [a, b] = [earlier, later].map(|step| OpenBag::of(step.change));
    let clashes = evaluator.and(evaluator.equal_bags(a, b), earlier.guard);
    (clashes != Cond::FALSE && evaluator.and(clashes, later.guard) != Cond::FALSE)
        .then_some(!clashes)
}
