//! How a small linear system develops in time, given what the resolvent makes of it.
//!
//! Its generator would have huge entries for the fast parts, so it is never formed. A short step is
//! a polynomial in the resolvent of that step, and longer ones follow by doubling. Each is kept as
//! the change that it makes, so that slow parts keep their digits.

use crate::dense::Matrix;
use crate::vectors::add_multiple;

/// The longest time is cut into 2 to the power of this many short steps.
const DOUBLINGS: usize = 12;
/// The order of a short step.
const ORDER: u32 = 6;

/// The system has one more coordinate, the last, for the integral of its output.
pub struct Reduced {
    step: f64,
    /// What the resolvent of a short step takes away.
    loss: Matrix,
    /// The change in 1, 2, 4 and more short steps.
    changes: Vec<Matrix>,
}

impl Reduced {
    /// The unit of time is the resolvent's mean time. The output is the product with `outputs`.
    pub fn new(resolvent: &Matrix, outputs: &[f64], longest: f64) -> Self {
        let (size, step) = (outputs.len(), longest / f64::from(1 << DOUBLINGS));
        let own = |row: usize, column: usize| resolvent.rows[row][column];
        let lost = |row, column| step * (f64::from(row == column) - own(row, column));
        let mut loss = Matrix::new(size, |row, column| own(row, column) + lost(row, column))
            .divide(Matrix::new(size, lost));
        let mut of_integral = vec![0.0; size];
        add_multiple(&mut of_integral, -step, outputs);
        for (row, output) in loss.rows.iter().zip(outputs) {
            add_multiple(&mut of_integral, step * output, row);
        }
        loss.rows.push(of_integral);
        loss.rows.iter_mut().for_each(|row| row.push(0.0));

        let mut change = Matrix::of_map(size + 1, |unit| short_change(&loss, 1.0, unit));
        let mut changes = Vec::new();
        for _ in 0..=DOUBLINGS {
            let doubled = Matrix::of_map(size + 1, |unit| {
                let once = change.times(&unit);
                let mut twice = change.times(&once);
                add_multiple(&mut twice, 2.0, &once);
                twice
            });
            changes.push(std::mem::replace(&mut change, doubled));
        }
        Self { step, loss, changes }
    }

    /// The coordinates at a time, if the first starts at 1 and the others at 0.
    pub fn at(&self, time: f64) -> Vec<f64> {
        let (steps, mut vector) = (time / self.step, vec![0.0; self.loss.rows.len()]);
        vector[0] = 1.0;
        let change = short_change(&self.loss, steps.fract(), vector.clone());
        add_multiple(&mut vector, 1.0, &change);
        for (bit, change) in self.changes.iter().enumerate() {
            if steps as usize >> bit & 1 == 1 {
                let change = change.times(&vector);
                add_multiple(&mut vector, 1.0, &change);
            }
        }
        vector
    }
}

/// The change of a vector in a share of a short step. With `u` for the loss, the exponential is
/// `1 - u` times the generating function of Laguerre's polynomials. Cutting that series short
/// leaves the factor, which damps all that is much faster than the step.
fn short_change(loss: &Matrix, share: f64, mut power: Vec<f64>) -> Vec<f64> {
    let (mut change, mut before, mut laguerre) = (vec![0.0; power.len()], 0.0, 1.0);
    for degree in 0..=ORDER {
        let n = f64::from(degree);
        let next = ((2.0 * n + 1.0 - share) * laguerre - n * before) / (n + 1.0);
        (before, laguerre) = (laguerre, if degree < ORDER { next } else { 0.0 });
        power = loss.times(&power);
        add_multiple(&mut change, laguerre - before, &power);
    }
    change
}
