//! One thread's share of a round: it expands tasks, and unpacks states from elsewhere.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::frontier::{Gatherer, Task};
use crate::inserter::{Harvest, Inserter};
use crate::mail::{Mail, Rank, Router};
use crate::store::{Buffers, Stores};
use crate::{Batch, Edge, Sink, Space, Tally};

/// What all workers of a round share.
pub struct Round<'a, S> {
    pub space: &'a S,
    pub stores: &'a Stores,
    /// The most new states that the level may have, if there is a limit.
    pub room: Option<u64>,
    /// The new states so far; counted only under a limit.
    pub found: &'a AtomicU64,
    /// This process and how many there are, if there are others.
    pub place: Option<(Rank, usize)>,
    /// A worker with so much mail ends the round.
    pub mail_words: usize,
}

/// The unit of work, and of retrying.
pub enum Work<S: Space> {
    Expand(Task),
    /// With whether some of the states may belong to other processes.
    Unpack(Vec<S::Parcel>, bool),
}

impl<S> Round<'_, S> {
    pub fn is_saturated(&self) -> bool {
        self.room.is_some_and(|room| self.found.load(Relaxed) > room)
    }
}

pub struct Worker<S: Space> {
    pub tally: S::Tally,
    pub harvest: Harvest,
    /// The work to run again.
    pub set_aside: Vec<Work<S>>,
    pub mail: Mail,
    scratch: S::Scratch,
    gatherer: Gatherer,
    pending: Vec<u64>,
    buffers: Buffers,
    copied: Vec<u64>,
}

impl<S: Space> Worker<S> {
    pub fn new() -> Self {
        let (tally, harvest, set_aside, mail, scratch, gatherer, pending, buffers, copied) =
            Default::default();
        Self { tally, harvest, set_aside, mail, scratch, gatherer, pending, buffers, copied }
    }

    /// Does some work. Returns false if the round must end: for a set to grow, for mail to be sent,
    /// or for the search to stop.
    pub fn run(&mut self, round: &Round<S>, work: Work<S>) -> bool {
        let mut tally = S::Tally::default();
        let Self { harvest, pending, copied, buffers, .. } = self;
        let mut sink = Inserter::new(round, harvest, [pending, copied], buffers);
        let (space, mail, scratch) = (round.space, &mut self.mail, &mut self.scratch);
        // Nothing polls while it inserts, so a stop loses no state that is in a set.
        let outcome = rewnet_limits::caught(|| match &work {
            Work::Expand(task) => self.gatherer.for_each_batch(task, round.stores, |batch| {
                rewnet_limits::poll();
                sink.begin_batch();
                match round.place {
                    _ if sink.full => {}
                    None => space.expand(batch, scratch, &mut tally, &mut sink),
                    Some(place) => space.expand(
                        batch,
                        scratch,
                        &mut tally,
                        &mut Router { inserter: &mut sink, mail, place },
                    ),
                }
            }),
            Work::Unpack(parcels, needs_routing) => {
                for parcel in parcels {
                    let unpacked = space.unpack(parcel, |batch| {
                        sink.begin_batch();
                        match round.place.filter(|_| *needs_routing) {
                            None => take_whole(batch, &mut sink),
                            Some(place) => {
                                take_whole(batch, &mut Router { inserter: &mut sink, mail, place })
                            }
                        }
                    });
                    unpacked.unwrap_or_else(|region| sink.misfit(region));
                }
            }
        });
        sink.flush();
        let is_over = sink.full || outcome.is_err();
        if sink.misfit || is_over {
            self.set_aside.push(work);
        } else {
            self.tally.merge(tally);
        }
        !is_over && self.mail.words < round.mail_words && rewnet_limits::cause().is_none()
    }
}

/// Gives a sink the states of a batch themselves.
fn take_whole(batch: &Batch, sink: &mut impl Sink) {
    let edge = Edge { target: batch.region, label: 0 };
    match batch.lanes {
        Some(lanes) => sink.shift(batch, edge, lanes, &[]),
        None => sink.states(batch, edge, &[], batch.keys),
    }
}
