//! The results of a rule's matches, and the moves that they come to.

use std::cell::LazyCell;

use indexmap::IndexMap;
use rewnet_model::{IllDefined, Place};
use rustc_hash::FxBuildHasher;

use crate::moves::{Amounts, LabelId, Move};
use crate::nets::{Difference, NetId};
use crate::open::{Case, Cases, Evaluator, Open, OpenBag};
use crate::source::Source;
use crate::terms::{Cond, Num, Terms};

/// Through how many levels of `Min` and `Max` a move's guard is used to simplify its change.
const SIMPLIFY_DEPTH: u32 = 4;

/// A change that equals this one where the guard holds, with no amount that is zero.
pub fn simplified<'b>(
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

/// The net of a successor.
pub enum Target {
    Net(NetId),
    Edited(Difference),
}

impl Target {
    /// `None` if the net has no transition.
    pub fn from(&self, source: &Source) -> Option<NetId> {
        match self {
            Self::Net(net) => Some(*net),
            Self::Edited(difference) => source.nets.edited(source.id, difference),
        }
    }
}

pub struct Finding<'b> {
    pub guard: Cond,
    pub change: Amounts<'b>,
    pub target: Target,
}

/// The results of some matches of one rule.
#[derive(Default)]
pub struct Findings<'b> {
    pub steps: Vec<Finding<'b>>,
    /// Where a result is ill-defined.
    pub ill_defined: Vec<Cond>,
    /// Where only the interpreter can tell.
    pub unknown: Vec<Cond>,
}

impl<'b> Findings<'b> {
    /// Only the interpreter can tell, whatever the marking.
    pub fn all_unknown() -> Self {
        Self { unknown: vec![Cond::TRUE], ..Self::default() }
    }

    pub fn give_up(&mut self, guard: Cond) {
        if guard != Cond::FALSE {
            self.unknown.push(guard);
        }
    }

    /// Adds results that should be states, for the markings that meet a guard.
    pub fn add_states(&mut self, evaluator: &Evaluator<'b>, given: Cond, results: Cases<'b>) {
        for Case { guard, value } in results {
            let guard = evaluator.and(given, guard);
            if guard == Cond::FALSE {
                continue;
            }
            match successor(evaluator, &value) {
                Some((target, marking)) => {
                    let differences = evaluator.differences(marking, OpenBag::MARKING);
                    let change = simplified(evaluator.terms, guard, differences.into_iter());
                    self.steps.push(Finding { guard, change, target });
                }
                None if value == Open::Unknown => self.unknown.push(guard),
                None => self.ill_defined.push(guard),
            }
        }
    }

    /// A move for each step.
    pub fn into_moves(self, evaluator: &Evaluator<'b>, label: LabelId) -> RuleMoves<'b> {
        let Self { steps, mut ill_defined, unknown } = self;
        let mut moves = Vec::with_capacity(steps.len());
        for Finding { guard, change, target } in steps {
            rewnet_limits::poll();
            match target.from(evaluator.source()) {
                Some(target) => moves.push(Move { label, guard, change, target }),
                None => ill_defined.push(guard),
            }
        }
        let terms = evaluator.terms;
        RuleMoves { moves, ill_defined: terms.any(ill_defined), unknown: terms.any(unknown) }
    }
}

/// The net and the marking of a value, if it is a state.
fn successor<'b>(evaluator: &Evaluator<'b>, value: &Open<'b>) -> Option<(Target, OpenBag<'b>)> {
    if let Open::EditedState(net, marking) = value {
        return Some((Target::Edited(evaluator.difference(net)), *marking));
    }
    let ((net, marking), source) = (evaluator.as_state(value)?, evaluator.source());
    if source.is_copied_by(net) {
        return Some((Target::Net(source.id), marking));
    }
    evaluator.spend(net.entries().len() / 4);
    IllDefined::of(net).is_none().then(|| (Target::Net(source.nets.id(net)), marking))
}

/// All that one rule does in a net.
#[derive(Clone)]
pub struct RuleMoves<'b> {
    /// Its well-defined steps.
    pub moves: Vec<Move<'b>>,
    /// Where some result is ill-defined.
    pub ill_defined: Cond,
    /// Where the interpreter must run the rule. Nothing else here applies to those markings.
    pub unknown: Cond,
}

impl<'b> RuleMoves<'b> {
    /// Where it has a well-defined step.
    pub(crate) fn applies(&self, terms: &Terms<'b>) -> Cond {
        terms.sealed(terms.any(self.moves.iter().map(|step| step.guard)))
    }

    /// Narrows each guard to the markings where no earlier move has the same successor.
    pub(crate) fn distinct(self, evaluator: &Evaluator<'b>) -> Self {
        let Self { moves: mut found, ill_defined, unknown } = self;
        let terms = evaluator.terms;
        let is_known = !terms.sealed(unknown);
        evaluator.refill();
        let mut moves = Vec::with_capacity(found.len());
        found.sort_by_key(|found| found.target);
        for rivals in found.chunk_by(|a, b| a.target == b.target) {
            if let [only] = *rivals {
                moves.push(Move { guard: terms.and(only.guard, is_known), ..only });
                continue;
            }
            let mut guards_by_change = IndexMap::<_, Vec<_>, FxBuildHasher>::default();
            for rival in rivals {
                guards_by_change.entry(rival.change).or_default().push(rival.guard);
            }
            // Two changes that are constant and differ never give one successor.
            let (mut constant, mut varying) = (Vec::<Move>::new(), Vec::<Move>::new());
            for (change, guards) in guards_by_change {
                let guard = if let [only] = guards[..] { only } else { terms.any(guards) };
                let merged = Move { guard, change, ..rivals[0] };
                let is_constant = change.iter().all(|(_, amount)| amount.value().is_some());
                let earlier = varying.iter().chain(if is_constant { &[][..] } else { &constant });
                let mut conditions: Vec<_> =
                    earlier.filter_map(|earlier| avoidance(evaluator, earlier, &merged)).collect();
                if !evaluator.spend(0) {
                    return Self {
                        moves: Vec::new(),
                        ill_defined: Cond::FALSE,
                        unknown: Cond::TRUE,
                    };
                }
                conditions.extend((is_known != Cond::TRUE).then_some(is_known));
                let guard = match conditions[..] {
                    [] => guard,
                    _ => terms.all(conditions.into_iter().chain([guard])),
                };
                moves.push(Move { guard, ..merged });
                if is_constant { &mut constant } else { &mut varying }.push(merged);
            }
        }
        Self { moves, ill_defined: terms.and(ill_defined, is_known), unknown }
    }
}

/// Where a move does not give the successor of an earlier one; `None` if it never does.
fn avoidance<'b>(evaluator: &Evaluator<'b>, earlier: &Move<'b>, later: &Move<'b>) -> Option<Cond> {
    let [a, b] = [earlier, later].map(|step| OpenBag::of(step.change));
    let clashes = evaluator.and(evaluator.equal_bags(a, b), earlier.guard);
    (clashes != Cond::FALSE && evaluator.and(clashes, later.guard) != Cond::FALSE)
        .then_some(!clashes)
}
