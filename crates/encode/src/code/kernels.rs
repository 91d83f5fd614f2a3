//! The loops over a batch. Each is compiled for several instruction sets, and picked at run time.

use pulp::Arch;

/// The vector instructions to use.
#[derive(Clone, Copy, Debug)]
pub struct Vectors(Arch);

impl Default for Vectors {
    /// The best that this machine has.
    fn default() -> Self {
        Self(Arch::new())
    }
}

impl Vectors {
    /// Every choice that works on this machine.
    pub fn available() -> Vec<Self> {
        let mut all = vec![Self(Arch::Scalar), Self::default()];
        #[cfg(target_arch = "x86_64")]
        all.extend(pulp::x86::V3::try_new().map(|avx2| Self(Arch::V3(avx2))));
        all
    }

    /// `out[i] = f(out[i], a[i])`
    #[inline(always)]
    pub(crate) fn update(self, out: &mut [u64], a: &[u64], f: impl Fn(u64, u64) -> u64) {
        self.0.dispatch(
            #[inline(always)]
            move || out.iter_mut().zip(a).for_each(|(out, &a)| *out = f(*out, a)),
        );
    }

    /// `out[i] = f(a[i], b[i])`. Returns the union of the results.
    #[inline(always)]
    pub(crate) fn combine(
        self,
        out: &mut [u64],
        a: &[u64],
        b: &[u64],
        f: impl Fn(u64, u64) -> u64,
    ) -> u64 {
        self.0.dispatch(
            #[inline(always)]
            move || {
                let mut union = 0;
                for ((out, &a), &b) in out.iter_mut().zip(a).zip(b) {
                    *out = f(a, b);
                    union |= *out;
                }
                union
            },
        )
    }

    /// Bit `i` of `out` is `f(a[i])`.
    #[inline(always)]
    pub(crate) fn pack(self, out: &mut [u64], a: &[u64], f: impl Fn(u64) -> bool) {
        #[inline(always)]
        fn bits(values: &[u64], f: impl Fn(u64) -> bool) -> u64 {
            let mut bits = 0;
            for (at, &value) in values.iter().enumerate() {
                bits |= u64::from(f(value)) << at;
            }
            bits
        }
        self.0.dispatch(
            #[inline(always)]
            move || {
                let (whole, rest) = a.as_chunks::<64>();
                for (out, values) in out.iter_mut().zip(whole) {
                    *out = bits(values, &f);
                }
                if !rest.is_empty() {
                    out[whole.len()] = bits(rest, &f);
                }
            },
        );
    }

    /// The number of set bits.
    #[inline(always)]
    pub(crate) fn count(self, bits: &[u64]) -> u64 {
        self.0.dispatch(
            #[inline(always)]
            move || bits.iter().fold(0, |count, word| count + u64::from(word.count_ones())),
        )
    }

    /// The greatest value, or zero.
    pub(crate) fn max(self, values: &[u64]) -> u64 {
        self.0.dispatch(
            #[inline(always)]
            move || values.iter().fold(0, |most, &value| value.max(most)),
        )
    }

    /// Bit `j` of `out[i]` tells whether `a[i] + slope * j` lies in `low..=high`.
    pub(crate) fn lanes_within(self, out: &mut [u64], a: &[u64], slope: i64, low: i64, high: i64) {
        #[inline(always)]
        fn below(lane: i64) -> u64 {
            if lane >= 64 { u64::MAX } else { (1 << lane.max(0)) - 1 }
        }
        // With the sign taken out, a lane passes once `step * j` is over `start`, up to `end`.
        let (step, flip) = (slope.abs(), slope >> 63);
        let (start, end) = if slope > 0 { (low - 1, high) } else { (-high - 1, -low) };
        let ahead =
            move |a: u64, bound: i64| bound.wrapping_sub((a as i64 ^ flip).wrapping_sub(flip));
        let between =
            |first: i64, last: i64| below(last.wrapping_add(1)) & !below(first.wrapping_add(1));
        if step.count_ones() == 1 {
            let shift = step.trailing_zeros();
            self.update(out, a, move |_, a| {
                between(ahead(a, start) >> shift, ahead(a, end) >> shift)
            });
        } else {
            self.update(out, a, move |_, a| {
                between(ahead(a, start).div_euclid(step), ahead(a, end).div_euclid(step))
            });
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lanes_agree_with_testing_each() {
        let values: Vec<_> = (-200..200i64).map(|value| value as u64).collect();
        let mut out = vec![0; values.len()];
        for vectors in Vectors::available() {
            for slope in [-7, -4, -2, -1, 1, 2, 3, 8] {
                for (low, high) in [(0, 0), (-5, 17), (3, 1000), (-1000, -64)] {
                    vectors.lanes_within(&mut out, &values, slope, low, high);
                    for (&value, bits) in values.iter().zip(&out) {
                        let passes = |lane| (low..=high).contains(&(value as i64 + slope * lane));
                        assert!((0..64).all(|lane| passes(lane) == (bits >> lane & 1 == 1)));
                    }
                }
            }
        }
    }
}
