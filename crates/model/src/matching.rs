//! Matching of patterns, with bags and nets as multisets.

use std::ops::ControlFlow::{self, Continue};

use crate::fault::MAX_SPLIT_ENTRIES;
use crate::{
    Bag, Env, Fault, Interpreter, Name, Net, Pattern, Place, Sort, Stem, Tran, Value, with_stack,
};

/// Whether to go on to the next match. After `Break`, the last match's variables stay bound.
pub type Flow = Result<ControlFlow<()>, Fault>;

/// What to do with each match.
pub type Next<'a> = &'a mut dyn FnMut(&mut Env) -> Flow;

const NO_MATCH: Flow = Ok(Continue(()));

/// A bag or a net, seen as numbered entries.
#[derive(Clone, Copy)]
enum Multiset<'a> {
    Bag(&'a Bag),
    Net(&'a Net),
}

impl Multiset<'_> {
    fn len(self) -> usize {
        match self {
            Self::Bag(bag) => bag.entries().len(),
            Self::Net(net) => net.entries().len(),
        }
    }

    fn key(self, at: usize) -> Value {
        match self {
            Self::Bag(bag) => {
                let (place, _) = bag.entries()[at];
                Value::Place(place)
            }
            Self::Net(net) => {
                let (tran, _) = net.entries()[at];
                Value::Tran(tran)
            }
        }
    }

    fn value(self, at: usize) -> Value {
        match self {
            Self::Bag(bag) => {
                let (_, count) = bag.entries()[at];
                Value::Int(count.into())
            }
            Self::Net(net) => {
                let (_, arcs) = &net.entries()[at];
                Value::of_arcs(arcs)
            }
        }
    }

    /// Some of the entries. The last part of a net takes its capacities.
    fn part(self, members: &[usize], is_last: bool) -> Value {
        match self {
            Self::Bag(bag) => {
                Value::Bag(Bag::from_sorted(members.iter().map(|&at| bag.entries()[at])))
            }
            Self::Net(net) => {
                let capacities = if is_last { net.capacities().clone() } else { Bag::default() };
                Value::Net(Net::new(
                    members.iter().map(|&at| net.entries()[at].clone()),
                    capacities,
                ))
            }
        }
    }
}

