//! Matching of patterns against open values, in the interpreter's order.

use std::ops::ControlFlow;

use rewnet_model::{Name, Node, Pattern, Slot, Value, with_stack};

use super::evaluator::Evaluator;
use super::value::{Env, Open, OpenBag};
use crate::terms::{Cond, Num};

/// The most places whose subsets a pattern with several rests is matched against.
const MOST_SHARED_PLACES: usize = 12;

/// The matching of one rule, or of one function's equations.
pub struct Matching<'b> {
    /// The value of each variable, by slot.
    pub env: Vec<Option<Open<'b>>>,
    /// The markings for which further matches matter.
    pub undecided: Cond,
    /// The markings for which only the interpreter can tell.
    pub unknown: Cond,
}

impl Matching<'_> {
    pub fn new(variables: usize) -> Self {
        Self { env: vec![None; variables], undecided: Cond::TRUE, unknown: Cond::FALSE }
    }
}

/// What to do with a match, given the markings that it holds for.
pub type Next<'a, 'b> = &'a mut dyn FnMut(&mut Matching<'b>, Cond);

/// The one value that a pattern can match, where that is plain.
pub fn only_value(pattern: &Pattern, env: &Env) -> Option<Value> {
    match pattern {
        Pattern::Value(value) => Some(value.clone()),
        Pattern::Var(slot, _) => env[*slot].as_ref()?.as_known(),
        Pattern::Place(stem, indices) | Pattern::Tran(stem, indices) => {
            let index = |pattern| match only_value(pattern, env)? {
                Value::Int(index) => Some(index),
                _ => None,
            };
            let indices: Vec<_> = indices.iter().map(index).collect::<Option<_>>()?;
            let name = Name::indexed(*stem, &indices)?;
            Some(Node::new(matches!(pattern, Pattern::Place(..)), name).into())
        }
        _ => None,
    }
}

impl<'b> Evaluator<'b> {
    pub fn give_up(&self, matching: &mut Matching<'b>, guard: Cond) {
        matching.unknown = self.or(matching.unknown, self.and(guard, matching.undecided));
        matching.undecided = self.and(matching.undecided, !guard);
    }

    fn is_over(&self, matching: &Matching) -> bool {
        matching.undecided == Cond::FALSE || self.is_spent()
    }

    /// Goes on with the markings that also meet `cond`, if there may be any. `None` is unknown.
    pub fn narrow(
        &self,
        matching: &mut Matching<'b>,
        guard: Cond,
        cond: Option<Cond>,
        next: Next<'_, 'b>,
    ) {
        match cond.map(|cond| self.and(guard, cond)) {
            None => self.give_up(matching, guard),
            Some(both) if both == Cond::FALSE || self.is_over(matching) => {}
            Some(both) => next(matching, both),
        }
    }

    pub fn match_value(
        &self,
        pattern: &Pattern,
        value: &Open<'b>,
        matching: &mut Matching<'b>,
        guard: Cond,
        next: Next<'_, 'b>,
    ) {
        match (pattern, value) {
            (_, Open::Unknown) => self.give_up(matching, guard),
            (&Pattern::Var(slot, sort), _) => {
                if let Some(bound) = &matching.env[slot] {
                    return self.narrow(matching, guard, self.equal(bound, value), next);
                }
                matching.env[slot] = Some(value.clone());
                self.narrow(matching, guard, Some(self.has_sort(value, sort)), next);
                matching.env[slot] = None;
            }
            (Pattern::Value(constant), Open::Known(value)) => {
                self.narrow(matching, guard, Some(Cond::known(constant == value)), next);
            }
            (_, Open::Known(value)) => self.match_known(pattern, value, matching, guard, next),
            (Pattern::Value(constant), _) => {
                let is_equal = self.equal(&Open::Known(constant.clone()), value);
                self.narrow(matching, guard, is_equal, next);
            }
            (Pattern::Succ(inner), &Open::Int(num)) => {
                let is_positive = Some(self.terms.at_least(num, 1));
                self.narrow(matching, guard, is_positive, &mut |matching, guard| {
                    let less = self.int(num.offset(-1));
                    with_stack(|| self.match_value(inner, &less, matching, guard, next));
                });
            }
            (Pattern::State(parts), Open::State(net, marking)) => {
                let values = [Open::Known(Value::Net(net.clone())), Open::Bag(*marking)];
                self.match_all(&parts[..], &values, matching, guard, next);
            }
            (_, Open::Net(_) | Open::EditedState(..)) => {
                self.match_value(pattern, &self.with_whole_net(value), matching, guard, next);
            }
            (Pattern::Bag { entries, rests }, Open::Bag(bag)) => {
                self.match_entries(entries, rests, *bag, matching, guard, next);
            }
            _ => {}
        }
    }

