//! Evaluation with the marking left open: the interpreter's work, done once for a whole region.
//!
//! A term gives *cases*: values under conditions that exclude each other and cover every marking.
//! Whatever does not depend on the marking goes to the reference interpreter. What cannot be kept
//! open, such as a net whose arcs depend on the marking, is [`Open::Unknown`], and the states that
//! meet its condition are left to the interpreter too.

mod eval;
mod matching;
mod ops;
mod value;

use std::cell::{Cell, RefCell};

use rewnet_model::{FunctionId, Interpreter};
use rustc_hash::FxHashMap;

pub use matching::Attempt;
pub use value::{Open, OpenBag, count_in, zip};

use crate::terms::{Cond, Terms};

/// The steps that one rule may take in one region, before the rest of it is unknown.
const BUDGET: u64 = 2_000_000;

pub type Cases<'b> = Vec<(Cond, Open<'b>)>;

pub struct Opener<'b> {
    pub terms: &'b Terms<'b>,
    pub interpreter: Interpreter<'b>,
    calls: RefCell<FxHashMap<(FunctionId, Vec<Open<'b>>), Cases<'b>>>,
    depth: Cell<u32>,
    spent: Cell<u64>,
}

impl<'b> Opener<'b> {
    pub fn new(terms: &'b Terms<'b>, interpreter: Interpreter<'b>) -> Self {
        let (calls, depth, spent) = Default::default();
        Self { terms, interpreter, calls, depth, spent }
    }

    /// Starts a new budget.
    pub fn refill(&self) {
        if self.is_spent() {
            self.calls.borrow_mut().clear();
        }
        self.spent.set(0);
    }

    /// Counts so many steps, and tells whether the budget allows them.
    pub fn spend(&self, steps: usize) -> bool {
        rewnet_limits::poll();
        self.spent.set(self.spent.get() + steps as u64);
        !self.is_spent()
    }

    /// Once this is true, results are incomplete and must be dropped.
    pub fn is_spent(&self) -> bool {
        self.spent.get() > BUDGET
    }

    /// A conjunction, at the cost of its size.
    pub fn and(&self, a: Cond, b: Cond) -> Cond {
        let size = |cond| self.terms.conjuncts(cond).size_hint().0;
        self.spend(1 + (size(a) + size(b)) / 4);
        self.terms.and(a, b)
    }
}
