//! Values at and up to times that are too far off for uniformisation. The error is an estimate.
//!
//! The resolvent wipes out what is fast. So the reward and a few dozen of its images span nearly all
//! that can be seen after a long time, and within that space the chain is a small system. This is
//! Arnoldi's method with shift and inversion. How much the last images change a value is taken for
//! its error.

use crate::dense::Matrix;
use crate::estimate::Rewarded;
use crate::reduced::Reduced;
use crate::resolvent::Resolvent;
use crate::vectors::{Spread, add_multiple, dot, mean, update};
use crate::{Estimate, Horizon, Unsolved};

/// One space serves the times between these multiples of the resolvent's mean time.
const SHORTEST: f64 = 2.0;
const LONGEST: f64 = 40.0;
const MOST_VECTORS: usize = 80;
/// A value is compared with those from so many smaller spaces.
const COMPARED: usize = 3;
/// Their greatest difference is multiplied by this, in case they converge slowly.
const CAUTION: f64 = 10.0;
/// The error of an image, as a share of the error that is allowed in the end.
const IMAGE_SHARE: f64 = 1e-4;
/// The error of an image, relative to its size, when nothing is known of the values to come.
const LEAST_IMAGE_ERROR: f64 = 1e-20;
/// The relative error of following the small system.
const REDUCED_ERROR: f64 = 1e-9;

/// Answers what it can of the open questions. See [`Estimate::meets`] for `mixed`.
pub fn project(
    problem: Rewarded,
    horizons: &[Horizon],
    found: &mut [Option<Estimate>],
    tolerance: f64,
    mixed: f64,
) {
    let mut open: Vec<_> = horizons.iter().zip(found).filter(|(_, own)| own.is_none()).collect();
    open.sort_by(|(a, _), (b, _)| b.time().total_cmp(&a.time()));
    let mut open = &mut open[..];
    while let Some((latest, _)) = open.first() {
        let unit = latest.time() / LONGEST;
        let count = open.partition_point(|(horizon, _)| horizon.time() >= SHORTEST * unit);
        let questions;
        (questions, open) = open.split_at_mut(count);
        let mut resolvent = Resolvent::new(problem, unit);
        // A value that has decayed may need better images than the first one suggests.
        for share in [IMAGE_SHARE * tolerance, 0.0] {
            if questions.iter().any(|(_, found)| found.is_none()) {
                let mut space = Space::new(problem, unit, share);
                space.answer(&mut resolvent, questions, tolerance, mixed);
            }
        }
    }
}

/// The span of the reward and its first images.
struct Space<'a> {
    problem: Rewarded<'a>,
    /// The resolvent's mean time.
    unit: f64,
    /// The error that an image may have, as a share of the first image's mean at the start.
    share: f64,
    /// The same, relative to an image's size.
    image_error: f64,
    /// The length of the reward.
    length: f64,
    /// Orthonormal. Unless the space holds all images, the last has no image yet.
    basis: Vec<Vec<f64>>,
    /// By vector of the basis: its image's coordinates and error, and its own mean at the start.
    images: Vec<Vec<f64>>,
    errors: Vec<f64>,
    means: Vec<f64>,
}

impl<'a> Space<'a> {
    fn new(problem: Rewarded<'a>, unit: f64, share: f64) -> Self {
        let mut first = problem.reward.to_vec();
        let length = dot(&first, &first).sqrt();
        update(&mut first, |_, entry| *entry /= length);
        let (images, errors, means) = Default::default();
        let (image_error, basis) = (LEAST_IMAGE_ERROR, vec![first]);
        Self { problem, unit, share, image_error, length, basis, images, errors, means }
    }

    fn is_complete(&self) -> bool {
        self.images.len() == self.basis.len()
    }

