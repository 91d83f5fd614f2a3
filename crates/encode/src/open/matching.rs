//! Matching of patterns against open values, in the interpreter's order.

use std::ops::ControlFlow;

use rewnet_model::{Pattern, Place, Slot, Value, with_stack};

use super::{Open, Opener};
use crate::terms::{Cond, Num};

/// The most places whose subsets a pattern with several rests is matched against.
const MOST_SHARED_PLACES: usize = 12;

/// The matching of one rule, or of one function's equations.
pub struct Attempt<'b> {
    /// The value of each variable, by slot.
    pub env: Vec<Option<Open<'b>>>,
    /// The markings for which further matches matter.
    pub undecided: Cond,
    /// The markings for which only the interpreter can tell.
    pub unknown: Cond,
}

impl Attempt<'_> {
    pub fn new(variables: usize) -> Self {
        Self { env: vec![None; variables], undecided: Cond::TRUE, unknown: Cond::FALSE }
    }
}

/// What to do with a match, given the markings that it holds for.
pub type Next<'a, 'b> = &'a mut dyn FnMut(&mut Attempt<'b>, Cond);

impl<'b> Opener<'b> {
    pub fn give_up(&self, attempt: &mut Attempt<'b>, guard: Cond) {
        attempt.unknown = !self.and(!attempt.unknown, !self.and(guard, attempt.undecided));
        attempt.undecided = self.and(attempt.undecided, !guard);
    }

    fn is_over(&self, attempt: &Attempt) -> bool {
        attempt.undecided == Cond::FALSE || self.is_spent()
    }

    /// Goes on with the markings that also meet `cond`, if there may be any. `None` is unknown.
    pub fn narrow(
        &self,
        attempt: &mut Attempt<'b>,
        guard: Cond,
        cond: Option<Cond>,
        next: Next<'_, 'b>,
    ) {
        match cond.map(|cond| self.and(guard, cond)) {
            None => self.give_up(attempt, guard),
            Some(both) if both == Cond::FALSE || self.is_over(attempt) => {}
            Some(both) => next(attempt, both),
        }
    }

    pub fn match_value(
        &self,
        pattern: &Pattern,
        value: &Open<'b>,
        attempt: &mut Attempt<'b>,
        guard: Cond,
        next: Next<'_, 'b>,
    ) {
        match (pattern, value) {
            (_, Open::Unknown) => self.give_up(attempt, guard),
            (&Pattern::Var(slot, sort), _) => {
                if let Some(bound) = &attempt.env[slot] {
                    return self.narrow(attempt, guard, self.equal(bound, value), next);
                }
                attempt.env[slot] = Some(value.clone());
                self.narrow(attempt, guard, Some(self.has_sort(value, sort)), next);
                attempt.env[slot] = None;
            }
            (_, Open::Known(value)) => self.match_known(pattern, value, attempt, guard, next),
            (Pattern::Value(constant), _) => {
                self.narrow(
                    attempt,
                    guard,
                    self.equal(&Open::Known(constant.clone()), value),
                    next,
                );
            }
            (Pattern::Succ(inner), &Open::Int(num)) => {
                self.narrow(
                    attempt,
                    guard,
                    Some(self.terms.at_least(num, 1)),
                    &mut |attempt, guard| {
                        let less = self.int(num.offset(-1));
                        with_stack(|| self.match_value(inner, &less, attempt, guard, next));
                    },
                );
            }
            (Pattern::State(parts), Open::State(net, marking)) => {
                let values = [Open::Known(Value::Net(net.clone())), Open::Bag(marking)];
                self.match_all(&parts[..], &values, attempt, guard, next);
            }
            (Pattern::Bag { entries, rests }, Open::Bag(bag)) => {
                self.match_entries(entries, rests, bag, attempt, guard, next);
            }
            _ => {}
        }
    }

