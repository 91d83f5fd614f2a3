//! A move, and all the moves of one net.

use std::collections::BTreeSet;

use rewnet_model::{Label, Net, Place};

use crate::nets::{NetId, Nets};
use crate::scope::Scope;
use crate::terms::{Bounds, Cond, Num, Terms};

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
        Label::Fire(self.name(label))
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

/// A net that an atomic block passes through, and the markings that it may have there.
pub struct InnerNet {
    /// The net.
    pub net: NetId,
    pub(crate) scope: Scope,
}

impl InnerNet {
    /// The markings.
    pub fn markings(&self) -> Bounds<'_> {
        self.scope.bounds()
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
