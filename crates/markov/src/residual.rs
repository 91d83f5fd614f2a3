//! What is left of a chain's equations, worked out with twice the usual precision.
//!
//! With rates of 10^-6 beside rates of 1, the terms of an equation are far larger than what must be
//! known of their sum. So a solution is found as a sum of corrections, and each is taken off the
//! residual with next to no rounding. The bounds on errors rest on this file alone.

use crate::Chain;
use crate::vectors::update_with_max;

/// A sum, with what its roundings have dropped.
struct LongSum {
    high: f64,
    low: f64,
    /// The sum of the sizes of the terms.
    size: f64,
    terms: f64,
}

/// `a + b`, rounded, and what the rounding dropped.
#[inline(always)]
fn two_sum(a: f64, b: f64) -> (f64, f64) {
    let sum = a + b;
    let from_b = sum - a;
    (sum, (a - (sum - from_b)) + (b - from_b))
}

impl LongSum {
    /// Adds `rate * (to - from)`.
    #[inline(always)]
    fn add(&mut self, rate: f64, to: f64, from: f64) {
        let (difference, dropped) = two_sum(to, -from);
        let product = rate * difference;
        let (high, carry) = two_sum(self.high, product);
        self.high = high;
        self.low += carry + rate.mul_add(difference, -product) + rate * dropped;
        self.size += product.abs();
        self.terms += 1.0;
    }

    /// A bound on how far the sum, once rounded, is from the exact one.
    fn rounding(&self) -> f64 {
        f64::EPSILON * (self.high + self.low).abs()
            + (self.terms * f64::EPSILON).powi(2) * self.size
    }
}

/// In each state that `is_member` accepts, adds the rate at which `correction` changes there, less
/// `shift` times its own entry. Returns a bound on the rounding error in any one state.
pub fn take_off(
    chain: &Chain,
    is_member: impl Fn(usize) -> bool + Sync,
    shift: f64,
    correction: &[f64],
    residual: &mut [f64],
) -> f64 {
    rewnet_limits::poll();
    update_with_max(residual, |state, entry| {
        if !is_member(state) {
            return 0.0;
        }
        let own = correction[state];
        let mut sum = LongSum { high: *entry, low: 0.0, size: entry.abs(), terms: 2.0 };
        sum.add(shift, 0.0, own);
        chain.for_each_edge(state, |target, rate| sum.add(rate, correction[target], own));
        *entry = sum.high + sum.low;
        sum.rounding()
    })
}
