//! The moves of an atomic block: those of its rules, one after another.
//!
//! A run so far is a move from the net where the block starts. The next rule's moves are stated for
//! the counts after that move's change, and added to it. A `repeat` is unrolled, as far as a budget
//! goes. What lies past that, or passes through an ill-defined net, is left to the interpreter.

use std::collections::BTreeMap;

use indexmap::IndexMap;
use rewnet_model::{Action, Chart, Place};
use rustc_hash::FxBuildHasher;

use crate::cache::Moves;
use crate::findings::simplified;
use crate::moves::{Amounts, InnerNet, LabelId, Move, rule_label, zip_amounts};
use crate::nets::NetId;
use crate::rule_moves::RuleMoves;
use crate::scope::Scope;
use crate::terms::{Bounds, Cond, MAX_MAGNITUDE, Num, Terms};

/// What one try at a block may do in one net. A state of a run and each move from it cost
/// [`STEP_COST`], and the state 1 more for each transition of its net. The interpreter's limits lie
/// far above this.
const BUDGET: usize = 200_000;
const STEP_COST: usize = 100;
/// How often each `repeat` is unrolled, in one try after another. Otherwise the first `repeat` of a
/// block would take the whole budget.
const ROUNDS: [usize; 6] = [4, 8, 16, 32, 64, 128];

/// What an atomic block does in a net.
pub struct BlockMoves<'b> {
    /// Its complete runs. Two of them may have one successor.
    pub moves: RuleMoves<'b>,
    /// Where a run ends without having applied a rule.
    pub is_passed_over: Cond,
    pub inner_nets: Vec<InnerNet>,
}

/// What some runs have done so far.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Progress<'b> {
    net: NetId,
    change: Amounts<'b>,
    has_applied: bool,
}

/// The runs that have come to one turn, each with the markings that it may have started from.
type Arrivals<'b> = IndexMap<Progress<'b>, Vec<Cond>, FxBuildHasher>;

/// The moves of a block in a net that has no positions.
pub fn compose<'b>(moves: &Moves, block: usize, net: NetId, terms: &Terms<'b>) -> BlockMoves<'b> {
    let chart = &moves.model.control.blocks()[block].chart;
    let label = rule_label(moves.model.label_of_block(block));
    let try_with = |rounds| {
        let mut composer = Composer {
            moves,
            terms,
            arrivals: vec![Arrivals::default(); chart.len()],
            unknown: Vec::new(),
            inner_nets: Vec::new(),
            spent: 0,
            needs_more_rounds: false,
        };
        composer.arrive(0, Progress { net, change: &[], has_applied: false }, Cond::TRUE);
        composer.run(chart, rounds);
        composer
    };
    let mut best = try_with(ROUNDS[0]);
    for &rounds in &ROUNDS[1..] {
        if !best.needs_more_rounds || best.spent > BUDGET {
            break;
        }
        match try_with(rounds) {
            longer if longer.spent <= BUDGET => best = longer,
            _ => break,
        }
    }
    best.finish(label)
}

struct Composer<'a, 'b> {
    moves: &'a Moves<'a>,
    terms: &'a Terms<'b>,
    /// By position, the runs that wait there.
    arrivals: Vec<Arrivals<'b>>,
    unknown: Vec<Cond>,
    inner_nets: Vec<InnerNet>,
    spent: usize,
    needs_more_rounds: bool,
}