    fn grow(&mut self, resolvent: &mut Resolvent) -> Result<(), Unsolved> {
        let last = &self.basis[self.images.len()];
        if !rewnet_limits::has_room_for(16 * last.len()) {
            return Err(Unsolved);
        }
        let (mut image, size) = (last.clone(), Spread::of(last.iter().copied()).size());
        self.means.push(mean(self.problem.start, last));
        self.errors.push(resolvent.apply(&mut image, self.image_error * size)?);
        if self.images.is_empty() {
            let at_start = mean(self.problem.start, &image).abs();
            self.image_error = LEAST_IMAGE_ERROR.max(self.share * at_start / size);
        }
        // The second pass takes out what rounding has left of the basis.
        let mut coordinates = vec![0.0; self.basis.len()];
        let [before, length] = [(); 2].map(|()| {
            for (vector, coordinate) in self.basis.iter().zip(&mut coordinates) {
                let along = dot(vector, &image);
                add_multiple(&mut image, -along, vector);
                *coordinate += along;
            }
            dot(&image, &image).sqrt()
        });
        if length > before / 2.0 {
            update(&mut image, |_, entry| *entry /= length);
            coordinates.push(length);
            self.basis.push(image);
        }
        self.images.push(coordinates);
        Ok(())
    }

    /// The value within this space, with the error that the images and rounding have made.
    fn estimate(&self, reduced: &Reduced, horizon: Horizon) -> Estimate {
        let time = horizon.time() / self.unit;
        let mut coordinates = reduced.at(time);
        let integral = coordinates.pop().expect("it is the last") * self.unit;
        let value = match horizon {
            Horizon::At(_) => dot(&coordinates, &self.means),
            Horizon::UpTo(_) => integral,
        };
        // An error counts for as long as its coordinate is large, which may be early or late.
        let early = reduced.at(time.min(1.0));
        let terms = coordinates.iter().zip(early).zip(self.errors.iter().zip(&self.means));
        let noise = terms.map(|((late, early), (error, mean))| {
            (late.abs() + early.abs()) * (error + CAUTION * f64::EPSILON * mean.abs())
        });
        // A tiny coordinate may be as far off as the greatest is by rounding.
        let rounding = f64::EPSILON * self.means.iter().map(|mean| mean.abs()).sum::<f64>();
        let error =
            horizon.scale() * (time * noise.sum::<f64>() + rounding) + REDUCED_ERROR * value.abs();
        Estimate { value: self.length * value, error: self.length * error, is_bound: false }
    }

    fn answer(
        &mut self,
        resolvent: &mut Resolvent,
        questions: &mut [(&Horizon, &mut Option<Estimate>)],
        tolerance: f64,
        mixed: f64,
    ) {
        let mut earlier = vec![[f64::INFINITY; COMPARED]; questions.len()];
        let mut goes_on = true;
        while goes_on && self.images.len() < MOST_VECTORS && self.grow(resolvent).is_ok() {
            let entry = |row: usize, column: usize| *self.images[column].get(row).unwrap_or(&0.0);
            let reduced =
                Reduced::new(&Matrix::new(self.images.len(), entry), &self.means, LONGEST);
            goes_on = false;
            for ((horizon, found), earlier) in questions.iter_mut().zip(&mut earlier) {
                if found.is_some() {
                    continue;
                }
                let (own, mixed) = (self.estimate(&reduced, **horizon), mixed * horizon.scale());
                let changes = Spread::of(earlier.iter().map(|earlier| own.value - earlier));
                let change = if self.is_complete() { 0.0 } else { CAUTION * changes.size() };
                let estimate = Estimate { error: own.error + change, ..own };
                **found = Some(estimate).filter(|estimate| estimate.meets(tolerance, mixed));
                // More vectors do not make up for the errors of the first.
                let has_settled = CAUTION * change < own.error && change < own.value.abs();
                goes_on |= found.is_none() && !self.is_complete() && !has_settled;
                earlier.rotate_right(1);
                earlier[0] = own.value;
            }
        }
    }
}
