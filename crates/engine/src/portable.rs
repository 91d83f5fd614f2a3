//! What checkpoints and clusters need, beyond a [`Space`].
//!
//! In a cluster each state has one owner. The process that finds a state sends it there.

use rewnet_limits::Cause;

use crate::batch::Batch;
use crate::form::RegionId;
use crate::owners::{Owners, Rank};
use crate::rows::Rows;
use crate::space::Space;

/// A space whose states can come from a checkpoint, or from another process.
pub trait PortableSpace: Space {
    /// Some states of one region, in the encoding of whoever wrote them.
    type Packet: Send;

    /// The rows in a packet, as a measure of the work to unpack it.
    fn packet_rows(packet: &Self::Packet) -> usize;

    /// Passes a packet's states to `visit` in their region's present encoding. If some do not fit
    /// that encoding, the error is the region, which is then reviewed as after a misfit.
    fn unpack(&self, packet: &Self::Packet, visit: impl FnMut(&Batch)) -> Result<(), RegionId>;

    /// Who has a region's states, among so many processes. All must agree on each state's owner.
    fn owners(&self, region: RegionId, ranks: usize) -> Owners<'_>;
}

/// How a process is doing, or all of them together.
#[derive(Clone, Copy, Debug, Default, serde::Serialize, serde::Deserialize)]
pub struct Status {
    /// Whether it has work left, or has sent some.
    pub is_busy: bool,
    /// The new states that it has found.
    pub found: u64,
    /// Why it must stop.
    pub halt: Option<Cause>,
}

/// Carries states between processes.
pub trait Transport<S: PortableSpace> {
    /// This process.
    fn rank(&self) -> Rank;

    /// The number of processes.
    fn rank_count(&self) -> usize;

    /// Queues some states of a region for another process.
    fn send(&mut self, space: &S, to: Rank, region: RegionId, rows: Rows);

    /// Delivers what has been queued, once every process calls this. Returns what has come, and how
    /// all are doing.
    fn exchange(&mut self, space: &mut S, local: Status) -> (Vec<S::Packet>, Status);
}
