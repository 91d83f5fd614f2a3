//! When a search that is still going looks at a part of its graph.
//!
//! A look may end the search early, and is wasted otherwise. The search may end at any moment, so
//! only a look at a small share of the states so far is sure to cost a small share of the whole.

use crate::Totals;

/// The first look comes when the states pass this count. It takes them all, as they are so few.
const FIRST_LOOK: u64 = 1 << 10;
/// The second comes at this count, and another each time that the states have grown by the factor.
const SECOND_LOOK: u64 = 1 << 16;
const GROWTH: u64 = 4;
/// Each of those takes one state in so many. Together they take at most a twelfth of all states.
const SHARE: u64 = 16;

#[derive(Clone, Copy)]
pub enum Look {
    /// At all states that have been expanded.
    AtAll,
    /// At the whole levels among the nearest so many states.
    AtNearest(u64),
    /// At all states that have been expanded, once the search has ended.
    Last,
}

impl Look {
    /// The look that is due after a level. That depends on the counts alone, so a resumed run looks
    /// when one that was never cut does.
    pub fn due(states_before: u64, Totals { states, depth, .. }: Totals) -> Option<Self> {
        let later_looks = |states: u64| (states / SECOND_LOOK).checked_ilog(GROWTH);
        // Levels that have become far smaller than the average are likely the last.
        let is_dwindling = 4 * (states - states_before) < states / (depth + 1);
        if is_dwindling {
            None
        } else if states_before < FIRST_LOOK && FIRST_LOOK <= states {
            Some(Self::AtAll)
        } else {
            let is_due = later_looks(states) > later_looks(states_before);
            is_due.then_some(Self::AtNearest(states / SHARE))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_looks_take_a_small_share_of_the_states_wherever_the_search_ends() {
        let level = 1000;
        let mut looked_at = 0;
        for depth in 1..100_000 {
            let states = level * (depth + 1);
            match Look::due(states - level, Totals { states, depth, ..Totals::default() }) {
                Some(Look::AtAll) => assert_eq!(states, 2 * level),
                Some(Look::AtNearest(nearest)) => looked_at += nearest,
                Some(Look::Last) => panic!("the last look is never due"),
                None => {}
            }
            assert!(looked_at <= states / 11, "{looked_at} of {states}");
            assert!(states < SECOND_LOOK || looked_at >= states / 64, "{looked_at} of {states}");
        }
    }
}
