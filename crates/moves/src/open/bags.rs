//! Open bags, and the states that hold them.

use rewnet_model::{Bag, Count, Net, Place, State, Value};

use super::evaluator::Evaluator;
use super::value::{Open, OpenBag};
use crate::moves::{Amounts, amount_at, zip_amounts};
use crate::terms::{Facts, MAX_MAGNITUDE, Num};

impl<'b> Evaluator<'b> {
    /// The marking itself.
    pub fn marking(&self) -> Open<'b> {
        Open::Bag(OpenBag::MARKING)
    }

    /// The count of a place that is not among a bag's entries.
    fn unlisted_count(&self, has_rest: bool, place: Place) -> Num<'b> {
        if has_rest { self.terms.count(place) } else { Num::ZERO }
    }

    pub fn count_in(&self, bag: OpenBag<'b>, place: Place) -> Num<'b> {
        amount_at(bag.entries, place).unwrap_or_else(|| self.unlisted_count(bag.has_rest, place))
    }

    /// Every place that may have a count in the bag, with that count. This costs as much as the
    /// marking has places, and ties the result to those.
    pub fn listed(&self, bag: OpenBag<'b>) -> Amounts<'b> {
        if !bag.has_rest {
            return bag.entries;
        }
        let arena = self.terms.arena;
        let marking = arena.alloc_slice_fill_iter(self.terms.listed_counts());
        self.spend(marking.len() / 4);
        let counts = zip_amounts(bag.entries, marking)
            .filter_map(|(place, replaced, count)| Some((place, replaced.or(count)?)))
            .filter(|&(_, count)| count != Num::ZERO);
        bumpalo::collections::Vec::from_iter_in(counts, arena).into_bump_slice()
    }

    /// The same bag, with all its places among its entries.
    pub fn spelt_out(&self, bag: OpenBag<'b>) -> OpenBag<'b> {
        OpenBag::of(self.listed(bag))
    }

    /// The places among the entries of either bag, ascending, with their counts in both.
    pub fn zip(
        &self,
        a: OpenBag<'b>,
        b: OpenBag<'b>,
    ) -> impl Iterator<Item = (Place, Num<'b>, Num<'b>)> {
        zip_amounts(a.entries, b.entries).map(move |(place, in_a, in_b)| {
            let in_a = in_a.unwrap_or_else(|| self.unlisted_count(a.has_rest, place));
            (place, in_a, in_b.unwrap_or_else(|| self.unlisted_count(b.has_rest, place)))
        })
    }

    /// A bag from counts whose places ascend: see [`OpenBag`]. It is unknown if a count might overflow.
    pub fn bag(
        &self,
        has_rest: bool,
        entries: impl IntoIterator<Item = (Place, Num<'b>)>,
    ) -> Open<'b> {
        let is_news =
            |&(place, count): &(Place, Num)| count != self.unlisted_count(has_rest, place);
        let mut kept = bumpalo::collections::Vec::new_in(self.terms.arena);
        kept.extend(entries.into_iter().filter(is_news));
        self.spend(kept.len() / 4);
        for &(_, count) in &kept {
            let most = (self.terms.magnitude(count) <= MAX_MAGNITUDE)
                .then(|| self.terms.interval(count).most);
            match most {
                Some(..0) => return Open::Unknown,
                Some(most) if most <= Count::MAX.into() => {}
                _ => {
                    self.note_limit();
                    return Open::Unknown;
                }
            }
        }
        if has_rest || kept.iter().any(|(_, count)| count.value().is_none()) {
            return Open::Bag(OpenBag { entries: kept.into_bump_slice(), has_rest });
        }
        let known = kept.iter().map(|&(place, count)| (place, count.constant as Count));
        Open::Known(Value::Bag(Bag::from_sorted(known)))
    }

    /// A bag with one count replaced.
    pub fn with_count(&self, bag: OpenBag<'b>, changed: Place, count: Num<'b>) -> Open<'b> {
        let before = bag.entries.iter().copied().filter(|&(place, _)| place < changed);
        let after = bag.entries.iter().copied().filter(|&(place, _)| place > changed);
        self.bag(bag.has_rest, before.chain([(changed, count)]).chain(after))
    }

    /// The state of a net and a bag that is in normal form for it.
    pub fn state(&self, net: Net, marking: Open<'b>) -> Open<'b> {
        match marking {
            Open::Known(Value::Bag(marking)) => Open::Known(Value::State(State { net, marking })),
            Open::Bag(marking) => Open::State(net, marking),
            _ => Open::Unknown,
        }
    }

    /// The same value, with its net spelt out. This costs as much as the net is large.
    pub(super) fn with_whole_net(&self, value: &Open<'b>) -> Open<'b> {
        match value {
            Open::Net(net) => Open::Known(Value::Net(self.whole_net(net))),
            Open::EditedState(net, marking) => {
                let marking = self.bag(marking.has_rest, marking.entries.iter().copied());
                self.state(self.whole_net(net), marking)
            }
            _ => value.clone(),
        }
    }

    fn lift(&self, bag: &Bag) -> OpenBag<'b> {
        let entries = bag.entries().iter().map(|&(place, count)| (place, Num::known(count.into())));
        OpenBag::of(self.terms.arena.alloc_slice_fill_iter(entries))
    }

    pub fn as_bag(&self, value: &Open<'b>) -> Option<OpenBag<'b>> {
        match value {
            Open::Known(Value::Bag(bag)) => Some(self.lift(bag)),
            Open::Bag(bag) => Some(*bag),
            _ => None,
        }
    }

    pub fn as_state<'v>(&self, value: &'v Open<'b>) -> Option<(&'v Net, OpenBag<'b>)> {
        match value {
            Open::Known(Value::State(state)) => Some((&state.net, self.lift(&state.marking))),
            Open::State(net, marking) => Some((net, *marking)),
            _ => None,
        }
    }

    /// The value with the counts filled in that the facts fix.
    pub fn given(&self, value: &Open<'b>, facts: &Facts) -> Open<'b> {
        let fixed = |num| self.terms.simplify(num, facts, 0);
        match *value {
            Open::Int(num) => self.int(fixed(num)),
            Open::Bag(bag) => {
                // Only a function that goes through the marking's places gains from facts on them.
                let bag = if self.terms.has_listed_places() { self.spelt_out(bag) } else { bag };
                self.bag(
                    bag.has_rest,
                    bag.entries.iter().map(|&(place, count)| (place, fixed(count))),
                )
            }
            _ => value.clone(),
        }
    }
}
