//! Works out a conjunction part by part, for a batch without lanes, and gives it up as soon as no
//! state is left. With thousands of moves, most guards fail for a whole batch at their first parts.

use rewnet_engine::positions;

use super::Runner;
use crate::code::{Code, Column, Literal, Test};

/// The words in a selection of a full batch.
pub const WORDS: usize = 8;
/// A test is worked out state by state where only one in so many is left.
const SPARSE: usize = 32;

/// A selection that stays in registers.
pub type Selection = [u64; WORDS];

#[inline(always)]
pub fn padded(selected: &[u64]) -> Selection {
    selected
        .try_into()
        .unwrap_or_else(|_| std::array::from_fn(|word| selected.get(word).copied().unwrap_or(0)))
}

#[inline(always)]
pub fn is_empty(selected: Selection) -> bool {
    selected.iter().fold(0, |union, word| union | word) == 0
}

impl Runner {
    #[inline(always)]
    pub(super) fn can_narrow(&self) -> bool {
        !self.has_lanes && self.width <= WORDS
    }

    /// Those of the selected states for which the literal holds.
    #[inline(always)]
    pub(super) fn narrow(
        &mut self,
        code: &Code,
        literal: Literal,
        mut selected: Selection,
    ) -> Selection {
        for &part in code.conjuncts(&literal) {
            if self.tests[part.test()].batch != self.batch
                && let Some(holding) = self.sample(code, part, selected)
            {
                selected = holding;
            } else {
                let (start, flip) = (self.test(code, part), part.flip());
                let bits = &self.buffer[start..][..WORDS];
                for word in 0..WORDS {
                    selected[word] &= bits[word] ^ flip;
                }
            }
            if is_empty(selected) {
                break;
            }
        }
        selected
    }

    /// Tests a sum in just the selected states, if they are few. That is done once in a batch: a
    /// test that is wanted again is worth keeping for all states.
    #[inline(never)]
    fn sample(&mut self, code: &Code, literal: Literal, selected: Selection) -> Option<Selection> {
        let Test::Column(id, low, high) = code.tests[literal.test()] else { return None };
        let Column::Sum(constant, ref parts) = code.columns[id as usize] else { return None };
        let states: u32 = selected.iter().map(|word| word.count_ones()).sum();
        let is_first =
            std::mem::replace(&mut self.sampled[literal.test()], self.batch) != self.batch;
        if !is_first || states as usize * SPARSE > self.rows {
            return None;
        }
        for &(part, _) in parts {
            self.column(code, part);
        }
        let mut holding = [0; WORDS];
        for row in positions(&selected) {
            let sum = parts.iter().fold(constant, |sum, &(part, weight)| {
                let value = self.buffer[self.columns[part as usize].start + row];
                sum.wrapping_add(weight.wrapping_mul(value as i64))
            });
            let holds = (low..=high).contains(&sum) == (literal.flip() == 0);
            holding[row / 64] |= u64::from(holds) << (row % 64);
        }
        Some(holding)
    }
}
