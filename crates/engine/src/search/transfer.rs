//! States that come from elsewhere, and those that go there: a checkpoint, or another process.

use super::rounds::{Level, Post};
use super::{Search, sort};
use crate::frontier::Run;
use crate::{Cause, RegionId, Rows, Space, StoreKind};

/// What some states are to a search that is about to expand a level.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// They are that level.
    Frontier,
    /// They are of the next level, which an earlier attempt had begun.
    Begun,
    /// They have been seen. This may include those of the other roles.
    Visited,
}

impl Role {
    /// Every role, in the order that they are imported.
    pub const ALL: [Self; 3] = [Self::Frontier, Self::Begun, Self::Visited];
}

impl<S: Space> Search<S> {
    /// Gives those states that are new a role, each in the process that owns it. All processes call
    /// this together, and get how many were new.
    pub fn import(
        &mut self,
        parcels: Vec<S::Parcel>,
        role: Role,
        post: Post<S>,
    ) -> Result<u64, Cause> {
        let mut level = Level::default();
        level.receive(parcels, true);
        let status = self.work_off(&mut level, self.workers.len(), None, post);
        if let Some(cause) = status.halt {
            return Err(cause);
        }
        if role != Role::Begun {
            self.reach(&level.next);
        }
        let runs = match role {
            Role::Frontier => &mut self.frontier,
            Role::Begun => &mut self.begun,
            Role::Visited => return Ok(status.found),
        };
        // A bucket is one task, and these runs were not cut by any fence.
        for run in level.next {
            runs.push(Run { bucket: run.bucket.map(|_| runs.len() as u32), ..run });
        }
        sort(runs);
        self.begun_states += if role == Role::Begun { level.found } else { 0 };
        Ok(status.found)
    }

    /// Passes this process's states of a role to `visit`. With `is_undone`, the roles are as they
    /// were before the last [`Search::step`], and what that found has been begun.
    pub fn export(&self, role: Role, is_undone: bool, mut visit: impl FnMut(Rows)) {
        let levels: &[&[Run]] = match (role, self.history.last().filter(|_| is_undone)) {
            (Role::Visited, _) => {
                return self
                    .regions()
                    .for_each(|(region, _)| self.export_region(region, &mut visit));
            }
            (Role::Frontier, Some(expanded)) => &[expanded],
            (Role::Frontier, None) => &[&self.frontier],
            (Role::Begun, Some(_)) => &[&self.frontier, &self.begun],
            (Role::Begun, None) => &[&self.begun],
        };
        for run in levels.iter().copied().flatten() {
            let store = self.stores.get(run.region);
            let has_lanes = store.form.store == StoreKind::Lanes;
            let mut visit = |words: &[u64]| visit(Rows { region: run.region, has_lanes, words });
            match run.block {
                Some(_) => run.with_words(store, visit),
                // A copy, since the visitor may ask the list for its size.
                None => visit(&run.with_words(store, <[u64]>::to_vec)),
            }
        }
    }

    /// Passes all of this process's states of one of its [`Search::regions`] to `visit`.
    pub fn export_region(&self, region: RegionId, mut visit: impl FnMut(Rows)) {
        let census = self.census(region);
        let has_lanes = census.form().store == StoreKind::Lanes;
        for piece in 0..census.pieces() {
            visit(Rows { region, has_lanes, words: &census.read_rows(piece) });
        }
    }

    /// The large regions that have got states since the last call, each with how many it has now.
    pub fn take_grown(&mut self) -> Vec<(RegionId, u64)> {
        let grown = std::mem::take(&mut self.grown);
        grown.into_iter().map(|region| (region, self.stores.get(region).states())).collect()
    }

    /// Whether a region is one of [`Search::regions`].
    pub fn has_reached(&self, region: RegionId) -> bool {
        self.reached.get(region as usize).is_some_and(Option::is_some)
    }

    /// Drops the empty store of a region, so that the space can give it another form.
    pub fn forget(&mut self, region: RegionId) {
        self.stores.remove(region);
    }
}
