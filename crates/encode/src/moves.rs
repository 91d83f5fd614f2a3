//! What is left of a net's transitions and of the rules, once only the marking is open.

use std::cell::LazyCell;
use std::cmp::Reverse;

use rewnet_engine::{Edge, RegionId};
use rewnet_model::{
    ArcKind, Arcs, Expr, IllDefined, Net, Op, Pattern, Place, Rule, RuleSort, Sort, Value,
};

use crate::nets::{EntryId, Nets};
use crate::open::{Attempt, Cases, Open, OpenBag, Opener};
use crate::terms::{Cond, Num};

/// Set in the label of a rule's edge, beside the rule's index. A firing has its entry's number.
pub const RULE_LABEL: u32 = 1 << 31;
/// How far into a change its guard is used to simplify it.
const SIMPLIFY_DEPTH: u32 = 4;

/// One way to leave a state.
#[derive(Clone, Copy)]
pub struct Move<'b> {
    pub edge: Edge,
    pub guard: Cond,
    /// What is added to each count that changes, ascending by place.
    pub change: OpenBag<'b>,
}

/// All that one rule does in a region.
pub struct RuleMoves<'b> {
    /// For any one marking, those that apply have distinct successors.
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

/// Finds the moves of one region.
pub struct Matcher<'a, 'b, T> {
    pub opener: &'a Opener<'b>,
    pub nets: &'a Nets<T>,
    pub region: RegionId,
}

impl<'b, T: Default> Matcher<'_, 'b, T> {
    pub fn firings(&self) -> Vec<Move<'b>> {
        let (terms, key) = (self.opener.terms, self.nets.key(self.region));
        let firing = |&id: &EntryId| {
            rewnet_limits::poll();
            let arcs = &self.nets.entry(id).1;
            let guard = terms.enabled(arcs, &key.capacities, |place| terms.count(place));
            Move { edge: Edge { target: self.region, label: id }, guard, change: self.firing(arcs) }
        };
        let mut firings: Vec<_> = key.entries.iter().map(firing).collect();
        let priority = |firing: &Move| self.nets.entry(firing.edge.label).1.priority();
        firings.sort_by_key(|firing| Reverse(priority(firing)));
        let mut ranks = firings.chunk_by_mut(|a, b| priority(a) == priority(b)).peekable();
        let mut higher = Cond::FALSE;
        while let Some(rank) = ranks.next() {
            let own = ranks.peek().map(|_| terms.any(rank.iter().map(|firing| firing.guard)));
            rank.iter_mut().for_each(|firing| firing.guard = terms.and(firing.guard, !higher));

            higher = own.map_or(higher, |own| terms.sealed(terms.or(higher, own)));
        }
        firings
    }

    fn firing(&self, arcs: &Arcs) -> OpenBag<'b> {
        let (terms, resets) = (self.opener.terms, &arcs[ArcKind::Reset]);
        let steady = arcs.effect().into_iter().filter(|entry| resets.get(entry.0) == 0);
        let reset = |place| {
            let given = Num::known(arcs[ArcKind::Output].get(place).into());
            (place, terms.minus(given, terms.count(place)))
        };
        let steady = steady.map(|(place, change)| (place, Num::known(change)));
        let mut change: Vec<_> = steady.chain(resets.places().map(reset)).collect();
        change.sort_unstable_by_key(|entry| entry.0);
        terms.arena.alloc_slice_copy(&change)
    }

    /// The marking itself.
    pub fn marking(&self) -> Open<'b> {
        let terms = self.opener.terms;
        let places = terms.layout.plan.places.iter().enumerate();
        self.opener.bag(places.map(|(index, &place)| (place, terms.count_at(index))))
    }

    pub fn rule(&self, index: usize) -> RuleMoves<'b> {
        self.unless_spent(self.find(index).distinct())
    }

    /// As [`Self::rule`], but with a move for each match, even where two have one successor.
    pub fn every_match(&self, index: usize) -> RuleMoves<'b> {
        self.unless_spent(self.find(index).rule)
    }

    fn unless_spent(&self, moves: RuleMoves<'b>) -> RuleMoves<'b> {
        if self.opener.is_spent() { RuleMoves::new(Cond::TRUE) } else { moves }
    }

    fn find(&self, index: usize) -> Found<'_, 'b, T> {
        let (opener, rule) = (self.opener, &self.opener.interpreter.model.rules[index]);
        opener.refill();
        let mut found = Found {
            matcher: self,
            label: RULE_LABEL | index as u32,
            rule: RuleMoves::new(Cond::FALSE),
        };
        let net = LazyCell::new(|| self.nets.net(self.region));
        match rule.sort {
            RuleSort::State => {
                let state = opener.state(net.clone(), self.marking());
                found.matches(rule, &rule.pattern, &state, &mut |found, env, guard| {
                    found.states(guard, opener.eval(&rule.result, env));
                });
            }
            RuleSort::Net => found.in_net(rule, &net),
            RuleSort::Arcs | RuleSort::Tran => found.in_entries(index),
            RuleSort::Bag | RuleSort::Place => {
                found.in_entries(index);
                found.in_marking(rule, &net);
            }
        }
        found
    }
}

