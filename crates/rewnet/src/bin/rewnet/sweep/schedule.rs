//! Which run starts when, and with how much of the machine.

use std::collections::{BTreeMap, BTreeSet};
use std::io;
use std::path::Path;
use std::time::Duration;

use super::child::{Ended, Run};
use super::launcher::Launcher;
use super::row::{Case, Outcome};
use super::source;

/// A run that lasts longer is large: it is worth all the cores, and no row waits for it.
const LONGEST_SMALL_RUN: Duration = Duration::from_secs(2);

/// The smallest share of memory. By default, no more runs go side by side than can each have it.
const LEAST_MEMORY: u64 = 64 << 20;

pub struct Job<'a> {
    pub model: &'a Path,
    pub case: Case,
}

pub struct Finished {
    pub case: Case,
    pub outcome: Outcome,
    pub threads: usize,
    pub notes: Vec<String>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
struct Share {
    threads: usize,
    memory: Option<u64>,
}

/// A run under way, and its part of the machine.
struct Running {
    run: Run,
    share: Share,
}

/// How the machine is divided.
pub struct Shares {
    /// How many runs go side by side.
    jobs: usize,
    /// What each of those gets.
    part: Share,
    /// What a run gets that goes alone.
    whole: Share,
    /// Whether a slow run starts again alone. It does not if the user chose the number of jobs.
    restarts_slow_runs: bool,
}

impl Shares {
    pub fn new(threads: usize, jobs: Option<usize>, memory: Option<u64>, runs: usize) -> Self {
        let restarts_slow_runs = jobs.is_none();
        // A share that only `ulimit -v` bounds is no smaller than the whole.
        let limit_of_each = |jobs: usize| {
            rewnet_limits::share_of_memory(jobs as u64)
                .filter(|&share| Some(share) != rewnet_limits::address_space_limit())
        };
        let fitting = limit_of_each(threads)
            .map_or(u64::MAX, |share| share.saturating_mul(threads as u64) / LEAST_MEMORY);
        let jobs = jobs.unwrap_or(fitting.min(threads as u64) as usize).min(runs).max(1);
        let whole = Share { threads, memory };
        let part = limit_of_each(jobs).map(|share| share.max(LEAST_MEMORY));
        let part = Share {
            threads: (threads / jobs).max(1),
            memory: part.into_iter().chain(memory).min(),
        };
        Self { jobs, part: if jobs == 1 { whole } else { part }, whole, restarts_slow_runs }
    }

    fn is_short_of_threads(&self, share: Share) -> bool {
        self.restarts_slow_runs && share.threads < self.whole.threads
    }

    /// Whether the run might have gone further alone.
    fn was_cut_short_by(&self, share: Share, outcome: &Outcome) -> bool {
        match outcome.limit.as_str() {
            "memory" => share.memory != self.whole.memory,
            "time" => self.is_short_of_threads(share),
            _ => false,
        }
    }
}

/// Runs go by their index among the jobs. Dropping this ends those under way.
pub struct Schedule<'a> {
    jobs: Vec<Job<'a>>,
    /// The command of each run, with its flags.
    words: Vec<String>,
    shares: Shares,
    next: usize,
    running: BTreeMap<usize, Running>,
    /// The runs to start again alone. One stays here until it ends, which keeps others waiting.
    large: BTreeSet<usize>,
    finished: BTreeMap<usize, Finished>,
}

impl<'a> Schedule<'a> {
    pub fn new(jobs: Vec<Job<'a>>, words: Vec<String>, shares: Shares) -> Self {
        Self {
            jobs,
            words,
            shares,
            next: 0,
            running: BTreeMap::new(),
            large: BTreeSet::new(),
            finished: BTreeMap::new(),
        }
    }

    pub fn is_over(&self) -> bool {
        self.next == self.jobs.len() && self.running.is_empty() && self.large.is_empty()
    }

    /// Takes in the runs that have ended, and stops those that have proved large.
    pub fn collect(&mut self, launcher: &mut Launcher) -> io::Result<()> {
        for (index, Running { mut run, share }) in std::mem::take(&mut self.running) {
            match run.poll()? {
                Some(Ended { outcome, notes })
                    if !self.shares.was_cut_short_by(share, &outcome) =>
                {
                    let case = self.jobs[index].case.clone();
                    self.finished
                        .insert(index, Finished { case, outcome, threads: share.threads, notes });
                    self.large.remove(&index);
                }
                None if run.age() < LONGEST_SMALL_RUN
                    || !self.shares.is_short_of_threads(share) =>
                {
                    self.running.insert(index, Running { run, share });
                }
                _ => {
                    self.large.insert(index);
                }
            }
        }
        launcher.track(self.running.values().map(|running| &running.run));
        Ok(())
    }

    /// The next result. It waits for earlier jobs while they are small, to keep the rows in order.
    pub fn take(&mut self) -> Option<Finished> {
        let first = self.finished.first_entry()?;
        let is_brief = |(index, running): (_, &Running)| {
            running.run.age() < LONGEST_SMALL_RUN && !self.large.contains(index)
        };
        let must_wait = self.running.range(..first.key()).any(is_brief);
        (!must_wait).then(|| first.remove())
    }

    /// Ends the runs under way, so that no result waits for them.
    pub fn stop(&mut self, launcher: &mut Launcher) {
        self.running.clear();
        launcher.track([]);
    }

    /// Starts as many runs as there is room for.
    pub fn fill(&mut self, launcher: &mut Launcher) -> io::Result<()> {
        if let Some(&index) = self.large.first() {
            if self.running.is_empty() {
                self.start(index, self.shares.whole, launcher)?;
            }
            return Ok(());
        }
        while self.running.len() < self.shares.jobs && self.next < self.jobs.len() {
            self.start(self.next, self.shares.part, launcher)?;
            self.next += 1;
        }
        Ok(())
    }

    fn start(&mut self, index: usize, share: Share, launcher: &mut Launcher) -> io::Result<()> {
        let Job { model, case } = &mut self.jobs[index];
        // The model may have been edited since the sweep began. If it is gone, the run says so.
        if let Ok(hash) = source::hash(model) {
            case.model_hash = hash;
        }
        let mut words = self.words.clone();
        words.push(format!("--threads={}", share.threads));
        words.extend(share.memory.map(|bytes| format!("--max-memory={bytes}")));
        let run = launcher.start(model, &case.params, &words)?;
        self.running.insert(index, Running { run, share });
        launcher.track(self.running.values().map(|running| &running.run));
        Ok(())
    }
}
