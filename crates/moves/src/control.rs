//! Strategies and the priorities of rules, as a pass from moves to moves.
//!
//! Rules are matched against the net alone. A strategy then narrows the guards of its rules to the
//! markings where it is their turn, and sends their moves to the same nets with another position.
//! Priorities narrow guards further, to where no higher step is possible.

use std::collections::BTreeMap;

use rewnet_model::{Action, Interpreter, Position, Priority};

use crate::atomic::{self, BlockMoves};
use crate::cache::Moves;
use crate::effects::MoveRestater;
use crate::firings::firings;
use crate::moves::{InnerNet, Move, NetMoves};
use crate::nets::NetId;
use crate::open::Evaluator;
use crate::rule_moves::RuleMoves;
use crate::terms::{Cond, Terms};

/// The moves of a net of a model that [controls its rules](rewnet_model::Model::controls_rules).
pub fn controlled<'b>(moves: &'b Moves, net: NetId, terms: &'b Terms<'b>) -> NetMoves<'b> {
    let bare = moves.nets.without_positions(net);
    let mut pass = Pass {
        moves,
        terms,
        net,
        bare,
        restater: moves.restater(terms),
        of_rules: vec![None; moves.model.rules.len()],
        turns: BTreeMap::new(),
        unknown: Vec::new(),
        inner_nets: Vec::new(),
    };
    let control = &moves.model.control;
    for rule in (0..moves.model.rules.len()).filter(|&rule| !control.names(rule)) {
        let found = pass.of_rule(rule).clone();
        pass.add_turn(rule, found, Cond::TRUE, None);
    }
    (0..control.strategies().len()).for_each(|strategy| pass.add_strategy(strategy));
    pass.finish(firings(&moves.nets, net, terms))
}

/// A strategy, and its position after a step.
#[derive(Clone, Copy)]
struct Advance {
    strategy: usize,
    position: Position,
}

struct Pass<'b> {
    moves: &'b Moves<'b>,
    terms: &'b Terms<'b>,
    net: NetId,
    /// The same net with no positions.
    bare: NetId,
    restater: MoveRestater<'b, 'b>,
    /// By rule, what it does there, once that has been asked for.
    of_rules: Vec<Option<RuleMoves<'b>>>,
    /// By the number of a rule or an atomic block, what it does at each of its turns.
    turns: BTreeMap<usize, Vec<RuleMoves<'b>>>,
    /// Where the interpreter is needed, and for which rule or block.
    unknown: Vec<(usize, Cond)>,
    inner_nets: Vec<InnerNet>,
}

