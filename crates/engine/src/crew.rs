//! The threads: a rayon pool whose workers stay awake between short levels, and steal tasks.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use crossbeam_deque::{Steal, Stealer, Worker as Deque};
use crossbeam_utils::{Backoff, CachePadded};
use rewnet_limits::{Guard, Limits};

/// How long an idle thread spins before it may sleep. Waking one takes longer than many a level.
const PATIENCE: Duration = Duration::from_micros(500);

/// The cores that this process may use, given its affinity and its cgroup.
pub fn available_threads() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

/// Runs `work` in a pool of so many threads, within some limits. A [`Search`](crate::Search) uses
/// the pool it runs in.
pub fn with_threads<T: Send>(
    threads: usize,
    limits: Limits,
    work: impl FnOnce() -> T + Send,
) -> std::io::Result<T> {
    let guard = Guard::new(limits);
    let own = guard.clone();
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(threads)
        .stack_size(8 << 20)
        .start_handler(move |_| own.adopt_thread());
    let pool = pool.build().map_err(std::io::Error::other)?;
    guard.watch(|| pool.install(work))
}

/// Runs the pool's jobs, or spins, until `done` or until nothing has happened for a while.
fn stay_awake(done: impl Fn() -> bool) {
    let (backoff, mut since) = (Backoff::new(), Instant::now());
    while !done() && since.elapsed() < PATIENCE {
        if rayon::yield_now() == Some(rayon::Yield::Executed) {
            backoff.reset();
            since = Instant::now();
        } else {
            backoff.snooze();
        }
    }
}

pub struct Crew {
    /// Which threads are in `stay_awake`. Empty if there are more threads than cores, where a
    /// spinning thread would keep a working one off its core.
    awake: Arc<[CachePadded<AtomicBool>]>,
}

impl Crew {
    pub fn new() -> Self {
        let threads = rayon::current_num_threads();
        let spinners = if threads > 1 && threads <= available_threads() { threads } else { 0 };
        Self { awake: (0..spinners).map(|_| CachePadded::default()).collect() }
    }

    fn wake(&self) {
        let leader = rayon::current_thread_index();
        let asleep = |at: usize| Some(at) != leader && !self.awake[at].load(Ordering::Relaxed);
        if (0..self.awake.len()).any(asleep) {
            let awake = self.awake.clone();
            rayon::spawn_broadcast(move |thread| {
                let flag = &awake[thread.index()];
                if Some(thread.index()) != leader && !flag.swap(true, Ordering::Relaxed) {
                    stay_awake(|| false);
                    flag.store(false, Ordering::Relaxed);
                }
            });
        }
    }

    /// Deals the tasks out in stretches, which keeps neighbours on one core, and has each worker
    /// run `work` on its own and then on stolen ones. Once `work` returns false, no task is
    /// started. Returns the tasks that were not.
    pub fn share<W: Send, T: Send>(
        &self,
        workers: &mut [W],
        tasks: Vec<T>,
        work: impl Fn(&mut W, T) -> bool + Sync,
    ) -> Vec<T> {
        let hands = workers.len().min(tasks.len());
        if hands <= 1 {
            let mut tasks = tasks.into_iter();
            while tasks.next().is_some_and(|task| work(&mut workers[0], task)) {}
            return tasks.collect();
        }
        let deques: Vec<_> = (0..hands).map(|_| Deque::new_fifo()).collect();
        let stealers: Vec<_> = deques.iter().map(Deque::stealer).collect();
        let count = tasks.len();
        tasks.into_iter().enumerate().for_each(|(at, task)| deques[at * hands / count].push(task));
        let (halted, busy) = (AtomicBool::new(false), AtomicUsize::new(hands));
        let drain = |hand: usize, worker: &mut W, deque: Deque<T>| {
            while !halted.load(Ordering::Relaxed)
                && let Some(task) = deque.pop().or_else(|| steal(&stealers, hand, &deque))
            {
                if !work(worker, task) {
                    halted.store(true, Ordering::Relaxed);
                }
            }
            busy.fetch_sub(1, Ordering::Relaxed);
        };
        self.wake();
        rayon::in_place_scope(|scope| {
            let (drain, mut crew) = (&drain, workers.iter_mut().zip(deques).enumerate());
            let (_, (leader, own)) = crew.next().expect("there are at least two hands");
            crew.for_each(|(hand, (worker, deque))| {
                scope.spawn(move |_| drain(hand, worker, deque))
            });
            drain(0, leader, own);
            stay_awake(|| self.awake.is_empty() || busy.load(Ordering::Relaxed) == 0);
        });
        let left = Deque::new_fifo();
        std::iter::from_fn(|| left.pop().or_else(|| steal(&stealers, 0, &left))).collect()
    }
}

/// Moves some tasks of the next hand that has any into `own`, and returns one.
fn steal<T>(stealers: &[Stealer<T>], hand: usize, own: &Deque<T>) -> Option<T> {
    loop {
        let victims = stealers[hand..].iter().chain(&stealers[..hand]);
        match victims.map(|victim| victim.steal_batch_and_pop(own)).collect() {
            Steal::Success(task) => return Some(task),
            Steal::Empty => return None,
            Steal::Retry => {}
        }
    }
}
