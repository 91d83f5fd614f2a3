//! Hands solutions on: at once where that can be done, and otherwise after the search.

use std::time::{Duration, Instant};

use rewnet_encode::StateList;
use rewnet_limits::Cause;

use super::found::Found;
use super::{Receiver, Solution};
use crate::backtrack::{Backtracker, Goal, next_batch};
use crate::limit::{Abort, stoppable, try_with_last_effort};
use crate::walk::Walk;
use crate::{Job, Trace};

/// How long the rest of a level is still handed on, after a deadline or an interruption.
const TIME_AFTER_STOP: Duration = Duration::from_millis(750);
/// The time that is set aside before a deadline, for each solution that waits.
const TIME_FOR_SOLUTION: Duration = Duration::from_micros(2);

pub struct Delivery<'a, 'r> {
    receiver: &'a mut Receiver<'r>,
    wants_traces: bool,
    /// A checkpoint holds every solution, since the resumed run lists them all.
    has_checkpoint: bool,
    /// A symmetry that fails its proof starts the search again, with other solutions.
    may_start_again: bool,
    /// The processes of a cluster must keep in step, whatever one's clock or receiver says.
    is_shared: bool,
    backtracker: Backtracker,
    offered: usize,
    /// The last so many solutions of [`Found`] have not been handed on.
    waiting: usize,
    /// Whether the receiver wants no more, or time is up.
    is_closed: bool,
    stopped_at: Option<Instant>,
    /// Whether the receiver has ended the search.
    pub has_enough: bool,
    /// What cost some solution its trace, or its turn.
    pub loss: Option<Abort>,
}

impl<'a, 'r> Delivery<'a, 'r> {
    pub fn new(job: &Job, wants_traces: bool, receiver: &'a mut Receiver<'r>) -> Self {
        Self {
            receiver,
            wants_traces,
            has_checkpoint: job.settings.checkpoints.is_some_and(|files| files.target.is_some()),
            may_start_again: job.symmetry.is_some_and(|symmetry| symmetry.needs_proofs()),
            is_shared: job.settings.cluster.is_some(),
            backtracker: Backtracker::default(),
            offered: 0,
            waiting: 0,
            is_closed: false,
            stopped_at: None,
            has_enough: false,
            loss: None,
        }
    }

    /// The solutions so far.
    pub fn offered(&self) -> usize {
        self.offered
    }

    fn must_wait(&self, walk: &Walk) -> bool {
        let cannot_trace = !walk.search.keeps_levels() || self.backtracker.is_wasteful(walk);
        self.may_start_again || self.wants_traces && cannot_trace
    }

    /// Takes the solutions that a checkpoint has brought.
    pub fn resume(&mut self, walk: &Walk, found: &Found) {
        self.offered = found.len();
        if self.must_wait(walk) {
            self.defer(found.len());
        } else {
            self.hand_on_in_time(walk, found.iter());
        }
    }

    /// Takes the solutions at one distance, and adds them to `found` if they are needed later.
    pub fn offer(&mut self, walk: &Walk, level: &StateList, depth: u64, found: &mut Found) {
        if self.waiting > 0 && !self.must_wait(walk) {
            let waiting = std::mem::take(&mut self.waiting);
            rewnet_limits::reserve(Duration::ZERO);
            self.hand_on_in_time(walk, found.iter().skip(found.len() - waiting));
        }
        if level.is_empty() {
            return;
        }
        self.offered += level.len();
        let must_wait = self.must_wait(walk);
        if must_wait || self.has_checkpoint {
            level.iter().for_each(|state| found.push(state, depth));
        }
        if must_wait {
            self.defer(level.len());
        } else {
            self.hand_on_in_time(walk, level.iter().map(|state| Goal { state, depth }));
        }
    }

    fn defer(&mut self, solutions: usize) {
        self.waiting += solutions;
        rewnet_limits::reserve(TIME_FOR_SOLUTION.mul_f64(self.waiting as f64));
    }

    fn hand_on_in_time(&mut self, walk: &Walk, solutions: impl Iterator<Item = Goal>) {
        let mut solutions = solutions.peekable();
        while solutions.peek().is_some() && self.has_time() {
            if self.is_tracing() {
                self.hand_on_traced(walk, next_batch(walk, &mut solutions), Self::has_time);
            } else if let Some(solution) = solutions.next() {
                self.hand_on(solution, None);
            }
        }
        // Whoever buffers solutions learns that no more will come for a while.
        walk.report(walk.phase);
    }

    /// The stop that came too long ago for more solutions to be handed on.
    fn overdue(&mut self) -> Option<Cause> {
        let cause = rewnet_limits::cause().filter(|&cause| cause != Cause::Memory)?;
        let stopped_at = self.stopped_at.get_or_insert_with(Instant::now);
        (!self.is_shared && stopped_at.elapsed() > TIME_AFTER_STOP).then_some(cause)
    }

    /// Whether to go on with the solutions of a level. A stop that is overdue closes the delivery.
    fn has_time(&mut self) -> bool {
        if let Some(cause) = self.overdue() {
            self.loss = Some(cause.into());
            self.is_closed = true;
        }
        !self.is_closed || self.is_shared
    }

    fn is_tracing(&self) -> bool {
        self.wants_traces && self.loss.is_none()
    }

    /// Hands on a batch of solutions with their traces, for as long as `goes_on`. The walk has kept
    /// the levels before them.
    fn hand_on_traced(&mut self, walk: &Walk, batch: Vec<Goal>, goes_on: fn(&mut Self) -> bool) {
        self.loss = stoppable(|| self.backtracker.go_back(walk, &batch)).err();
        for solution in batch {
            if !goes_on(self) {
                break;
            }
            let mut trace = None;
            if self.is_tracing() {
                match stoppable(|| self.backtracker.trace(&walk.job, &solution)) {
                    Ok(found) => trace = Some(found),
                    Err(abort) => self.loss = Some(abort),
                }
            }
            self.hand_on(solution, trace);
        }
    }

    fn hand_on(&mut self, Goal { state, depth }: Goal, trace: Option<Trace>) {
        if !self.is_closed && (self.receiver)(Solution { state, depth, trace }).is_break() {
            self.is_closed = true;
            self.has_enough = !self.is_shared;
        }
    }

    /// Hands on the solutions that have waited: with traces as long as the limits allow, and then
    /// without.
    pub fn finish(&mut self, job: Job, found: &Found) {
        let Some(farthest) = found.farthest().filter(|_| self.waiting > 0) else { return };
        let mut solutions = found.iter().skip(found.len() - self.waiting).peekable();
        if self.wants_traces {
            let with_traces = try_with_last_effort(|| {
                let walk = Walk::for_traces(job, &[], farthest)?;
                while self.is_tracing() && !self.has_enough && solutions.peek().is_some() {
                    let batch = next_batch(&walk, &mut solutions);
                    self.hand_on_traced(&walk, batch, |delivery| !delivery.has_enough);
                }
                Ok(())
            });
            self.loss = self.loss.take().or(with_traces.err());
        }
        while !self.is_closed
            && let Some(solution) = solutions.next()
        {
            self.hand_on(solution, None);
        }
    }
}
