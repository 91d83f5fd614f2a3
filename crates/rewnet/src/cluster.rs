//! The processes of an MPI job.

use std::sync::{Arc, Mutex, PoisonError};

use mpi::Threading;
use mpi::environment::Universe;
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, Destination, Source};
use rewnet_analysis::Cluster as Link;

use crate::{Error, ErrorKind};

struct World {
    /// The lock keeps calls from several threads in turn, as MPI was promised.
    universe: Mutex<Universe>,
    rank: usize,
    rank_count: usize,
}

impl Link for World {
    fn rank(&self) -> usize {
        self.rank
    }

    fn rank_count(&self) -> usize {
        self.rank_count
    }

    fn exchange(&self, mut messages: Vec<Vec<u8>>) -> Vec<Vec<u8>> {
        let universe = self.universe.lock().unwrap_or_else(PoisonError::into_inner);
        let world = universe.world();
        let Self { rank, rank_count, .. } = *self;
        let mut received = vec![Vec::new(); rank_count];
        received[rank] = std::mem::take(&mut messages[rank]);
        // Messages between two processes keep their order, so exchanges need no tags.
        mpi::request::scope(|scope| {
            let send = |to: usize| {
                world.process_at_rank(to as i32).immediate_send(scope, &messages[to][..])
            };
            let sends: Vec<_> =
                (1..rank_count).map(|step| send((rank + step) % rank_count)).collect();
            for from in (1..rank_count).map(|step| (rank + rank_count - step) % rank_count) {
                received[from] = world.process_at_rank(from as i32).receive_vec().0;
            }
            sends.into_iter().for_each(|send| send.wait_without_status());
        });
        received
    }
}

/// This process's membership of an MPI job: see [`Options::cluster`](crate::Options::cluster).
/// MPI is finalised once this and all options that have it are dropped.
pub struct Cluster(Arc<World>);

impl Cluster {
    /// Initialises MPI, which a process can do only once.
    pub fn join() -> Result<Self, Error> {
        let failure = |cause| Error::new(ErrorKind::System, format!("cannot use MPI: {cause}"));
        let (universe, threading) = mpi::initialize_with_threading(Threading::Serialized)
            .ok_or_else(|| failure("it has been initialised before"))?;
        if threading < Threading::Serialized {
            return Err(failure("this build of it does not allow calls from other threads"));
        }
        let rank = universe.world().rank() as usize;
        let rank_count = universe.world().size() as usize;
        Ok(Self(Arc::new(World { universe: Mutex::new(universe), rank, rank_count })))
    }

    /// The number of this process, from zero.
    pub fn rank(&self) -> usize {
        self.0.rank
    }

    /// The text of every process, by rank. All must call this together.
    pub fn gather(&self, text: &str) -> Vec<String> {
        let all = self.0.exchange(vec![text.into(); self.0.rank_count]);
        all.iter().map(|bytes| String::from_utf8_lossy(bytes).into_owned()).collect()
    }

    /// Ends every process of the job at once, with an exit code.
    pub fn abort(code: i32) -> ! {
        SimpleCommunicator::world().abort(code)
    }

    pub(crate) fn link(&self) -> Arc<dyn Link + Send> {
        self.0.clone()
    }
}
