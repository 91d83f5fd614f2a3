//! A move, and all the moves of one net.

use std::collections::BTreeSet;

use rewnet_model::{Count, Label, Net, Place, with_stack};
use rustc_hash::FxHashSet;

use crate::nets::{NetId, Nets};
use crate::terms::{Bounds, Cond, Nonlinear, Num, Terms, Test, Var};

/// What takes a step: for a firing the number of its entry, and otherwise a [`rule_label`].
pub type LabelId = u32;

const RULE_BIT: LabelId = 1 << 31;

/// The label of the rule with this index.
pub fn rule_label(rule: usize) -> LabelId {
    RULE_BIT | rule as u32
}

impl Nets {
    /// What a label stands for.
    pub fn label(&self, label: LabelId) -> Label {
        if label & RULE_BIT != 0 {
            return Label::Rule((label & !RULE_BIT) as usize);
        }
        let &(transition, _) = self.entry(label);
        Label::Fire(transition)
    }

    /// The number for the label of a step in this net.
    pub fn label_id(&self, net: &Net, label: Label) -> LabelId {
        match label {
            Label::Rule(rule) => rule_label(rule),
            Label::Fire(tran) => {
                self.entry_id(&(tran, net.get(tran).expect("the net has what fires in it").clone()))
            }
        }
    }
}

/// A number for each of some places, ascending by place.
pub type Amounts<'b> = &'b [(Place, Num<'b>)];

/// The number for a place, if it has one.
pub fn amount_at<'b>(amounts: Amounts<'b>, place: Place) -> Option<Num<'b>> {
    let position = amounts.binary_search_by_key(&place, |&(place, _)| place).ok()?;
    let (_, amount) = amounts[position];
    Some(amount)
}

/// The places of either list, ascending, with their numbers in both.
pub fn zip_amounts<'b>(
    left: Amounts<'b>,
    right: Amounts<'b>,
) -> impl Iterator<Item = (Place, Option<Num<'b>>, Option<Num<'b>>)> {
    let (mut left, mut right) = (left.iter().peekable(), right.iter().peekable());
    std::iter::from_fn(move || {
        let next = left.peek().into_iter().chain(right.peek()).map(|&&(place, _)| place).min()?;
        let [left, right] = [&mut left, &mut right]
            .map(|side| side.next_if(|&&(place, _)| place == next).map(|&(_, amount)| amount));
        Some((next, left, right))
    })
}

/// One way to leave the states of a net.
#[derive(Clone, Copy, Debug)]
pub struct Move<'b> {
    /// The transition or the rule.
    pub label: LabelId,
    /// The markings that it applies to.
    pub guard: Cond,
    /// What is added to each count that changes.
    pub change: Amounts<'b>,
    /// The net of the successor.
    pub target: NetId,
}

/// The places that a move depends on, and those that it changes.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Footprint {
    /// The places whose counts decide whether it applies, or what it adds.
    pub reads: BTreeSet<Place>,
    /// The places that it adds to or takes from.
    pub writes: BTreeSet<Place>,
}

impl<'b> Move<'b> {
    /// What it reads and writes.
    pub fn footprint(&self, terms: &Terms<'b>) -> Footprint {
        let reads = terms.places_in(self.guard, self.change.iter().map(|&(_, amount)| amount));
        Footprint { reads, writes: self.change.iter().map(|&(place, _)| place).collect() }
    }
}

impl<'b> Terms<'b> {
    /// The places whose counts a condition and some numbers depend on.
    pub fn places_in<'n>(
        &self,
        cond: Cond,
        nums: impl IntoIterator<Item = Num<'n>>,
    ) -> BTreeSet<Place> {
        let mut reader = PlaceReader {
            terms: self,
            places: BTreeSet::new(),
            seen_tests: FxHashSet::default(),
            seen_numbers: FxHashSet::default(),
        };
        reader.read_cond(cond);
        nums.into_iter().for_each(|num| reader.read_num(num));
        reader.places
    }

    /// A value that a number plainly does not go below, where a condition holds.
    pub(crate) fn least_given(&self, given: Cond, num: Num<'b>) -> i64 {
        let floor = |cond: Cond| match self.test(cond) {
            Test::Range(parts, interval) if !cond.is_negated() && parts == num.parts => {
                Some(num.constant + interval.least)
            }
            _ => None,
        };
        self.conjuncts(given).find_map(floor).unwrap_or(self.interval(num).least)
    }
}

/// Gathers the places in terms. Terms share their parts, so each is visited once.
struct PlaceReader<'a, 'b> {
    terms: &'a Terms<'b>,
    places: BTreeSet<Place>,
    seen_tests: FxHashSet<usize>,
    seen_numbers: FxHashSet<u32>,
}

impl PlaceReader<'_, '_> {
    fn read_cond(&mut self, cond: Cond) {
        if self.seen_tests.insert(cond.test_number()) {
            with_stack(|| match self.terms.test(cond) {
                Test::Range(parts, _) => self.read_num(Num::of(parts)),
                Test::All(conds) => conds.iter().for_each(|&part| self.read_cond(part)),
            });
        }
    }

    fn read_num(&mut self, num: Num) {
        for &(var, _) in num.parts {
            match var {
                Var::Count(index) => _ = self.places.insert(self.terms.place(index)),
                Var::Nonlinear(number) if !self.seen_numbers.insert(number) => {}
                Var::Nonlinear(number) => with_stack(|| match self.terms.nonlinear(number) {
                    Nonlinear::Binary(_, a, b) => {
                        [a, b].into_iter().for_each(|num| self.read_num(num))
                    }
                    Nonlinear::Truth(cond) => self.read_cond(cond),
                }),
            }
        }
    }
}

/// A net that an atomic block passes through, and the markings that it may have there.
pub struct InnerNet {
    /// The net.
    pub net: NetId,
    pub(crate) places: Vec<Place>,
    pub(crate) most: Vec<Count>,
    pub(crate) most_elsewhere: Count,
}

impl InnerNet {
    /// The markings.
    pub fn markings(&self) -> Bounds<'_> {
        Bounds { places: &self.places, most: &self.most, most_elsewhere: self.most_elsewhere }
    }
}

/// All that happens in one net. No two moves of one label give a state the same successor.
#[derive(Default)]
pub struct NetMoves<'b> {
    /// The moves of transitions.
    pub firings: Vec<Move<'b>>,
    /// The moves of rules.
    pub rewrites: Vec<Move<'b>>,
    /// For each rule that may give an ill-defined result, where it does.
    pub ill_defined: Vec<Cond>,
    /// The rules that only the interpreter can apply to some markings, each with those. Nothing
    /// else that is said of such a rule holds there. See [`Moves::interpret`](crate::Moves::interpret).
    pub interpreted: Vec<(usize, Cond)>,
    /// Where no transition is enabled, if that may not be just where no firing applies.
    pub dead: Option<Cond>,
    /// The nets that atomic blocks pass through.
    pub inner_nets: Vec<InnerNet>,
}
