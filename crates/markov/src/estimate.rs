//! What is asked, and what is answered.

use crate::{Chain, Distribution};

/// A value with its error.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Estimate {
    /// The value. A mean time may be infinite, with no error.
    pub value: f64,
    /// How far the true value may be from it.
    pub error: f64,
    /// Whether the error is proved. Otherwise it is itself an estimate.
    pub is_bound: bool,
}

/// No value was found within the tolerance.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Unsolved;

/// What a sum of terms of both signs may come to, relative to its terms, and still count as zero.
const CANCELLATION: f64 = 1e-6;

impl Estimate {
    pub(crate) fn exact(value: f64) -> Self {
        Self::within(value, 0.0)
    }

    pub(crate) fn within(value: f64, error: f64) -> Self {
        Self { value, error, is_bound: true }
    }

    /// Whether the error is within a relative tolerance. `mixed` is the size of the terms that the
    /// value is a mean of if those have both signs, and otherwise zero. Such a mean may be zero,
    /// and no relative error could then be met.
    pub(crate) fn meets(&self, tolerance: f64, mixed: f64) -> bool {
        self.value.is_finite() && self.error <= self.allowed_error(tolerance, mixed)
    }

    pub(crate) fn allowed_error(&self, tolerance: f64, mixed: f64) -> f64 {
        tolerance * self.value.abs().max(CANCELLATION * mixed)
    }

    pub(crate) fn checked(self, tolerance: f64, mixed: f64) -> Result<Self, Unsolved> {
        if self.meets(tolerance, mixed) { Ok(self) } else { Err(Unsolved) }
    }
}

/// A reward on a chain, some of whose states may be made to stay as they are.
#[derive(Clone, Copy)]
pub(crate) struct Rewarded<'a> {
    pub chain: &'a Chain,
    pub start: &'a Distribution,
    pub reward: &'a [f64],
    pub is_frozen: Option<&'a [bool]>,
}

impl Rewarded<'_> {
    pub fn moves(&self, state: usize) -> bool {
        self.is_frozen.is_none_or(|is_frozen| !is_frozen[state])
    }
}

/// A question about a reward and a time, which is finite and not negative.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Horizon {
    /// The mean of the reward at that time.
    At(f64),
    /// The mean of its integral up to that time.
    UpTo(f64),
}

impl Horizon {
    pub(crate) fn time(self) -> f64 {
        let (Self::At(time) | Self::UpTo(time)) = self;
        time
    }

    /// What a reward of 1 in every state comes to.
    pub(crate) fn scale(self) -> f64 {
        match self {
            Self::At(_) => 1.0,
            Self::UpTo(time) => time,
        }
    }
}
