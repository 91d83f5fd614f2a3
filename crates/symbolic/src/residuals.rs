//! What is left of a guard or an amount once the counts of its highest level are known.

use rewnet_model::Count;
use rewnet_moves::terms::{Nonlinear, Test, Var};
use rewnet_moves::{Cond, Num, Terms};
use rustc_hash::FxHashMap;

use crate::levels::{Level, Levels, Position};

/// The counts of one level.
#[derive(Clone, Copy)]
pub struct Known<'a> {
    pub level: Level,
    pub counts: &'a [Count],
}

pub struct Residuals<'b> {
    pub terms: &'b Terms<'b>,
    /// By place.
    positions: Vec<Position>,
    /// The highest level of each test, and of each nonlinear number, that has been asked about.
    test_tops: FxHashMap<usize, Level>,
    nonlinear_tops: FxHashMap<u32, Level>,
    /// What has become of them under the counts at hand. Terms share their parts.
    reduced_tests: FxHashMap<usize, Cond>,
    reduced_numbers: FxHashMap<u32, Num<'b>>,
    /// The parts of terms that have been visited so far.
    pub work: u64,
}

impl<'b> Residuals<'b> {
    pub fn new(terms: &'b Terms<'b>, levels: &Levels) -> Self {
        let places = 0..terms.bounds.places.len() as u32;
        Self {
            terms,
            positions: places.map(|place| levels.position(place)).collect(),
            test_tops: FxHashMap::default(),
            nonlinear_tops: FxHashMap::default(),
            reduced_tests: FxHashMap::default(),
            reduced_numbers: FxHashMap::default(),
            work: 0,
        }
    }

    /// The highest level that a condition reads; zero if there is none.
    pub fn top_of_cond(&mut self, cond: Cond) -> Level {
        if let Some(&top) = self.test_tops.get(&cond.test_number()) {
            return top;
        }
        let top = rewnet_model::with_stack(|| match self.terms.test(cond) {
            Test::Range(parts, _) => self.top_of_num(Num::of(parts)),
            Test::All(parts) => parts.iter().map(|&part| self.top_of_cond(part)).max().unwrap_or(0),
        });
        self.test_tops.insert(cond.test_number(), top);
        top
    }

    /// The highest level that a number reads; zero if there is none.
    pub fn top_of_num(&mut self, num: Num) -> Level {
        num.parts.iter().map(|&(var, _)| self.top_of_var(var)).max().unwrap_or(0)
    }

    fn top_of_var(&mut self, var: Var) -> Level {
        let number = match var {
            Var::Count(place) => return self.positions[place as usize].level,
            Var::Nonlinear(number) => number,
        };
        if let Some(&top) = self.nonlinear_tops.get(&number) {
            return top;
        }
        let top = rewnet_model::with_stack(|| match self.terms.nonlinear(number) {
            Nonlinear::Binary(_, a, b) => self.top_of_num(a).max(self.top_of_num(b)),
            Nonlinear::Truth(cond) => self.top_of_cond(cond),
        });
        self.nonlinear_tops.insert(number, top);
        top
    }

    /// A condition that reads no higher level than the known one, given those counts.
    pub fn cond_given(&mut self, cond: Cond, known: Known) -> Cond {
        self.forget_reductions();
        self.reduce_cond(cond, known)
    }

    /// As [`Self::cond_given`], for a number.
    pub fn num_given(&mut self, num: Num<'b>, known: Known) -> Num<'b> {
        self.forget_reductions();
        self.reduce_num(num, known)
    }

    fn forget_reductions(&mut self) {
        self.reduced_tests.clear();
        self.reduced_numbers.clear();
    }

    fn reduce_cond(&mut self, cond: Cond, known: Known) -> Cond {
        self.work += 2;
        if self.top_of_cond(cond) < known.level {
            return cond;
        }
        let terms = self.terms;
        let reduced = self.reduced_tests.get(&cond.test_number()).copied().unwrap_or_else(|| {
            rewnet_model::with_stack(|| match terms.test(cond) {
                Test::Range(parts, interval) => {
                    let sum = self.reduce_num(Num::of(parts), known);
                    terms.range(sum, interval.least, interval.most)
                }
                Test::All(parts) => {
                    terms.all(parts.iter().map(|&part| self.reduce_cond(part, known)))
                }
            })
        });
        self.reduced_tests.insert(cond.test_number(), reduced);
        if cond.is_negated() { !reduced } else { reduced }
    }

    fn reduce_num(&mut self, num: Num<'b>, known: Known) -> Num<'b> {
        self.work += num.parts.len() as u64;
        if self.top_of_num(num) < known.level {
            return num;
        }
        let addend = |index: usize| match num.parts[index] {
            (var, _) if self.top_of_var(var) < known.level => {
                (Num::of(&num.parts[index..=index]), 1)
            }
            (Var::Count(place), weight) => {
                let count = known.counts[self.positions[place as usize].slot];
                (Num::known(count.into()), weight)
            }
            (Var::Nonlinear(number), weight) => (self.reduce_nonlinear(number, known), weight),
        };
        let addends: Vec<_> = (0..num.parts.len()).map(addend).collect();
        self.terms.sum(addends).offset(num.constant)
    }

    fn reduce_nonlinear(&mut self, number: u32, known: Known) -> Num<'b> {
        if let Some(&reduced) = self.reduced_numbers.get(&number) {
            return reduced;
        }
        let terms = self.terms;
        let reduced = rewnet_model::with_stack(|| match terms.nonlinear(number) {
            Nonlinear::Binary(op, a, b) => {
                terms.binary(op, self.reduce_num(a, known), self.reduce_num(b, known))
            }
            Nonlinear::Truth(cond) => terms.truth(self.reduce_cond(cond, known)),
        });
        self.reduced_numbers.insert(number, reduced);
        reduced
    }
}
