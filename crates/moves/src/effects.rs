//! The moves of rules, as they are kept: an effect that many nets share, and a target.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::findings::simplified;
use crate::interning::Interner;
use crate::moves::{Amounts, Move, rule_label};
use crate::nets::NetId;
use crate::rule_moves::RuleMoves;
use crate::stored::{Change, Guard, Restater, Saver, TermStore};
use crate::terms::{Cond, Terms};

/// The number of an *effect*: what a rule does to the markings that meet a guard, but for the net
/// that it leads to.
pub type EffectId = u32;

#[derive(PartialEq, Eq, Hash)]
pub struct Effect {
    pub rule: usize,
    pub guard: Guard,
    pub outcome: Outcome,
}

#[derive(PartialEq, Eq, Hash)]
pub enum Outcome {
    Step(Change),
    IllDefined,
    Interpreted,
}

/// A move of a rule. A model may have millions.
#[derive(Clone, Copy)]
pub struct StoredMove {
    /// It means the same in every net.
    pub effect: EffectId,
    /// The net of the successor, if there is one, and otherwise the net that has the move.
    pub target: NetId,
}

/// A [`StoredMove`], in some terms.
pub enum Restated<'b> {
    /// A well-defined step.
    Step(Move<'b>),
    /// Where a rule gives an ill-defined result.
    IllDefined(Cond),
    /// A rule, and where only the interpreter can apply it.
    Interpreted(usize, Cond),
}

#[derive(Default)]
pub struct Effects {
    pub terms: TermStore,
    effects: Interner<Arc<Effect>>,
}

impl Effects {
    pub fn id(&self, effect: Effect) -> EffectId {
        self.effects.id(&Arc::new(effect))
    }

    pub fn get(&self, id: EffectId) -> &Effect {
        self.effects.get(id)
    }

    pub fn step(&self, saver: &mut Saver, rule: usize, guard: Cond, change: Amounts) -> EffectId {
        let outcome = Outcome::Step(saver.change(change));
        self.id(Effect { rule, guard: saver.guard(guard), outcome })
    }

    /// Appends the moves of a rule in a net.
    pub fn store(
        &self,
        saver: &mut Saver,
        rule: usize,
        net: NetId,
        found: RuleMoves,
        stored: &mut Vec<StoredMove>,
    ) {
        // A rule that only changes the net has one effect, whatever its targets.
        let mut effects = FxHashMap::default();
        for Move { guard, change, target, .. } in found.moves {
            rewnet_limits::poll();
            let save = || self.step(saver, rule, guard, change);
            stored.push(StoredMove {
                effect: *effects.entry((guard, change)).or_insert_with(save),
                target,
            });
        }
        for (cond, outcome) in
            [(found.ill_defined, Outcome::IllDefined), (found.unknown, Outcome::Interpreted)]
        {
            if cond != Cond::FALSE {
                let effect = self.id(Effect { rule, guard: saver.guard(cond), outcome });
                stored.push(StoredMove { effect, target: net });
            }
        }
    }

    /// Whether it is plain that no two of these steps give a state the same successor.
    pub fn are_distinct(&self, steps: &mut [StoredMove]) -> bool {
        steps.sort_by_key(|step| step.target);
        steps.chunk_by(|a, b| a.target == b.target).all(|rivals| {
            let mut changes = FxHashSet::default();
            rivals.len() == 1
                || rivals.iter().all(|rival| match &self.get(rival.effect).outcome {
                    Outcome::Step(change) => {
                        change.iter().all(|(_, sum)| sum.is_constant()) && changes.insert(change)
                    }
                    _ => false,
                })
        })
    }
}

/// States stored moves anew, in terms whose markings are among those that they were made for.
pub struct MoveRestater<'a, 'b> {
    effects: &'a Effects,
    terms: &'a Terms<'b>,
    restater: Restater<'a, 'b>,
}

impl<'a, 'b> MoveRestater<'a, 'b> {
    pub(crate) fn new(effects: &'a Effects, terms: &'a Terms<'b>) -> Self {
        Self { effects, terms, restater: Restater::new(&effects.terms, terms) }
    }

    /// Has it state moves as they are after this change, in terms of the counts before. Where those
    /// counts would be negative, what it gives means nothing.
    pub(crate) fn after(mut self, change: Amounts<'b>) -> Self {
        self.restater.earlier_change = change;
        self
    }

    /// `None` if the move applies to none of the markings.
    pub fn restate(&mut self, StoredMove { effect, target }: StoredMove) -> Option<Restated<'b>> {
        rewnet_limits::poll();
        let Effect { rule, guard, outcome } = self.effects.get(effect);
        Some(match (self.restater.cond(*guard), outcome) {
            (Cond::FALSE, _) => return None,
            (guard, Outcome::IllDefined) => Restated::IllDefined(guard),
            (guard, Outcome::Interpreted) => Restated::Interpreted(*rule, guard),
            (guard, Outcome::Step(change)) => {
                let change = change.iter().map(|(place, sum)| (*place, self.restater.num(sum)));
                let change = simplified(self.terms, guard, change);
                Restated::Step(Move { label: rule_label(*rule), guard, change, target })
            }
        })
    }
}
