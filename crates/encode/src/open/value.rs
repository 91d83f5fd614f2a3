//! Values that depend on the marking.

use rewnet_model::{Bag, Count, IllDefined, Net, Place, Sort, State, Value};

use super::Opener;
use crate::terms::{Cond, Facts, MAX_MAGNITUDE, Num};

/// The count of each place that may have one, ascending by place.
pub type OpenBag<'b> = &'b [(Place, Num<'b>)];

/// A value. One that is the same for every marking is always `Known`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Open<'b> {
    Known(Value),
    Int(Num<'b>),
    Bool(Cond),
    Bag(OpenBag<'b>),
    State(Net, OpenBag<'b>),
    /// An undefined term with the marking inside it, and its sort.
    Undefined(Option<Sort>),
    /// Only the interpreter can tell.
    Unknown,
}

impl<'b> Open<'b> {
    pub fn bool(cond: Cond) -> Self {
        match cond {
            Cond::TRUE | Cond::FALSE => Self::Known(Value::Bool(cond == Cond::TRUE)),
            _ => Self::Bool(cond),
        }
    }

    pub fn as_cond(&self) -> Option<Cond> {
        match *self {
            Self::Known(Value::Bool(holds)) => Some(Cond::known(holds)),
            Self::Bool(cond) => Some(cond),
            _ => None,
        }
    }

    pub fn as_num(&self) -> Option<Num<'b>> {
        match *self {
            Self::Known(Value::Int(n)) if n.saturating_abs() <= MAX_MAGNITUDE => {
                Some(Num::known(n))
            }
            Self::Int(num) => Some(num),
            _ => None,
        }
    }

    pub fn as_known(&self) -> Option<Value> {
        match self {
            Self::Known(value) => Some(value.clone()),
            _ => None,
        }
    }

    /// For an undefined term, its sort.
    pub fn as_undefined(&self) -> Option<Option<Sort>> {
        match self {
            Self::Known(Value::Undefined(term)) => Some(term.sort()),
            Self::Undefined(sort) => Some(*sort),
            _ => None,
        }
    }
}

pub fn count_in<'b>(bag: OpenBag<'b>, place: Place) -> Num<'b> {
    bag.binary_search_by_key(&place, |entry| entry.0).map_or(Num::ZERO, |at| bag[at].1)
}

/// The places of either bag, ascending, with their counts in both.
pub fn zip<'b>(a: OpenBag<'b>, b: OpenBag<'b>) -> impl Iterator<Item = (Place, Num<'b>, Num<'b>)> {
    let (mut a, mut b) = (a.iter().peekable(), b.iter().peekable());
    std::iter::from_fn(move || {
        let place = a.peek().into_iter().chain(b.peek()).map(|entry| entry.0).min()?;
        let [a, b] = [&mut a, &mut b]
            .map(|side| side.next_if(|entry| entry.0 == place).map_or(Num::ZERO, |entry| entry.1));
        Some((place, a, b))
    })
}