impl Interpreter<'_> {
    /// Calls `next` for each way in which the pattern matches the value.
    pub fn match_value(&self, pattern: &Pattern, value: &Value, env: &mut Env, next: Next) -> Flow {
        match (pattern, value) {
            (&Pattern::Var(slot, sort), _) => match &env[slot] {
                Some(bound) if bound == value => next(env),
                None if value.has_sort(sort) => {
                    env[slot] = Some(value.clone());
                    let flow = next(env)?;
                    if flow.is_continue() {
                        env[slot] = None;
                    }
                    Ok(flow)
                }
                _ => NO_MATCH,
            },
            (Pattern::Value(constant), _) if constant == value => next(env),
            (Pattern::Succ(inner), &Value::Int(n @ 1..)) => {
                with_stack(|| self.match_value(inner, &Value::Int(n - 1), env, next))
            }
            (Pattern::Place(stem, indices), &Value::Place(Place(name)))
            | (Pattern::Tran(stem, indices), &Value::Tran(Tran(name))) => {
                self.match_name(*stem, indices, name, env, next)
            }
            (Pattern::Arcs(bags), Value::Arcs(arcs)) => {
                self.match_all(&bags[..], &arcs.bags().clone().map(Value::Bag), env, next)
            }
            (Pattern::State(parts), Value::State(state)) => {
                let values = [Value::Net(state.net.clone()), Value::Bag(state.marking.clone())];
                self.match_all(&parts[..], &values, env, next)
            }
            (Pattern::Bag { entries, rests }, Value::Bag(bag)) => {
                self.match_entries(entries, rests, Multiset::Bag(bag), &mut Vec::new(), env, next)
            }
            (Pattern::Net { entries, rests }, Value::Net(net)) => {
                self.match_entries(entries, rests, Multiset::Net(net), &mut Vec::new(), env, next)
            }
            _ => NO_MATCH,
        }
    }

    /// Matches each pattern with the value beside it, left to right.
    pub fn match_all(
        &self,
        patterns: &[Pattern],
        values: &[Value],
        env: &mut Env,
        next: Next,
    ) -> Flow {
        let Some((first, rest)) = patterns.split_first() else { return next(env) };
        self.match_value(first, &values[0], env, &mut |env| {
            self.match_all(rest, &values[1..], env, next)
        })
    }

    fn match_name(
        &self,
        stem: Stem,
        indices: &[Pattern],
        name: Name,
        env: &mut Env,
        next: Next,
    ) -> Flow {
        if name.stem() != stem || name.indices().count() != indices.len() {
            return NO_MATCH;
        }
        let values: Vec<_> = name.indices().map(|index| Value::Int(index.into())).collect();
        self.match_all(indices, &values, env, next)
    }

    /// Gives each entry pattern an entry that is not `taken`, and the rests what is left.
    fn match_entries(
        &self,
        entries: &[(Pattern, Pattern)],
        rests: &[Pattern],
        subject: Multiset,
        taken: &mut Vec<usize>,
        env: &mut Env,
        next: Next,
    ) -> Flow {
        let Some(((key, value), later)) = entries.split_first() else {
            let left: Vec<_> = (0..subject.len()).filter(|at| !taken.contains(at)).collect();
            return self.match_rests(rests, subject, &left, env, next);
        };
        for at in 0..subject.len() {
            self.spend(0)?;
            let flow = self.match_value(key, &subject.key(at), env, &mut |env| {
                if taken.contains(&at) {
                    return NO_MATCH;
                }
                self.match_value(value, &subject.value(at), env, &mut |env| {
                    taken.push(at);
                    let flow =
                        with_stack(|| self.match_entries(later, rests, subject, taken, env, next));
                    taken.pop();
                    flow
                })
            })?;
            if flow.is_break() {
                return Ok(flow);
            }
        }
        NO_MATCH
    }

    /// Divides the entries `left` among the rests, in every way.
    fn match_rests(
        &self,
        rests: &[Pattern],
        subject: Multiset,
        left: &[usize],
        env: &mut Env,
        next: Next,
    ) -> Flow {
        self.spend(left.len())?;
        match rests {
            [] if left.is_empty() => next(env),
            [] => NO_MATCH,
            [last] => self.match_value(last, &subject.part(left, true), env, next),
            [first, later @ ..] => {
                for (chosen, others) in first.splits(left)? {
                    let flow =
                        self.match_value(first, &subject.part(&chosen, false), env, &mut |env| {
                            self.match_rests(later, subject, &others, env, next)
                        })?;
                    if flow.is_break() {
                        return Ok(flow);
                    }
                }
                NO_MATCH
            }
        }
    }
}

impl Pattern {
    /// Each way to split `entries` into those that this rest takes, and the others.
    pub fn splits<T: Copy>(
        &self,
        entries: &[T],
    ) -> Result<impl Iterator<Item = (Vec<T>, Vec<T>)>, Fault> {
        let takes_one = matches!(self, Pattern::Var(_, Sort::Entry));
        if !takes_one && entries.len() > MAX_SPLIT_ENTRIES {
            return Err(Fault::TooManySubsets);
        }
        let ways = if takes_one { entries.len() } else { 1 << entries.len() };
        Ok((0..ways).map(move |way| {
            let mut taken = Vec::new();
            let mut others = Vec::new();
            for (at, &entry) in entries.iter().enumerate() {
                let is_taken = if takes_one { at == way } else { way >> at & 1 == 1 };
                if is_taken {
                    taken.push(entry);
                } else {
                    others.push(entry);
                }
            }
            (taken, others)
        }))
    }
}