    pub fn match_all(
        &self,
        patterns: &[Pattern],
        values: &[Open<'b>],
        matching: &mut Matching<'b>,
        guard: Cond,
        next: Next<'_, 'b>,
    ) {
        let Some((first, rest)) = patterns.split_first() else { return next(matching, guard) };
        self.match_value(first, &values[0], matching, guard, &mut |matching, guard| {
            self.match_all(rest, &values[1..], matching, guard, next);
        });
    }

    /// Has the interpreter match a known value. A variable that is bound to an open value is free
    /// there, and what it takes is compared afterwards.
    fn match_known(
        &self,
        pattern: &Pattern,
        value: &Value,
        matching: &mut Matching<'b>,
        guard: Cond,
        next: Next<'_, 'b>,
    ) {
        let mut env: Vec<_> = matching.env.iter().map(|bound| bound.as_ref()?.as_known()).collect();
        let (mut free, mut open) = (Vec::<Slot>::new(), Vec::<Slot>::new());
        let mut has_other_sort = Cond::FALSE;
        pattern.for_each_var(&mut |slot, sort| match &matching.env[slot] {
            None => free.push(slot),
            Some(Open::Known(_)) => {}
            Some(bound) => {
                open.push(slot);
                // A bound variable ignores the sort of this occurrence, and a free one would not.
                has_other_sort = self.terms.or(has_other_sort, !self.has_sort(bound, sort));
            }
        });
        self.narrow(matching, guard, Some(has_other_sort), &mut |matching, guard| {
            self.give_up(matching, guard)
        });
        let outcome = self.interpreter.match_value(pattern, value, &mut env, &mut |env| {
            let taken = |slot: Slot| env[slot].clone().map(Open::Known);
            let agrees = |&slot: &Slot| self.equal(matching.env[slot].as_ref()?, &taken(slot)?);
            let conds: Option<Vec<_>> = open.iter().map(agrees).collect();
            free.iter().for_each(|&slot| matching.env[slot] = taken(slot));
            self.narrow(matching, guard, conds.map(|conds| self.terms.all(conds)), next);
            free.iter().for_each(|&slot| matching.env[slot] = None);
            Ok(if self.is_over(matching) {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            })
        });
        if outcome.is_err() {
            self.give_up(matching, guard);
        }
    }

    /// Gives each entry pattern a place that holds tokens, and the rests what is left.
    fn match_entries(
        &self,
        entries: &[(Pattern, Pattern)],
        rests: &[Pattern],
        bag: OpenBag<'b>,
        matching: &mut Matching<'b>,
        guard: Cond,
        next: Next<'_, 'b>,
    ) {
        let Some(((place_pattern, count_pattern), later)) = entries.split_first() else {
            return self.share_out(rests, bag, matching, guard, next);
        };
        let candidates = match only_value(place_pattern, &matching.env) {
            Some(Value::Place(place)) => {
                self.terms.arena.alloc([(place, self.count_in(bag, place))])
            }
            _ => self.listed(bag),
        };
        for &(place, count) in candidates {
            let mut match_others = |matching: &mut Matching<'b>, guard| match self
                .as_bag(&self.with_count(bag, place, Num::ZERO))
            {
                Some(others) => {
                    with_stack(|| self.match_entries(later, rests, others, matching, guard, next));
                }
                None => self.give_up(matching, guard),
            };
            let mut match_count = |matching: &mut Matching<'b>, guard| {
                self.match_value(
                    count_pattern,
                    &self.int(count),
                    matching,
                    guard,
                    &mut match_others,
                );
            };
            let mut need_tokens = |matching: &mut Matching<'b>, guard| {
                self.narrow(matching, guard, Some(self.terms.at_least(count, 1)), &mut match_count);
            };
            let place = Open::Known(Value::Place(place));
            self.match_value(place_pattern, &place, matching, guard, &mut need_tokens);
        }
    }

    fn share_out(
        &self,
        rests: &[Pattern],
        bag: OpenBag<'b>,
        matching: &mut Matching<'b>,
        guard: Cond,
        next: Next<'_, 'b>,
    ) {
        let terms = self.terms;
        match rests {
            [] => self.narrow(matching, guard, Some(self.equal_bags(bag, OpenBag::EMPTY)), next),
            [last] => {
                let rest = self.bag(bag.has_rest, bag.entries.iter().copied());
                self.match_value(last, &rest, matching, guard, next);
            }
            [first, later @ ..] => {
                let entries = self.listed(bag);
                let splits =
                    first.splits(entries).ok().filter(|_| entries.len() <= MOST_SHARED_PLACES);
                let Some(splits) = splits else { return self.give_up(matching, guard) };
                for (chosen, others) in splits {
                    // An empty place counts among the others, so that no split comes twice.
                    let are_marked =
                        terms.all(chosen.iter().map(|&(_, count)| terms.at_least(count, 1)));
                    self.narrow(matching, guard, Some(are_marked), &mut |matching, guard| {
                        let part = self.bag(false, chosen.iter().copied());
                        let others = OpenBag::of(terms.arena.alloc_slice_copy(&others));
                        self.match_value(first, &part, matching, guard, &mut |matching, guard| {
                            self.share_out(later, others, matching, guard, next);
                        });
                    });
                }
            }
        }
    }
}