impl<'b> Opener<'b> {
    pub fn int(&self, num: Num<'b>) -> Open<'b> {
        match num.value() {
            Some(n) => Open::Known(Value::Int(n)),
            None if self.terms.magnitude(num) <= MAX_MAGNITUDE => Open::Int(num),
            None => Open::Unknown,
        }
    }

    /// A bag from counts whose places ascend. It is unknown if a count might overflow.
    pub fn bag(&self, entries: impl IntoIterator<Item = (Place, Num<'b>)>) -> Open<'b> {
        let mut kept = bumpalo::collections::Vec::new_in(self.terms.arena);
        kept.extend(entries.into_iter().filter(|entry| entry.1 != Num::ZERO));
        self.spend(kept.len() / 4);
        let is_safe = |&(_, count): &(Place, Num)| {
            self.terms.magnitude(count) <= MAX_MAGNITUDE
                && (0..=Count::MAX.into()).contains(&self.terms.interval(count).1)
        };
        if !kept.iter().all(is_safe) {
            return Open::Unknown;
        }
        if kept.iter().any(|entry| entry.1.value().is_none()) {
            return Open::Bag(kept.into_bump_slice());
        }
        let known = kept.iter().map(|&(place, count)| (place, count.constant as Count));
        Open::Known(Value::Bag(Bag::from_sorted(known)))
    }

    /// The state of a net and a bag that is in normal form for it.
    pub fn state(&self, net: Net, marking: Open<'b>) -> Open<'b> {
        match marking {
            Open::Known(Value::Bag(marking)) => Open::Known(Value::State(State { net, marking })),
            Open::Bag(marking) => Open::State(net, marking),
            _ => Open::Unknown,
        }
    }

    fn lift(&self, bag: &Bag) -> OpenBag<'b> {
        let entries = bag.entries().iter().map(|&(p, count)| (p, Num::known(count.into())));
        self.terms.arena.alloc_slice_fill_iter(entries)
    }

    pub fn as_bag(&self, value: &Open<'b>) -> Option<OpenBag<'b>> {
        match value {
            Open::Known(Value::Bag(bag)) => Some(self.lift(bag)),
            Open::Bag(bag) => Some(bag),
            _ => None,
        }
    }

    pub fn as_state<'v>(&self, value: &'v Open<'b>) -> Option<(&'v Net, OpenBag<'b>)> {
        match value {
            Open::Known(Value::State(state)) => Some((&state.net, self.lift(&state.marking))),
            Open::State(net, marking) => Some((net, marking)),
            _ => None,
        }
    }

    pub fn equal_bags(&self, a: OpenBag<'b>, b: OpenBag<'b>) -> Cond {
        self.spend(1 + (a.len() + b.len()) / 4);
        let differing = zip(a, b).filter(|(_, a, b)| a != b);
        self.terms.all(differing.map(|(_, a, b)| self.terms.is_zero(self.terms.minus(a, b))))
    }

    /// Where two values of one kind are equal; `None` if that is unknown.
    pub fn equal(&self, a: &Open<'b>, b: &Open<'b>) -> Option<Cond> {
        let terms = self.terms;
        let is_missing = |value: &Open| *value == Open::Known(Value::missing());
        match (a, b) {
            (Open::Known(a), Open::Known(b)) => return Some(Cond::known(a == b)),
            (Open::Unknown, _) | (_, Open::Unknown) => return None,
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
        if let (Some(a), Some(b)) = (self.as_state(a), self.as_state(b)) {
            return Some(if a.0 == b.0 { self.equal_bags(a.1, b.1) } else { Cond::FALSE });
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
            (Open::Undefined(own), _) => Cond::known(own.is_some_and(|own| sort.includes(own))),
            (&Open::Int(num), Sort::NonZero) => !self.terms.is_zero(num),
            (&Open::Int(num), Sort::Nat) => self.terms.at_least(num, 0),
            (&Open::Int(num), Sort::Positive) => self.terms.at_least(num, 1),
            (&Open::Bag(bag), Sort::NonEmptyBag) => !self.equal_bags(bag, &[]),
            (Open::State(net, _), Sort::State) => Cond::known(IllDefined::of(net).is_none()),
            (Open::Int(_), Sort::Int) | (Open::Bool(_), Sort::Bool) | (Open::Bag(_), Sort::Bag) => {
                Cond::TRUE
            }
            _ => Cond::FALSE,
        }
    }

    /// The value with the counts filled in that the facts fix.
    pub fn given(&self, value: &Open<'b>, facts: &Facts) -> Open<'b> {
        let fixed = |num| self.terms.simplify(num, facts, 0);
        match *value {
            Open::Int(num) => self.int(fixed(num)),
            Open::Bag(bag) => self.bag(bag.iter().map(|&(place, count)| (place, fixed(count)))),
            _ => value.clone(),
        }
    }
}
