//! A solution is a sum of corrections. How many there may be, and how well each is solved for.

use crate::Unsolved;

/// The most corrections of one solution. Each gains several digits, or the solver has failed.
pub const MOST_CORRECTIONS: usize = 12;
/// A solver is asked for this share of the residual that would do, since it only sees an average.
pub const AIM: f64 = 0.02;

/// What a solver is to be asked for next, if the error must shrink by `shortfall`. After a solve
/// that has gained nothing, it is asked for its best, once.
pub fn next_reduction(last: f64, has_gained: bool, shortfall: f64) -> Result<f64, Unsolved> {
    match has_gained {
        true => Ok(AIM * shortfall),
        false if last > 0.0 => Ok(0.0),
        false => Err(Unsolved),
    }
}
