//! The results of a rule's matches, and the moves that they come to.

use std::cell::LazyCell;

use rewnet_model::{IllDefined, Place};

use crate::moves::{Amounts, LabelId, Move};
use crate::nets::{Difference, NetId};
use crate::open::{Case, Cases, Evaluator, Open, OpenBag};
use crate::rule_moves::RuleMoves;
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
    /// The net that a step from the source leads to; `None` if it has no transition.
    pub fn net_after(&self, source: &Source) -> Option<NetId> {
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
            match target.net_after(evaluator.source()) {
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
