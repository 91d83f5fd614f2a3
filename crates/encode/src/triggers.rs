//! Finds the few actions of a wide net that a batch may enable.
//!
//! An action's *trigger* is a field that its guard needs to be non-zero.

use std::collections::BTreeMap;
use std::ops::Range;

/// So many adjacent actions are ruled out together. They tend to be about adjacent places.
const BLOCK: usize = 64;

/// Some bits of one word of a key, of which one must be set.
#[derive(Clone, Copy)]
pub struct Trigger {
    pub word: usize,
    pub bits: u64,
}

impl Trigger {
    /// The trigger of an action that has none. No word has this index.
    pub const ALWAYS: Self = Self { word: usize::MAX, bits: 0 };

    #[inline]
    fn is_met(self, union: &[u64]) -> bool {
        union.get(self.word).is_none_or(|word| word & self.bits != 0)
    }
}

/// The triggers of a program's actions. With none, every action is tried.
#[derive(Default)]
pub struct Triggers {
    by_action: Box<[Trigger]>,
    /// Those of each block, merged by word; empty if there is only one block.
    by_block: Box<[Box<[Trigger]>]>,
}

impl Triggers {
    pub fn new(by_action: Box<[Trigger]>) -> Self {
        let merged = |block: &[Trigger]| {
            let mut by_word = BTreeMap::<usize, u64>::new();
            for trigger in block {
                *by_word.entry(trigger.word).or_default() |= trigger.bits;
            }
            by_word.into_iter().map(|(word, bits)| Trigger { word, bits }).collect()
        };
        let has_blocks = by_action.len() > BLOCK;
        let by_block = by_action.chunks(BLOCK).filter(|_| has_blocks).map(merged).collect();
        Self { by_action, by_block }
    }

    pub fn is_empty(&self) -> bool {
        self.by_action.is_empty()
    }

    /// Takes actions from the front of a range, up to one that is worth trying for a batch whose
    /// keys have only the bits of `union`.
    #[inline]
    pub fn next_to_try(&self, actions: &mut Range<usize>, union: &[u64]) -> Option<usize> {
        let is_idle = |block: &[Trigger]| !block.iter().any(|trigger| trigger.is_met(union));
        while let Some(action) = actions.next() {
            let starts_block = action.is_multiple_of(BLOCK);
            if starts_block && self.by_block.get(action / BLOCK).is_some_and(|block| is_idle(block))
            {
                actions.start = action + BLOCK;
            } else if self.by_action.get(action).is_none_or(|trigger| trigger.is_met(union)) {
                return Some(action);
            }
        }
        None
    }
}