impl<'b> Composer<'_, 'b> {
    fn run(&mut self, chart: &Chart, rounds: usize) {
        for (position, turn) in chart[..chart.len() - 1].iter().enumerate() {
            // A `repeat` comes back to its own turn.
            for _ in 0..=rounds {
                for (run, guards) in std::mem::take(&mut self.arrivals[position]) {
                    self.take_turn(&turn.action, run, self.terms.any(guards));
                }
            }
            let unfinished = std::mem::take(&mut self.arrivals[position]);
            self.needs_more_rounds |= !unfinished.is_empty();
            self.unknown.extend(unfinished.into_values().flatten());
        }
    }

    fn finish(mut self, label: LabelId) -> BlockMoves<'b> {
        let (mut complete, mut is_passed_over) = (Vec::new(), Cond::FALSE);
        for (run, guards) in self.arrivals.pop().expect("a block has an end") {
            let guard = self.terms.any(guards);
            match run.has_applied {
                true => complete.push(Move { label, guard, change: run.change, target: run.net }),
                false => is_passed_over = guard,
            }
        }
        let unknown = self.terms.any(self.unknown);
        BlockMoves {
            moves: RuleMoves { moves: complete, ill_defined: Cond::FALSE, unknown },
            is_passed_over,
            inner_nets: self.inner_nets,
        }
    }

    fn arrive(&mut self, position: u32, run: Progress<'b>, guard: Cond) {
        if guard != Cond::FALSE {
            self.arrivals[position as usize].entry(run).or_default().push(guard);
        }
    }

    fn take_turn(&mut self, action: &Action, run: Progress<'b>, guard: Cond) {
        let terms = self.terms;
        let (rule, then, otherwise) = match *action {
            Action::Rule { rule, then, otherwise } => (rule, then, otherwise),
            Action::Either(ref branches) => {
                return branches.iter().for_each(|&branch| self.arrive(branch, run, guard));
            }
            Action::Atomic { .. } | Action::End => unreachable!("a block ends at its last turn"),
        };
        let Some(found) = self.rule_after(rule, run) else { return self.unknown.push(guard) };
        self.unknown.push(terms.and(guard, terms.or(found.unknown, found.ill_defined)));
        if let Some(next) = otherwise {
            self.arrive(next, run, terms.and(guard, !found.applies(terms)));
        }
        for step in found.moves {
            let guard = terms.and(guard, step.guard);
            if guard == Cond::FALSE {
                continue;
            }
            let total = |(place, earlier, later): (Place, Option<Num<'b>>, Option<Num<'b>>)| {
                (place, terms.plus(earlier.unwrap_or(Num::ZERO), later.unwrap_or(Num::ZERO)))
            };
            let change = simplified(terms, guard, zip_amounts(run.change, step.change).map(total));
            if change.iter().any(|&(_, amount)| terms.magnitude(amount) > MAX_MAGNITUDE) {
                self.unknown.push(guard);
                continue;
            }
            self.arrive(then, Progress { net: step.target, change, has_applied: true }, guard);
        }
    }

    /// The moves of a rule after a run, in terms of the counts before the run. `None` if the budget
    /// is spent, or a count might overflow.
    fn rule_after(&mut self, rule: usize, run: Progress<'b>) -> Option<RuleMoves<'b>> {
        self.spent += STEP_COST + self.moves.nets.key(run.net).entries.len();
        if self.spent > BUDGET {
            return None;
        }
        let (terms, before) = (self.terms, self.terms.bounds);
        let mut most: BTreeMap<_, _> =
            before.places.iter().copied().zip(before.most.iter().copied()).collect();
        for &(place, amount) in run.change {
            // A rule's terms were shown not to overflow for counts up to the bound. The magnitude
            // carries that over to the sums that stand for those counts.
            let magnitude = terms.magnitude(terms.plus(terms.count(place), amount));
            // Rounded up, so that a count that keeps growing seldom has the rule matched again.
            let rounded = (magnitude as u64 + 1).next_power_of_two() - 1;
            most.insert(place, rounded.try_into().ok()?);
        }
        let (places, most): (Vec<_>, Vec<_>) = most.into_iter().unzip();
        let scope = Scope::exactly(Bounds { places: &places, most: &most, ..before });
        let inner = InnerNet { net: run.net, scope };
        let mut restater = self.moves.restater(terms).after(run.change);
        let found = self.moves.of_rule(rule, run.net, inner.markings(), &mut restater);
        self.spent += STEP_COST * found.moves.len();
        if run.has_applied {
            self.inner_nets.push(inner);
        }
        (self.spent <= BUDGET).then_some(found)
    }
}
