//! Shortest runs to the states that have the extremes, from one more search for all of them.

use super::{MeasureRequest, Measurement};
use crate::Job;
use crate::backtrack::{Backtracker, Goal};
use crate::limit::Abort;
use crate::walk::Walk;

/// Gives a trace to each measurement that is due one.
pub fn add_traces(
    job: Job,
    requests: &[MeasureRequest],
    measurements: &mut [Measurement],
) -> Result<(), Abort> {
    let (predicates, mut traces): (Vec<_>, Vec<_>) = (requests.iter().zip(measurements))
        .filter_map(|(request, found)| Some((request.goal(&found.amount)?, &mut found.trace)))
        .unzip();
    if predicates.is_empty() {
        return Ok(());
    }
    let mut walk = Walk::for_traces(job, &predicates, 0)?;
    let mut backtracker = Backtracker::default();
    let mut depth = 0;
    while !walk.is_complete && traces.iter().any(|trace| trace.is_none()) {
        let open = (0..traces.len()).filter(|&index| traces[index].is_none());
        walk.search.space_mut().watch(open.map(|index| (index, 1)).collect());
        walk.extend_to(depth + 1)?;
        let hits = std::mem::take(&mut walk.hits).into_iter();
        let (indices, goals): (Vec<_>, Vec<_>) = hits
            .filter_map(|(index, least)| Some((index, Goal { state: least.iter().next()?, depth })))
            .unzip();
        if !goals.is_empty() {
            backtracker.go_back(&walk, &goals)?;
        }
        for (index, goal) in indices.into_iter().zip(&goals) {
            *traces[index] = Some(backtracker.trace(&job, goal)?);
        }
        depth += 1;
    }
    walk.close();
    Ok(())
}
