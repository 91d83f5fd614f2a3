//! The loops over a batch. Each is compiled for several instruction sets, and picked at run time.

use pulp::Arch;

/// The words in the widest vector, and in a selection of a full batch without lanes.
const VECTOR: usize = 8;

#[inline(always)]
fn update(out: &mut [u64], a: &[u64], f: impl Fn(u64, u64) -> u64) {
    // The general loop is unrolled so far that a short one never reaches its vector part.
    if let (Ok(out), Some(&a)) =
        (<&mut [u64; VECTOR]>::try_from(&mut *out), a.first_chunk::<VECTOR>())
    {
        for at in 0..VECTOR {
            out[at] = f(out[at], a[at]);
        }
        return;
    }
    for (out, &a) in out.iter_mut().zip(a) {
        *out = f(*out, a);
    }
}

#[inline(always)]
fn count(bits: &[u64]) -> u64 {
    bits.iter().fold(0, |count, word| count + u64::from(word.count_ones()))
}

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

    /// Runs a loop over so many words. A very short one is not worth the call.
    #[inline(always)]
    fn run<T>(self, words: usize, work: impl FnOnce() -> T) -> T {
        if words <= 2 { work() } else { self.0.dispatch(work) }
    }

    /// `out[i] = f(out[i], a[i])`
    #[inline(always)]
    pub(crate) fn update(self, out: &mut [u64], a: &[u64], f: impl Fn(u64, u64) -> u64) {
        self.run(
            out.len(),
            #[inline(always)]
            move || update(out, a, f),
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
        self.run(
            out.len(),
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

    /// Sets `out` to the bits that all parts have, each after its exclusive or.
    #[inline(always)]
    pub(crate) fn intersect<'a>(
        self,
        out: &mut [u64],
        parts: impl Iterator<Item = (&'a [u64], u64)>,
    ) {
        self.run(
            out.len(),
            #[inline(always)]
            move || {
                for (at, (bits, flip)) in parts.enumerate() {
                    let keep = if at == 0 { u64::MAX } else { 0 };
                    update(out, bits, move |all, bits| (all | keep) & (bits ^ flip));
                }
            },
        );
    }

    /// Bit `i` of `out` tells whether `a[i] & mask` exceeds `low` by at most `span`.
    #[inline(always)]
    pub(crate) fn pack_within(self, out: &mut [u64], a: &[u64], mask: u64, low: u64, span: u64) {
        let passes = move |(at, &value): (usize, &u64)| {
            u64::from((value & mask).wrapping_sub(low) <= span) << at
        };
        // The compiler does not find the comparison that gives a mask, which is four times faster.
        #[cfg(target_arch = "x86_64")]
        if let Arch::V4(simd) = self.0 {
            return simd.vectorize(
                #[inline(always)]
                move || {
                    let avx = simd.avx512f;
                    let [mask, low, span] =
                        [mask, low, span].map(|value| avx._mm512_set1_epi64(value as i64));
                    let (whole, rest) = a.as_chunks::<VECTOR>();
                    let bytes: &mut [u8] = pulp::bytemuck::cast_slice_mut(out);
                    for (byte, &values) in bytes.iter_mut().zip(whole) {
                        let over = avx
                            ._mm512_sub_epi64(avx._mm512_and_si512(pulp::cast(values), mask), low);
                        *byte = avx._mm512_cmple_epu64_mask(over, span);
                    }
                    if !rest.is_empty() {
                        bytes[whole.len()] = rest.iter().enumerate().map(passes).sum::<u64>() as u8;
                    }
                },
            );
        }
        self.run(
            a.len(),
            #[inline(always)]
            move || {
                for (out, values) in out.iter_mut().zip(a.chunks(64)) {
                    *out = values.iter().enumerate().map(passes).fold(0, |bits, bit| bits | bit);
                }
            },
        );
    }

    /// The number of set bits.
    #[inline(always)]
    pub(crate) fn count(self, bits: &[u64]) -> u64 {
        self.run(
            bits.len(),
            #[inline(always)]
            move || count(bits),
        )
    }

    /// Adds bits to `all`, and counts them.
    #[inline(always)]
    pub(crate) fn include(self, all: &mut [u64], bits: &[u64]) -> u64 {
        self.run(
            all.len(),
            #[inline(always)]
            move || {
                update(all, bits, |all, bits| all | bits);
                count(bits)
            },
        )
    }

    /// Sets `out` to the quotients or the remainders of `a` by a divisor of two or more, with no
    /// division. Returns false, and does nothing, unless all of `a` are below 2^32.
    pub(crate) fn divide(self, out: &mut [u64], a: &[u64], divisor: u32, wants_rest: bool) -> bool {
        if self.max(a) > u32::MAX.into() {
            return false;
        }
        let product = |a: u32, b: u32| u64::from(a) * u64::from(b);
        let inverse = ((1 << 32) / u64::from(divisor)) as u32;
        self.update(out, a, move |_, value| {
            // This is the quotient, or one less.
            let estimate = product(value as u32, inverse) >> 32;
            let rest = value - product(estimate as u32, divisor);
            let is_short = rest >= divisor.into();
            match wants_rest {
                true => rest - if is_short { divisor.into() } else { 0 },
                false => estimate + u64::from(is_short),
            }
        });
        true
    }

    /// Sets `union` to the bits that some row has, for rows of so many words.
    pub(crate) fn union_of_rows(self, union: &mut Vec<u64>, rows: &[u64], width: usize) {
        union.clear();
        union.resize(width, 0);
        self.run(
            rows.len(),
            #[inline(always)]
            move || match &mut union[..] {
                [only] => *only = rows.iter().fold(0, |union, row| union | row),
                union => rows.chunks_exact(width).for_each(|row| update(union, row, |a, b| a | b)),
            },
        );
    }

    /// The greatest value, or zero.
    pub(crate) fn max(self, values: &[u64]) -> u64 {
        self.0.dispatch(
            #[inline(always)]
            move || values.iter().fold(0, |most, &value| value.max(most)),
        )
    }

    /// The least and the greatest value, taken as signed.
    pub(crate) fn signed_extremes(self, values: &[u64]) -> (i64, i64) {
        self.run(
            values.len(),
            #[inline(always)]
            move || {
                let widen = |(least, most): (i64, i64), &value: &u64| {
                    (least.min(value as i64), most.max(value as i64))
                };
                values.iter().fold((i64::MAX, i64::MIN), widen)
            },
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
    fn dividing_by_a_constant_agrees_with_division() {
        let most = u64::from(u32::MAX);
        let values: Vec<_> = (0..300).flat_map(|low| [low, most - low, low * 14_316_557]).collect();
        let mut out = vec![0; values.len()];
        for vectors in Vectors::available() {
            for divisor in [2, 3, 7, 64, 1000, 65_537, u32::MAX / 2 + 2, u32::MAX] {
                let by = u64::from(divisor);
                assert!(vectors.divide(&mut out, &values, divisor, false));
                assert!(values.iter().zip(&out).all(|(value, &quotient)| value / by == quotient));
                assert!(vectors.divide(&mut out, &values, divisor, true));
                assert!(values.iter().zip(&out).all(|(value, &rest)| value % by == rest));
            }
            assert!(!vectors.divide(&mut out[..1], &[most + 1], 3, true));
        }
    }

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
