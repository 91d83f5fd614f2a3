//! What a question's walk can tell on the side, with no second search: the sizes of its levels, and
//! the nearest part of its configuration graph.

use std::collections::BTreeMap;
use std::time::Instant;

use rewnet_model::{Net, Step};

/// An even number.
const MOST_BARS: usize = 1024;

/// What was seen of a run.
#[derive(Clone, Debug, Default)]
pub struct Survey {
    /// When the run must end. The survey takes at most a tenth of the time that is left.
    pub deadline: Option<Instant>,
    /// The sizes of the levels.
    pub levels: Levels,
    /// Absent if several processes shared the run, or it had no state.
    pub nets: Option<NearestNets>,
}

/// The states at each distance, in bounded room.
#[derive(Clone, Debug, Default)]
pub struct Levels {
    /// The first distance. It is not zero if the run was resumed.
    pub first: u64,
    /// How many whole levels there are.
    pub count: u64,
    /// Each bar but the last has two to the power of this many levels.
    pub doublings: u32,
    /// The states in each bar.
    pub bars: Vec<u64>,
    /// The states and the distance of the first of the largest levels.
    pub widest: (u64, u64),
    /// The states of a further level, which was cut short.
    pub partial: u64,
}

impl Levels {
    pub(crate) fn push(&mut self, states: u64) {
        if self.count == (MOST_BARS as u64) << self.doublings {
            self.bars = self.bars.chunks(2).map(|pair| pair.iter().sum()).collect();
            self.doublings += 1;
        }
        let bar = (self.count >> self.doublings) as usize;
        self.bars.resize(bar + 1, 0);
        self.bars[bar] += states;
        let (most_states, _) = self.widest;
        if states > most_states {
            self.widest = (states, self.first + self.count);
        }
        self.count += 1;
    }
}

/// The configuration graph around the first net.
#[derive(Clone, Debug, Default)]
pub struct NearestNets {
    /// Each net with the count of its states: the nearest first, and then the least. Under a limit
    /// on states or depth, the counts cover the whole levels.
    pub nets: Vec<(Net, u64)>,
    /// How many nets were reached, with these.
    pub total: u64,
    /// The count of steps by source, target and rule. A net that is not listed is `None`.
    pub rules: BTreeMap<(usize, Option<usize>, usize), u64>,
    /// One of those steps, wherever the target is listed and there was time to find one.
    pub examples: BTreeMap<(usize, Option<usize>, usize), Step>,
    /// Whether the steps of every visited state of these nets were counted.
    pub is_counted: bool,
    /// Whether every reachable state was visited.
    pub is_exhaustive: bool,
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn many_levels_share_bars() {
        let mut levels = Levels::default();
        (0..5000).for_each(|depth| levels.push(depth));
        assert_eq!((levels.count, levels.doublings, levels.widest), (5000, 3, (4999, 4999)));
        assert_eq!(levels.bars, Vec::from_iter((0..625).map(|bar| 64 * bar + 28)));
    }
}
