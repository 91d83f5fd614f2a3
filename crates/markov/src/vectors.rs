//! Work on vectors, on all threads. The pieces are the same for any number of threads, and so is
//! every rounding.

use rayon::prelude::*;

use crate::Distribution;

/// So many entries are one piece of work.
pub const PIECE: usize = 1 << 12;

/// A vector of zeros, if there is memory for it.
pub fn zeros(len: usize) -> Vec<f64> {
    rewnet_limits::need(8 * len);
    vec![0.0; len]
}

/// Calls `update` with each index and entry, and gives the greatest of its results, or zero.
pub fn update_with_max(vector: &mut [f64], update: impl Fn(usize, &mut f64) -> f64 + Sync) -> f64 {
    let in_piece = |(piece, entries): (usize, &mut [f64])| {
        let results = entries.iter_mut().zip(piece * PIECE..).map(|(entry, at)| update(at, entry));
        results.fold(0.0, greater)
    };
    match vector.len() <= PIECE {
        true => in_piece((0, vector)),
        false => vector.par_chunks_mut(PIECE).enumerate().map(in_piece).reduce(|| 0.0, greater),
    }
}

/// Calls `update` with each index and entry.
pub fn update(vector: &mut [f64], update: impl Fn(usize, &mut f64) + Sync) {
    update_with_max(vector, |at, entry| {
        update(at, entry);
        0.0
    });
}

/// Unlike `f64::max`, this does not hide a NaN.
pub fn greater(a: f64, b: f64) -> f64 {
    if a.is_nan() || a >= b { a } else { b }
}

pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    let in_piece = |(a, b): (&[f64], &[f64])| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    if a.len() <= PIECE {
        return in_piece((a, b));
    }
    let sums: Vec<_> = a.par_chunks(PIECE).zip(b.par_chunks(PIECE)).map(in_piece).collect();
    sums.into_iter().sum()
}

/// The mean of a vector's entries under a distribution.
pub fn mean(start: &Distribution, vector: &[f64]) -> f64 {
    start.iter().map(|&(state, probability)| probability * vector[state as usize]).sum()
}

/// The least and the greatest of some numbers.
#[derive(Clone, Copy)]
pub struct Spread {
    pub least: f64,
    pub most: f64,
}

impl Spread {
    /// Both are NaN if a number is.
    pub fn of(numbers: impl IntoIterator<Item = f64>) -> Self {
        let none = Self { least: f64::INFINITY, most: f64::NEG_INFINITY };
        numbers.into_iter().fold(none, |Self { least, most }, number| Self {
            least: -greater(-least, -number),
            most: greater(most, number),
        })
    }

    pub fn middle(self) -> f64 {
        self.least + self.radius()
    }

    pub fn radius(self) -> f64 {
        (self.most - self.least) / 2.0
    }

    /// The greatest absolute value.
    pub fn size(self) -> f64 {
        greater(self.most, -self.least)
    }

    /// See [`Estimate::meets`](crate::Estimate::meets).
    pub fn mixed(self) -> f64 {
        if self.least < 0.0 && self.most > 0.0 { self.size() } else { 0.0 }
    }
}
