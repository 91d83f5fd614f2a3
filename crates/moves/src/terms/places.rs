//! The places that terms depend on.

use std::collections::BTreeSet;

use rewnet_model::{Place, with_stack};
use rustc_hash::FxHashSet;

use super::Terms;
use super::forms::{Cond, Nonlinear, Num, Test, Var};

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
