//! Shortest traces. The search keeps no parents: a trace is found backwards, level by level.

use rewnet_encode::{Scratch, Steps, Successors};
use rewnet_engine::{Batch, BatchRows, RegionId, positions};
use rewnet_model::{Interpreter, State};

use crate::checkpoint::{NONSENSE, refusal};
use crate::limit::Abort;
use crate::walk::Walk;
use crate::{Limit, Trace};

/// The least of the shortest runs of so many steps to a state. The walk must keep its levels.
pub fn trace_to(walk: &Walk, state: State, depth: u64) -> Result<Trace, Abort> {
    let job = &walk.job;
    // Only a checkpoint can claim a state that no run leads to.
    let unreachable = || refusal(job.resumed_from().expect("a run leads to each state"), NONSENSE);
    if depth > walk.search.kept_levels() as u64 {
        return Err(unreachable().into());
    }
    let mut states = vec![state];
    for level in (0..depth as usize).rev() {
        let before = least_predecessor(walk, &states[states.len() - 1], level)?;
        states.push(before.ok_or_else(unreachable)?);
    }
    states.reverse();
    match job.symmetry {
        Some(symmetry) => states = symmetry.group.lift(job.model, &states)?,
        None if states[0] != *job.first => return Err(unreachable().into()),
        None => {}
    }
    Trace::replay(job, &states)
}

/// The least state of a kept level that has this successor, in any process.
pub fn least_predecessor(walk: &Walk, state: &State, level: usize) -> Result<Option<State>, Limit> {
    let space = walk.search.space();
    let (region, key) =
        space.locate(state).unwrap_or_else(|| (space.region(&state.net), Vec::new()));
    let leads_there = |source: &State| {
        let steps = Interpreter::new(walk.job.model).steps(source);
        steps.iter().flatten().any(|step| step.result.as_ref() == Ok(state))
    };
    let find = |(scratch, found): &mut (Scratch, Vec<State>), batch: &Batch| {
        let mut predecessors =
            Predecessors { region, key: &key, sources: Vec::new(), unsure: Vec::new() };
        // A step with a fault leads to no state.
        _ = space.steps(batch, scratch, |steps| predecessors.take(batch, steps));
        let state_at = |position| space.state_at(batch, position);
        found.extend(predecessors.sources.into_iter().map(state_at));
        found.extend(predecessors.unsure.into_iter().map(state_at).filter(leads_there));
    };
    let by_thread = rewnet_limits::caught(|| walk.search.fold_levels(level..level + 1, find))?;
    let least_here = by_thread.into_iter().flat_map(|(_, found)| found).min();
    Ok(walk.peers.gather(least_here).into_iter().flatten().min())
}

/// The positions, in one batch, of the states that lead to a given state.
struct Predecessors<'a> {
    region: RegionId,
    /// Empty if the successor has no key.
    key: &'a [u64],
    sources: Vec<usize>,
    /// The states that may have it, where keys cannot tell.
    unsure: Vec<usize>,
}

impl Predecessors<'_> {
    fn take(&mut self, batch: &Batch, steps: Steps) {
        if steps.edge.target != self.region {
            return;
        }
        match (steps.successors, self.key.is_empty()) {
            (Successors::Shifted { selected, delta }, false) => self.shift(batch, selected, delta),
            (Successors::Keyed { sources, keys }, false) => {
                let steps = sources.iter().zip(keys.chunks_exact(self.key.len()));
                let matching = steps.filter(|&(_, key)| key == self.key);
                self.sources.extend(matching.map(|(&source, _)| source));
            }
            // A layout need not fit the states that another process keeps.
            (Successors::Misfits { sources } | Successors::Keyed { sources, .. }, true) => {
                self.unsure.extend(sources)
            }
            (Successors::Shifted { selected, .. }, true) => self.unsure.extend(positions(selected)),
            // The successor has a key, so it is none of these.
            (Successors::Misfits { .. }, false) => {}
        }
    }

    fn shift(&mut self, batch: &Batch, selected: &[u64], delta: &[(usize, u64)]) {
        let mut source = self.key.to_vec();
        for &(word, change) in delta {
            source[word] = source[word].wrapping_sub(change);
        }
        match batch.rows {
            BatchRows::Lanes { bases, .. } => {
                let (key, lane) = (source[0] & !63, source[0] as usize % 64);
                let holds = |&row: &usize| bases[row] == key && selected[row] >> lane & 1 == 1;
                self.sources.extend((0..bases.len()).filter(holds).map(|row| 64 * row + lane));
            }
            BatchRows::Keys(keys) => {
                let is_source = |&row: &usize| keys.slice(row..row + 1).words == source;
                self.sources.extend(positions(selected).filter(is_source));
            }
        }
    }
}
