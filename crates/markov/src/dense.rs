//! Square matrices of a few dozen rows.

use crate::vectors::{add_multiple, dot};

pub struct Matrix {
    pub rows: Vec<Vec<f64>>,
}

impl Matrix {
    pub fn new(size: usize, entry: impl Fn(usize, usize) -> f64) -> Self {
        let row = |row| (0..size).map(|column| entry(row, column)).collect();
        Self { rows: (0..size).map(row).collect() }
    }

    /// The matrix whose column of each index is the image of that unit vector.
    pub fn of_map(size: usize, image: impl Fn(Vec<f64>) -> Vec<f64>) -> Self {
        let unit = |at| (0..size).map(|own| f64::from(own == at)).collect();
        let columns: Vec<_> = (0..size).map(|at| image(unit(at))).collect();
        Self::new(size, |row, column| columns[column][row])
    }

    pub fn times(&self, vector: &[f64]) -> Vec<f64> {
        self.rows.iter().map(|row| dot(row, vector)).collect()
    }

    /// Its inverse times another. If it is singular, the entries are not finite.
    pub fn divide(mut self, mut other: Self) -> Self {
        let size = self.rows.len();
        for pivot in 0..size {
            let size_in = |&row: &usize| self.rows[row][pivot].abs();
            let best = (pivot..size).max_by(|a, b| size_in(a).total_cmp(&size_in(b)));
            let best = best.expect("the pivot's own row is one");
            self.rows.swap(pivot, best);
            other.rows.swap(pivot, best);
            let factors: Vec<_> = self.rows.iter().map(|row| row[pivot]).collect();
            for matrix in [&mut self, &mut other] {
                let unit: Vec<_> = matrix.rows[pivot].iter().map(|x| x / factors[pivot]).collect();
                for (row, factor) in matrix.rows.iter_mut().zip(&factors) {
                    add_multiple(row, -factor, &unit);
                }
                matrix.rows[pivot] = unit;
            }
        }
        other
    }
}
