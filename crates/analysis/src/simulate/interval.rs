//! Confidence intervals.

use statrs::function::beta::beta_reg;

/// With more degrees of freedom Student's quantile hardly shrinks, and is harder to compute.
const MOST_FREEDOM: u64 = 1_000_000;
/// Enough to find a number as small as 10^-20 to 10 digits.
const BISECTIONS: usize = 100;

/// Where between two ends a function that ascends has a value.
fn solve(mut low: f64, mut high: f64, value: f64, function: impl Fn(f64) -> f64) -> f64 {
    for _ in 0..BISECTIONS {
        let middle = low.midpoint(high);
        if function(middle) < value {
            low = middle;
        } else {
            high = middle;
        }
    }
    low.midpoint(high)
}

/// The lower end of Clopper and Pearson's interval for a probability.
pub fn least_probability(successes: u64, runs: u64, confidence: f64) -> f64 {
    if successes == 0 {
        return 0.0;
    }
    let (seen, others) = (successes as f64, (runs - successes) as f64);
    let as_many_or_more = |probability| beta_reg(seen, others + 1.0, probability);
    solve(0.0, seen / runs as f64, (1.0 - confidence) / 2.0, as_many_or_more)
}

/// Its upper end.
pub fn greatest_probability(successes: u64, runs: u64, confidence: f64) -> f64 {
    1.0 - least_probability(runs - successes, runs, confidence)
}

/// How many standard errors Student's interval reaches to each side, for two or more runs.
pub fn student_factor(runs: u64, confidence: f64) -> f64 {
    let freedom = (runs - 1).min(MOST_FREEDOM) as f64;
    let share = solve(0.0, 1.0, 1.0 - confidence, |share| beta_reg(freedom / 2.0, 0.5, share));
    (freedom * (1.0 - share) / share).sqrt()
}

/// What is kept of some numbers. Their order decides its last digits.
#[derive(Clone, Default)]
pub struct Tally {
    pub count: u64,
    pub mean: f64,
    /// The sum of the squared distances from the mean, by Welford's method.
    squares: f64,
    /// The least number and the greatest, each with how often it came.
    extremes: [(f64, u64); 2],
}

impl Tally {
    pub fn add(&mut self, number: f64) {
        self.count += 1;
        let distance = number - self.mean;
        self.mean += distance / self.count as f64;
        self.squares += distance * (number - self.mean);
        for ((extreme, times), sign) in self.extremes.iter_mut().zip([-1.0, 1.0]) {
            if *times == 0 || sign * number > sign * *extreme {
                (*extreme, *times) = (number, 0);
            }
            *times += u64::from(number == *extreme);
        }
    }

    /// How many of the numbers are 1, if each is 0 or 1.
    pub fn ones(&self) -> u64 {
        let [_, (greatest, times)] = self.extremes;
        if greatest == 1.0 { times } else { 0 }
    }

    /// How many differ from the more common of the extremes.
    pub fn unusual(&self) -> u64 {
        let [(_, of_least), (_, of_greatest)] = self.extremes;
        self.count - of_least.max(of_greatest)
    }

    /// The standard error of the mean of two or more numbers.
    pub fn standard_error(&self) -> f64 {
        (self.squares / (self.count - 1) as f64 / self.count as f64).sqrt()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn assert_close(found: f64, expected: f64) {
        assert!((found / expected - 1.0).abs() < 1e-4, "{found} is not {expected}");
    }

    #[test]
    fn the_ends_for_a_probability_have_the_binomial_tails() {
        for runs in [1, 10, 10_000, 100_000_000] {
            assert_close(
                greatest_probability(0, runs, 0.95),
                -(0.025f64.ln() / runs as f64).exp_m1(),
            );
            assert_close(least_probability(1, runs, 0.95), -(0.975f64.ln() / runs as f64).exp_m1());
        }
        let p = least_probability(9, 10, 0.9);
        assert_close(p.powi(10) + 10.0 * p.powi(9) * (1.0 - p), 0.05);
    }

    #[test]
    fn many_runs_give_the_normal_interval() {
        for (confidence, factor) in [(0.8, 1.281552), (0.95, 1.959964), (0.999, 3.290527)] {
            let half = 0.3 - least_probability(3_000_000_000, 10_000_000_000, confidence);
            assert_close(half, factor * (0.3f64 * 0.7 / 1e10).sqrt());
            assert_close(student_factor(u64::MAX, confidence), factor);
        }
    }

    #[test]
    fn students_factor_has_its_closed_forms() {
        for confidence in [0.5, 0.95, 0.9999f64] {
            assert_close(
                student_factor(2, confidence),
                (confidence * std::f64::consts::FRAC_PI_2).tan(),
            );
            assert_close(
                student_factor(3, confidence),
                confidence * (2.0 / (1.0 - confidence.powi(2))).sqrt(),
            );
        }
    }
}
