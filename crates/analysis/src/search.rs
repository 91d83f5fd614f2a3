//! The reachable states, listed.

use rewnet_model::State;

use crate::Job;
use crate::explore::Ending;
use crate::walk::Walk;

/// What a search found.
#[derive(Clone, Debug, Default)]
pub struct Solutions {
    /// Each state with its distance: the nearest first, and then the least.
    pub states: Vec<(State, u64)>,
    /// What cut the search short.
    pub ending: Ending,
}

/// Lists every reachable state, within the job's limits.
pub fn search(job: Job) -> Solutions {
    let mut walk = match Walk::new(job, false) {
        Ok(walk) => walk,
        Err(limit) => return Solutions { states: Vec::new(), ending: limit.into() },
    };
    let mut states = Vec::new();
    loop {
        let space = walk.search.space();
        let found = walk.search.fold_newest(|own: &mut Vec<State>, batch| {
            own.extend(batch.positions().map(|position| space.state_at(batch, position)));
        });
        let mut level: Vec<_> = found.into_iter().flatten().collect();
        level.sort_unstable();
        states.extend(level.into_iter().map(|state| (state, walk.totals.depth)));
        if let Err(end) = walk.advance() {
            return Solutions { states, ending: Ending::of(walk, end) };
        }
    }
}
