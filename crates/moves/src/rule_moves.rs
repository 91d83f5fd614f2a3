//! The moves of one rule in one net, and how those with one successor are made to count once.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::moves::Move;
use crate::open::{Evaluator, OpenBag};
use crate::terms::{Cond, Terms};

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
