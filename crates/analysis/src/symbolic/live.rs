//! Liveness, on the set of all reachable states.

use rewnet_model::Tran;
use rewnet_symbolic::{Space, States, Stop};

use crate::Job;

/// A transition, and the states from which it never fires.
pub struct Death {
    pub transition: Tran,
    pub states: States,
}

/// A transition that can die, if there is one.
pub fn death(job: &Job, space: &mut Space, all: &States) -> Result<Option<Death>, Stop> {
    let firings = space.firings(all)?;
    if let Some((&transition, _)) = firings.iter().find(|(_, firing)| firing.is_empty()) {
        return Ok(Some(Death { transition, states: all.clone() }));
    }
    // Each fires somewhere. So if the first state can always come again, one fixed point tells all.
    let first = space.only(job.first)?;
    if space.leading_to(all, &first)? == *all {
        return Ok(None);
    }
    for (transition, firing) in firings {
        let alive = space.leading_to(all, &firing)?;
        let states = space.difference(all, &alive);
        if !states.is_empty() {
            return Ok(Some(Death { transition, states }));
        }
    }
    Ok(None)
}