    pub fn match_all(
        &self,
        patterns: &[Pattern],
        values: &[Open<'b>],
        attempt: &mut Attempt<'b>,
        guard: Cond,
        next: Next<'_, 'b>,
    ) {
        let Some((first, rest)) = patterns.split_first() else { return next(attempt, guard) };
        self.match_value(first, &values[0], attempt, guard, &mut |attempt, guard| {
            self.match_all(rest, &values[1..], attempt, guard, next);
        });
    }

    /// Has the interpreter match a known value. A variable that is bound to an open value is free
    /// there, and what it takes is compared afterwards.
    fn match_known(
        &self,
        pattern: &Pattern,
        value: &Value,
        attempt: &mut Attempt<'b>,
        guard: Cond,
        next: Next<'_, 'b>,
    ) {
        let mut env: Vec<_> = attempt.env.iter().map(|bound| bound.as_ref()?.as_known()).collect();
        let (mut fresh, mut open): (Vec<Slot>, Vec<Slot>) = Default::default();
        let mut unsorted = Cond::FALSE;
        pattern.for_each_var(&mut |slot, sort| match &attempt.env[slot] {
            None => fresh.push(slot),
            Some(Open::Known(_)) => {}
            Some(bound) => {
                open.push(slot);
                // A bound variable ignores the sort of this occurrence, and a free one would not.
                unsorted = self.terms.or(unsorted, !self.has_sort(bound, sort));
            }
        });
        self.narrow(attempt, guard, Some(unsorted), &mut |attempt, guard| {
            self.give_up(attempt, guard)
        });
        let outcome = self.interpreter.match_value(pattern, value, &mut env, &mut |env| {
            let taken = |slot: Slot| env[slot].clone().map(Open::Known);
            let agrees = |&slot: &Slot| self.equal(attempt.env[slot].as_ref()?, &taken(slot)?);
            let conds: Option<Vec<_>> = open.iter().map(agrees).collect();
            fresh.iter().for_each(|&slot| attempt.env[slot] = taken(slot));
            self.narrow(attempt, guard, conds.map(|conds| self.terms.all(conds)), next);
            fresh.iter().for_each(|&slot| attempt.env[slot] = None);
            Ok(if self.is_over(attempt) {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            })
        });
        if outcome.is_err() {
            self.give_up(attempt, guard);
        }
    }

    /// Gives each entry pattern a place that holds tokens, and the rests what is left.
    fn match_entries(
        &self,
        entries: &[(Pattern, Pattern)],
        rests: &[Pattern],
        left: &[(Place, Num<'b>)],
        attempt: &mut Attempt<'b>,
        guard: Cond,
        next: Next<'_, 'b>,
    ) {
        let Some(((key, value), later)) = entries.split_first() else {
            return self.share_out(rests, left, attempt, guard, next);
        };
        for (at, &(place, count)) in left.iter().enumerate() {
            self.match_value(
                key,
                &Open::Known(Value::Place(place)),
                attempt,
                guard,
                &mut |attempt, guard| {
                    self.narrow(
                        attempt,
                        guard,
                        Some(self.terms.at_least(count, 1)),
                        &mut |attempt, guard| {
                            let others = [&left[..at], &left[at + 1..]].concat();
                            self.match_value(
                                value,
                                &self.int(count),
                                attempt,
                                guard,
                                &mut |attempt, guard| {
                                    with_stack(|| {
                                        self.match_entries(
                                            later, rests, &others, attempt, guard, next,
                                        )
                                    });
                                },
                            );
                        },
                    );
                },
            );
        }
    }

    fn share_out(
        &self,
        rests: &[Pattern],
        left: &[(Place, Num<'b>)],
        attempt: &mut Attempt<'b>,
        guard: Cond,
        next: Next<'_, 'b>,
    ) {
        let terms = self.terms;
        match rests {
            [] => {
                let is_empty = terms.all(left.iter().map(|entry| terms.is_zero(entry.1)));
                self.narrow(attempt, guard, Some(is_empty), next);
            }
            [last] => self.match_value(last, &self.bag(left.iter().copied()), attempt, guard, next),
            [first, later @ ..] => {
                let Some(splits) =
                    first.splits(left).ok().filter(|_| left.len() <= MOST_SHARED_PLACES)
                else {
                    return self.give_up(attempt, guard);
                };
                for (chosen, others) in splits {
                    // An empty place counts among the others, so that no split comes twice.
                    let held = terms.all(chosen.iter().map(|entry| terms.at_least(entry.1, 1)));
                    self.narrow(attempt, guard, Some(held), &mut |attempt, guard| {
                        let part = self.bag(chosen.iter().copied());
                        self.match_value(first, &part, attempt, guard, &mut |attempt, guard| {
                            self.share_out(later, &others, attempt, guard, next);
                        });
                    });
                }
            }
        }
    }
}