impl<'b> Pass<'b> {
    fn of_rule(&mut self, rule: usize) -> &RuleMoves<'b> {
        let find = || self.moves.of_rule(rule, self.bare, self.terms.bounds, &mut self.restater);
        self.of_rules[rule].get_or_insert_with(find)
    }

    /// Adds the moves of a rule or a block, for the markings where it has a turn.
    fn add_turn(
        &mut self,
        label: usize,
        found: RuleMoves<'b>,
        has_turn: Cond,
        to: Option<Advance>,
    ) {
        let (terms, nets) = (self.terms, &self.moves.nets);
        let before = &nets.key(self.net).positions;
        let after = to.map_or(before.clone(), |to| before.with(to.strategy, to.position));
        let in_turn = |step: Move<'b>| {
            let guard = terms.and(step.guard, has_turn);
            (guard != Cond::FALSE).then(|| Move {
                guard,
                target: nets.with_positions(step.target, &after),
                ..step
            })
        };
        self.unknown.push((label, terms.and(found.unknown, has_turn)));
        self.turns.entry(label).or_default().push(RuleMoves {
            moves: found.moves.into_iter().filter_map(in_turn).collect(),
            ill_defined: terms.and(found.ill_defined, has_turn),
            unknown: Cond::FALSE,
        });
    }

    /// Works out where each turn of a strategy is reached, by passing over those before it.
    fn add_strategy(&mut self, strategy: usize) {
        let (terms, model) = (self.terms, self.moves.model);
        let chart = &model.control.strategies()[strategy].chart;
        let mut is_reached = vec![Cond::FALSE; chart.len()];
        is_reached[self.moves.nets.key(self.net).positions.of(strategy) as usize] = Cond::TRUE;
        let mut blocks = BTreeMap::<usize, BlockMoves>::new();
        // All ways lead forwards or to the start, so the second round finds what lies past the end.
        for position in (0..chart.len()).chain(0..chart.len()) {
            let here = is_reached[position];
            if here == Cond::FALSE {
                continue;
            }
            let mut go_on = |next: Position, given: Cond| {
                let next = &mut is_reached[next as usize];
                *next = terms.or(*next, terms.and(here, given));
            };
            match chart[position].action {
                Action::Either(ref branches) => {
                    branches.iter().for_each(|&branch| go_on(branch, Cond::TRUE));
                }
                Action::Rule { rule, otherwise: Some(next), .. } => {
                    go_on(next, !self.of_rule(rule).applies(terms));
                }
                Action::Atomic { block, then } => {
                    let compose = || atomic::compose(self.moves, block, self.bare, terms);
                    go_on(then, blocks.entry(block).or_insert_with(compose).is_passed_over);
                }
                Action::Rule { otherwise: None, .. } | Action::End => {}
            }
        }
        for (turn, has_turn) in chart.iter().zip(is_reached) {
            let (label, found, position) = match turn.action {
                _ if has_turn == Cond::FALSE => continue,
                Action::Rule { rule, then, .. } => (rule, self.of_rule(rule).clone(), then),
                Action::Atomic { block, then } => {
                    let composed = blocks.remove(&block).expect("its turn was reached");
                    self.inner_nets.extend(composed.inner_nets);
                    (model.label_of_block(block), composed.moves, then)
                }
                Action::Either(_) | Action::End => continue,
            };
            self.add_turn(label, found, has_turn, Some(Advance { strategy, position }));
        }
    }

    /// The moves of each rule and block, over all its turns.
    fn merge_turns(&mut self) -> Vec<(usize, RuleMoves<'b>)> {
        let evaluator = Evaluator::new(self.terms, Interpreter::new(self.moves.model));
        let mut merged = Vec::new();
        for (label, mut turns) in std::mem::take(&mut self.turns) {
            let is_one_rule = turns.len() == 1 && self.moves.model.block_of_label(label).is_none();
            if is_one_rule {
                merged.push((label, turns.remove(0)));
                continue;
            }
            let all = RuleMoves {
                ill_defined: self.terms.any(turns.iter().map(|turn| turn.ill_defined)),
                moves: turns.into_iter().flat_map(|turn| turn.moves).collect(),
                unknown: Cond::FALSE,
            };
            let distinct = all.distinct(&evaluator);
            self.unknown.push((label, distinct.unknown));
            merged.push((label, distinct));
        }
        merged
    }

    fn finish(mut self, firings: Vec<Move<'b>>) -> NetMoves<'b> {
        let (terms, model) = (self.terms, self.moves.model);
        let merged = self.merge_turns();
        let priority_of = |firing: &Move| self.moves.nets.arcs(firing.label).priority();
        let of_rules = Ranks::new(
            terms,
            merged.iter().filter_map(|(label, found)| {
                let priority = model.priority_of_label(*label).filter(|&priority| priority > 0)?;
                Some((priority, found.applies(terms)))
            }),
        );
        let of_firings =
            Ranks::new(terms, firings.iter().map(|firing| (priority_of(firing), firing.guard)));

        // What one rule does decides about others, so the interpreter takes a state whole.
        self.unknown.retain(|&(_, cond)| cond != Cond::FALSE);
        let unknown = terms.sealed(terms.any(self.unknown.iter().map(|&(_, cond)| cond)));
        let narrowed =
            |step: Move<'b>, is_taken| Move { guard: terms.and(step.guard, is_taken), ..step };
        let mut net_moves = NetMoves {
            interpreted: Vec::from_iter(self.unknown.first().map(|&(label, _)| (label, unknown))),
            dead: Some(!terms.any(firings.iter().map(|firing| firing.guard))),
            inner_nets: self.inner_nets,
            ..NetMoves::default()
        };
        for firing in firings {
            let is_taken = terms.and(!unknown, !of_rules.above(priority_of(&firing)));
            net_moves.firings.push(narrowed(firing, is_taken));
        }
        for (label, found) in merged {
            let is_held_back = match model.priority_of_label(label) {
                Some(priority) => [of_rules.above(priority), of_firings.above(priority)],
                None => [of_rules.above(0), Cond::FALSE],
            };
            let is_taken = terms.all(is_held_back.into_iter().chain([unknown]).map(|cond| !cond));
            let taken = found.moves.into_iter().map(|step| narrowed(step, is_taken));
            net_moves.rewrites.extend(taken.filter(|step| step.guard != Cond::FALSE));
            let ill_defined = terms.and(found.ill_defined, is_taken);
            net_moves.ill_defined.extend((ill_defined != Cond::FALSE).then_some(ill_defined));
        }
        net_moves
    }
}

/// For each priority above zero, where a step of at least that priority is possible.
struct Ranks(BTreeMap<Priority, Cond>);

impl Ranks {
    fn new(terms: &Terms, steps: impl Iterator<Item = (Priority, Cond)>) -> Self {
        let mut guards = BTreeMap::<_, Vec<_>>::new();
        for (priority, guard) in steps.filter(|&(priority, _)| priority > 0) {
            guards.entry(priority).or_default().push(guard);
        }
        let mut higher = Cond::FALSE;
        let at_least = |(priority, guards): (Priority, Vec<Cond>)| {
            higher = terms.sealed(terms.any(guards.into_iter().chain([higher])));
            (priority, higher)
        };
        Self(guards.into_iter().rev().map(at_least).collect())
    }

    /// Where a step of a higher priority than this is possible.
    fn above(&self, priority: Priority) -> Cond {
        let higher = (std::ops::Bound::Excluded(priority), std::ops::Bound::Unbounded);
        self.0.range(higher).next().map_or(Cond::FALSE, |(_, &cond)| cond)
    }
}
