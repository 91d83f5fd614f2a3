//! Guards and changes that outlast the [`Terms`] that they were made in. They name places and know
//! no bounds. Equal ones are kept once, for all nets.

use std::sync::Arc;

use rewnet_model::{Op, Place, with_stack};
use rustc_hash::FxHashMap;

use crate::interning::Interner;
use crate::moves::{Amounts, amount_at};
use crate::terms::{Cond, Interval, Nonlinear, Num, Terms, Test, Var};

/// The number of a [`Term`].
type TermId = u32;

/// A [`Cond`], stored.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Guard {
    Known(bool),
    Holds(TermId),
    Fails(TermId),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Addend {
    Count(Place),
    Nonlinear(TermId),
}

/// A [`Num`], stored.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Sum {
    constant: i64,
    parts: Box<[(Addend, i64)]>,
}

impl Sum {
    pub fn is_constant(&self) -> bool {
        self.parts.is_empty()
    }
}

/// [`Amounts`], stored.
pub type Change = Box<[(Place, Sum)]>;

/// A [`Test`] or a [`Nonlinear`], stored.
#[derive(PartialEq, Eq, Hash)]
enum Term {
    Range(Sum, Interval),
    All(Box<[Guard]>),
    Binary(Op, Sum, Sum),
    Truth(Guard),
}

#[derive(Default)]
pub struct TermStore(Interner<Arc<Term>>);

/// Stores terms. Each is visited once, however often it is used.
pub struct Saver<'a, 'b> {
    store: &'a TermStore,
    terms: &'a Terms<'b>,
    tests: FxHashMap<usize, TermId>,
    nonlinear: FxHashMap<u32, TermId>,
}

impl<'a, 'b> Saver<'a, 'b> {
    pub fn new(store: &'a TermStore, terms: &'a Terms<'b>) -> Self {
        Self { store, terms, tests: FxHashMap::default(), nonlinear: FxHashMap::default() }
    }

    pub fn guard(&mut self, cond: Cond) -> Guard {
        match cond {
            Cond::TRUE | Cond::FALSE => Guard::Known(cond == Cond::TRUE),
            _ if cond.is_negated() => Guard::Fails(self.test(cond)),
            _ => Guard::Holds(self.test(cond)),
        }
    }

    pub fn change(&mut self, change: Amounts) -> Change {
        change.iter().map(|&(place, amount)| (place, self.sum(amount))).collect()
    }

    fn test(&mut self, cond: Cond) -> TermId {
        if let Some(&id) = self.tests.get(&cond.test_number()) {
            return id;
        }
        let term = with_stack(|| match self.terms.test(cond) {
            Test::Range(parts, interval) => Term::Range(self.sum(Num::of(parts)), interval),
            Test::All(parts) => Term::All(parts.iter().map(|&part| self.guard(part)).collect()),
        });
        let id = self.store.0.id(&Arc::new(term));
        self.tests.insert(cond.test_number(), id);
        id
    }

    fn sum(&mut self, num: Num) -> Sum {
        let part = |&(var, weight): &(Var, i64)| match var {
            Var::Count(index) => (Addend::Count(self.terms.place(index)), weight),
            Var::Nonlinear(number) => (Addend::Nonlinear(self.nonlinear(number)), weight),
        };
        Sum { constant: num.constant, parts: num.parts.iter().map(part).collect() }
    }

    fn nonlinear(&mut self, number: u32) -> TermId {
        if let Some(&id) = self.nonlinear.get(&number) {
            return id;
        }
        let term = with_stack(|| match self.terms.nonlinear(number) {
            Nonlinear::Binary(op, a, b) => Term::Binary(op, self.sum(a), self.sum(b)),
            Nonlinear::Truth(cond) => Term::Truth(self.guard(cond)),
        });
        let id = self.store.0.id(&Arc::new(term));
        self.nonlinear.insert(number, id);
        id
    }
}

/// Makes stored terms anew, for markings among those that they were made for. Whatever the narrower
/// bounds decide is folded away.
pub struct Restater<'a, 'b> {
    store: &'a TermStore,
    terms: &'a Terms<'b>,
    tests: FxHashMap<TermId, Cond>,
    nonlinear: FxHashMap<TermId, Num<'b>>,
    /// What is added to each count, before a term sees it.
    pub earlier_change: Amounts<'b>,
}

impl<'a, 'b> Restater<'a, 'b> {
    pub fn new(store: &'a TermStore, terms: &'a Terms<'b>) -> Self {
        let (tests, nonlinear) = Default::default();
        Self { store, terms, tests, nonlinear, earlier_change: &[] }
    }

    pub fn cond(&mut self, guard: Guard) -> Cond {
        match guard {
            Guard::Known(holds) => Cond::known(holds),
            Guard::Holds(test) => self.test(test),
            Guard::Fails(test) => !self.test(test),
        }
    }

    fn test(&mut self, id: TermId) -> Cond {
        if let Some(&cond) = self.tests.get(&id) {
            return cond;
        }
        let (store, terms) = (self.store, self.terms);
        let cond = with_stack(|| match &**store.0.get(id) {
            Term::Range(sum, interval) => terms.range(self.num(sum), interval.least, interval.most),
            Term::All(parts) => terms.all(parts.iter().map(|&part| self.cond(part))),
            Term::Binary(..) | Term::Truth(_) => unreachable!("a guard is a test"),
        });
        self.tests.insert(id, cond);
        cond
    }

    pub fn num(&mut self, sum: &Sum) -> Num<'b> {
        let terms = self.terms;
        let addend = |&(addend, weight): &(Addend, i64)| match addend {
            Addend::Count(place) => match amount_at(self.earlier_change, place) {
                None => (terms.count(place), weight),
                Some(amount) => (terms.plus(terms.count(place), amount), weight),
            },
            Addend::Nonlinear(id) => (self.nonlinear(id), weight),
        };
        terms.sum(sum.parts.iter().map(addend)).offset(sum.constant)
    }

    fn nonlinear(&mut self, id: TermId) -> Num<'b> {
        if let Some(&num) = self.nonlinear.get(&id) {
            return num;
        }
        let (store, terms) = (self.store, self.terms);
        let num = with_stack(|| match &**store.0.get(id) {
            Term::Binary(op, a, b) => terms.binary(*op, self.num(a), self.num(b)),
            Term::Truth(guard) => terms.truth(self.cond(*guard)),
            Term::Range(..) | Term::All(_) => unreachable!("an addend is a number"),
        });
        self.nonlinear.insert(id, num);
        num
    }
}