/// The results of one rule so far.
struct Found<'a, 'b, T> {
    matcher: &'a Matcher<'a, 'b, T>,
    label: u32,
    rule: RuleMoves<'b>,
}

type Env<'b> = [Option<Open<'b>>];

impl<'b, T: Default> Found<'_, 'b, T> {
    fn give_up(&mut self, guard: Cond) {
        self.rule.unknown = !self.matcher.opener.and(!self.rule.unknown, !guard);
    }

    fn ill_defined(&mut self, guard: Cond) {
        self.rule.ill_defined = !self.matcher.opener.and(!self.rule.ill_defined, !guard);
    }

    /// Calls `visit` with each match of the pattern and the rule's conditions.
    fn matches(
        &mut self,
        rule: &Rule,
        pattern: &Pattern,
        subject: &Open<'b>,
        visit: &mut dyn FnMut(&mut Self, &Env<'b>, Cond),
    ) {
        let (opener, context) = (self.matcher.opener, rule.variables.len());
        let mut attempt = Attempt::new(context + 1);
        opener.match_value(pattern, subject, &mut attempt, Cond::TRUE, &mut |attempt, guard| {
            // As in the interpreter, the empty part of a bag matches only if it is the whole.
            let is_part = attempt.env[context].as_ref().map_or(Some(Cond::TRUE), |stays| {
                let has_tokens = opener.has_sort(subject, Sort::NonEmptyBag);
                Some(!opener.and(opener.equal(stays, subject)?, has_tokens))
            });
            opener.narrow(attempt, guard, is_part, &mut |attempt, guard| {
                opener.solve(&rule.conditions, attempt, guard, &mut |attempt, guard| {
                    visit(self, &attempt.env, guard);
                });
            });
        });
        self.give_up(attempt.unknown);
    }

    /// Adds results of the kind of states.
    fn states(&mut self, guard: Cond, results: Cases<'b>) {
        let opener = self.matcher.opener;
        let mut cases = Vec::new();
        opener.extend(&mut cases, guard, results);
        for (guard, value) in cases {
            match opener.as_state(&value) {
                Some((net, marking)) if IllDefined::of(net).is_none() => {
                    opener.spend(net.entries().len() / 4);
                    self.add(guard, self.matcher.nets.id(net), marking);
                }
                None if value == Open::Unknown => self.give_up(guard),
                _ => self.ill_defined(guard),
            }
        }
    }

    /// Adds the move to a net and a marking.
    fn add(&mut self, guard: Cond, target: RegionId, marking: OpenBag<'b>) {
        let (opener, terms) = (self.matcher.opener, self.matcher.opener.terms);
        let before = opener.as_bag(&self.matcher.marking()).expect("the layout's counts are safe");
        let facts = terms.facts(guard);
        let difference = |(place, old, new): (Place, Num<'b>, Num<'b>)| {
            let change = (old != new).then(|| terms.minus(new, old))?;
            Some((place, terms.simplify(change, &facts, SIMPLIFY_DEPTH)))
        };
        let change = crate::open::zip(before, marking).filter_map(difference);
        let change: Vec<_> = change.filter(|entry| entry.1 != Num::ZERO).collect();
        let edge = Edge { target, label: self.label };
        self.rule.moves.push(Move { edge, guard, change: terms.arena.alloc_slice_copy(&change) });
    }

    /// Adds the move to another net, whatever the marking; `None` is an ill-defined one.
    fn add_net(&mut self, target: Option<RegionId>) {
        let (opener, nets) = (self.matcher.opener, self.matcher.nets);
        match target {
            None => self.ill_defined(Cond::TRUE),
            Some(target) if opener.interpreter.model.normal_form.drop_isolated => {
                let net = Open::Known(Value::Net(nets.net(target)));
                self.states(Cond::TRUE, opener.apply(Op::State, &[net, self.matcher.marking()]));
            }
            Some(target) => {
                let edge = Edge { target, label: self.label };
                self.rule.moves.push(Move { edge, guard: Cond::TRUE, change: &[] });
            }
        }
    }

    fn in_net(&mut self, rule: &Rule, net: &Net) {
        let (opener, nets) = (self.matcher.opener, self.matcher.nets);
        let outcome = opener.interpreter.rewrite_net(rule, net, &mut |result, _| {
            self.add_net(match result {
                Value::Net(net) if IllDefined::of(&net).is_none() => Some(nets.id(&net)),
                _ => None,
            });
            Ok(())
        });
        self.give_up(Cond::known(outcome.is_err()));
    }

    fn in_entries(&mut self, rule: usize) {
        let (interpreter, nets) = (&self.matcher.opener.interpreter, self.matcher.nets);
        let key = nets.key(self.matcher.region);
        for (at, &entry) in key.entries.iter().enumerate() {
            match nets.rewrites(interpreter, entry, rule) {
                Ok(results) => {
                    results.iter().for_each(|&new| self.add_net(nets.replace(key, at, new)))
                }
                Err(_) => self.give_up(Cond::TRUE),
            }
        }
    }

    fn in_marking(&mut self, rule: &Rule, net: &Net) {
        let (opener, marking) = (self.matcher.opener, self.matcher.marking());
        let context = rule.variables.len();
        let state_with = |part: Expr| {
            let marking = Expr::Op(Op::BagSum, vec![part, Expr::Var(context)]);
            Expr::Op(Op::State, vec![Expr::Value(Value::Net(net.clone())), marking])
        };
        if rule.sort == RuleSort::Bag {
            let result = state_with(rule.result.clone());
            return self.matches(
                rule,
                &rule.pattern_in_context(),
                &marking,
                &mut |found, env, guard| {
                    found.states(guard, opener.eval(&result, env));
                },
            );
        }
        // A place of the marking is renamed with its whole count.
        let result =
            state_with(Expr::Op(Op::Tokens, vec![Expr::Var(context + 1), rule.result.clone()]));
        let counts = opener.as_bag(&marking).expect("the layout's counts are safe");
        for &(place, count) in counts {
            let subject = Open::Known(Value::Place(place));
            self.matches(rule, &rule.pattern, &subject, &mut |found, env, guard| {
                let stays = opener.bag(counts.iter().copied().filter(|entry| entry.0 != place));
                let env = [&env[..context], &[Some(stays), Some(opener.int(count))]].concat();
                let guard = opener.and(guard, opener.terms.at_least(count, 1));
                found.states(guard, opener.eval(&result, &env));
            });
        }
    }

    /// Narrows each guard to the markings where no earlier move has the same successor.
    fn distinct(mut self) -> RuleMoves<'b> {
        let (opener, known) = (self.matcher.opener, !self.rule.unknown);
        let mut found = std::mem::take(&mut self.rule.moves);
        found.sort_by_key(|found| found.edge.target);
        for rivals in found.chunk_by(|a, b| a.edge.target == b.edge.target) {
            let mut merged: Vec<Move> = Vec::new();
            for rival in rivals.iter().take_while(|_| opener.spend(rivals.len() / 16)) {
                match merged.iter_mut().find(|other| other.change == rival.change) {
                    Some(same) => same.guard = !opener.and(!same.guard, !rival.guard),
                    None => merged.push(*rival),
                }
            }
            for (at, own) in merged.iter().enumerate().take_while(|_| !opener.is_spent()) {
                let clash = |other: &Move<'b>| {
                    let same = opener.and(opener.equal_bags(other.change, own.change), other.guard);
                    (same != Cond::FALSE && opener.and(same, own.guard) != Cond::FALSE)
                        .then_some(!same)
                };
                let guard = opener
                    .terms
                    .all(merged[..at].iter().filter_map(clash).chain([own.guard, known]));
                self.rule.moves.push(Move { guard, ..*own });
            }
        }
        self.rule.ill_defined = opener.and(self.rule.ill_defined, known);
        self.rule
    }
}
