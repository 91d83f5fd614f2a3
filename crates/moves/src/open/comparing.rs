//! Where open values are equal, and where they have a sort.

use rewnet_model::{IllDefined, Place, Sort, Value};

use super::evaluator::Evaluator;
use super::value::{Open, OpenBag};
use crate::terms::{Cond, Num};

impl<'b> Evaluator<'b> {
    /// For each place where the bags may differ, by how much the first exceeds the second.
    pub fn differences(&self, a: OpenBag<'b>, b: OpenBag<'b>) -> Vec<(Place, Num<'b>)> {
        let [a, b] =
            if a.has_rest == b.has_rest { [a, b] } else { [a, b].map(|bag| self.spelt_out(bag)) };
        self.spend(1 + (a.entries.len() + b.entries.len()) / 4);
        let differing = self.zip(a, b).filter(|(_, in_a, in_b)| in_a != in_b);
        differing.map(|(place, in_a, in_b)| (place, self.terms.minus(in_a, in_b))).collect()
    }

    pub fn equal_bags(&self, a: OpenBag<'b>, b: OpenBag<'b>) -> Cond {
        self.terms.all(self.differences(a, b).into_iter().map(|(_, gap)| self.terms.is_zero(gap)))
    }

    /// Where two values of one kind are equal; `None` if that is unknown.
    pub fn equal(&self, a: &Open<'b>, b: &Open<'b>) -> Option<Cond> {
        let terms = self.terms;
        let is_missing = |value: &Open| *value == Open::Known(Value::missing());
        match (a, b) {
            (Open::Known(a), Open::Known(b)) => return Some(Cond::known(a == b)),
            (Open::Unknown, _) | (_, Open::Unknown) => return None,
            (Open::Net(net), Open::Known(Value::Net(other)))
            | (Open::Known(Value::Net(other)), Open::Net(net))
                if self.plainly_differs(net, other) =>
            {
                return Some(Cond::FALSE);
            }
            (Open::Real(_), _) | (_, Open::Real(_)) => return self.equal_reals(a, b),
            _ if a.has_edits() || b.has_edits() => {
                return self.equal(&self.with_whole_net(a), &self.with_whole_net(b));
            }
            _ => {}
        }
        match (a.as_undefined(), b.as_undefined()) {
            (Some(_), Some(_)) if !is_missing(a) && !is_missing(b) => return None,
            (Some(_), _) | (_, Some(_)) => return Some(Cond::FALSE),
            (None, None) => {}
        }
        if let (Some(a), Some(b)) = (a.as_cond(), b.as_cond()) {
            return Some(terms.or(terms.and(a, b), terms.and(!a, !b)));
        }
        if let (Some((net_a, a)), Some((net_b, b))) = (self.as_state(a), self.as_state(b)) {
            return Some(if net_a == net_b { self.equal_bags(a, b) } else { Cond::FALSE });
        }
        if let (Some(a), Some(b)) = (self.as_bag(a), self.as_bag(b)) {
            return Some(self.equal_bags(a, b));
        }
        Some(terms.is_zero(terms.minus(a.as_num()?, b.as_num()?)))
    }

    /// See [`Value::has_sort`]. The value is not unknown.
    pub fn has_sort(&self, value: &Open<'b>, sort: Sort) -> Cond {
        match (value, sort) {
            (Open::Known(value), _) => Cond::known(value.has_sort(sort)),
            (Open::Undefined(least), _) => {
                Cond::known(least.is_some_and(|least| sort.includes(least)))
            }
            (&Open::Int(num), Sort::NonZero) => !self.terms.is_zero(num),
            (&Open::Int(num), Sort::Nat) => self.terms.at_least(num, 0),
            (&Open::Int(num), Sort::Positive) => self.terms.at_least(num, 1),
            (&Open::Bag(bag), Sort::NonEmptyBag) => !self.equal_bags(bag, OpenBag::EMPTY),
            (Open::State(net, _), Sort::State) => Cond::known(IllDefined::of(net).is_none()),
            (Open::EditedState(net, _), Sort::State) => Cond::known(!self.is_empty(net)),
            (Open::Net(_), Sort::Net) | (Open::Real(_), Sort::Real) => Cond::TRUE,
            (Open::Net(_), Sort::Entry) => self.has_sort(&self.with_whole_net(value), sort),
            (Open::Int(_), Sort::Int) | (Open::Bool(_), Sort::Bool) | (Open::Bag(_), Sort::Bag) => {
                Cond::TRUE
            }
            _ => Cond::FALSE,
        }
    }
}
