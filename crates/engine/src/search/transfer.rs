//! States that come from elsewhere, and those that go there: a checkpoint, or another process.

use rewnet_limits::Cause;

use super::Search;
use super::cluster::group_packets;
use super::level::{Level, sort_chunks};
use super::pieces::Piece;
use crate::form::RegionId;
use crate::frontier::Chunk;
use crate::portable::{PortableSpace, Transport};
use crate::rows::Rows;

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

impl<S: PortableSpace> Search<S> {
    /// Gives a role to those states that are new, each in the process that owns it. All processes
    /// call this together, and get how many were new.
    pub fn import(
        &mut self,
        packets: Vec<S::Packet>,
        role: Role,
        transport: Option<&mut (dyn Transport<S> + '_)>,
    ) -> Result<u64, Cause> {
        let mut level = Level::new(self.workers.len());
        let status = self.run_and_exchange(&mut level, group_packets(packets, true), transport);
        if let Some(cause) = status.halt {
            return Err(cause);
        }
        match role {
            Role::Begun => self.begun_states += level.found,
            Role::Frontier | Role::Visited => self.mark_reached(&level.next),
        }
        let chunks = match role {
            Role::Frontier => &mut self.frontier,
            Role::Begun => &mut self.begun,
            Role::Visited => return Ok(status.found),
        };
        // These lanes are all in one bucket, which would be one task. So each chunk gets a new one.
        for chunk in level.next {
            chunks.push(Chunk { bucket: chunk.bucket.map(|_| chunks.len() as u32), ..chunk });
        }
        sort_chunks(chunks);
        Ok(status.found)
    }

    /// This process's states of a role. With `is_undone`, the roles are as they were before the
    /// last step, and what that step found counts as begun.
    pub fn export(&self, role: Role, is_undone: bool) -> impl Iterator<Item = Piece<'_>> {
        let levels: [&[Chunk]; 2] = match (role, self.history.last().filter(|_| is_undone)) {
            (Role::Visited, _) => [&[], &[]],
            (Role::Frontier, Some(expanded)) => [expanded, &[]],
            (Role::Frontier, None) => [&self.frontier, &[]],
            (Role::Begun, Some(_)) => [&self.frontier, &self.begun],
            (Role::Begun, None) => [&self.begun, &[]],
        };
        let chunks = levels.into_iter().flatten();
        let of_sets = (role == Role::Visited).then(|| self.pieces_of_sets());
        chunks.flat_map(|chunk| self.pieces_of_chunk(chunk)).chain(of_sets.into_iter().flatten())
    }

    /// Passes all of this process's states of one of its [`Search::regions`] to `visit`.
    pub fn export_region(&self, region: RegionId, mut visit: impl FnMut(Rows)) {
        let states = self.region_states(region);
        for piece in 0..states.pieces() {
            visit(states.read_rows(piece).rows());
        }
    }

    /// The large regions that have got states since the last call, each with how many it has now.
    pub fn take_grown(&mut self) -> Vec<(RegionId, u64)> {
        let grown = std::mem::take(&mut self.grown);
        grown.into_iter().map(|region| (region, self.stores.get(region).states())).collect()
    }

    /// Drops the empty store of a region, so that the space can give it another form.
    pub fn drop_empty_store(&mut self, region: RegionId) {
        self.stores.remove(region);
    }
}
