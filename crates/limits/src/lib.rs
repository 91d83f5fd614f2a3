//! Stops a run at its deadline, at its limit on memory, or when it is interrupted.
//!
//! A thread watches the limits, and *trips* the run's [`Watchdog`]. Every long loop calls [`poll`],
//! which then unwinds to the nearest [`caught`], as rust-analyzer cancels its queries. So no loop
//! can hand on a partial result as a whole one.
//!
//! This crate is internal to rewnet: only the `rewnet` crate has a stable interface.

mod replacement;
mod system;

use std::cell::OnceCell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock};
use std::time::{Duration, Instant};

pub use replacement::{Replacement, destination};
pub use system::{Memory, address_space_limit, available_memory, share_of_memory};

/// The watcher looks this often: sooner, the less memory is left.
const INTERVALS: [Duration; 2] = [Duration::from_millis(1), Duration::from_millis(20)];
/// The bytes that a process is taken to touch in a nanosecond, at most.
const BYTES_PER_NANO: u64 = 20;
/// What is kept of a limit for the time that it takes to stop, and for a report.
const RESERVE: u64 = 25;

/// Why a run must stop. Of several, the greatest is reported.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[allow(missing_docs)]
pub enum Cause {
    Memory,
    Time,
    Interrupt,
}

/// What a run must keep to.
#[derive(Clone, Debug, Default)]
pub struct Limits {
    /// When it must end.
    pub deadline: Option<Instant>,
    /// The most resident bytes of the whole process; by default, [`available_memory`].
    pub memory: Option<u64>,
    /// It must end once this is set.
    pub interrupt: Option<Arc<AtomicBool>>,
}

/// The limits of one run, and whether one has been reached.
#[derive(Default)]
pub struct Watchdog {
    limits: Limits,
    cause: Mutex<Option<Cause>>,
    /// Until then, only an interruption trips it, or memory that passes the reserve too.
    reprieve: Mutex<Option<Instant>>,
    /// See [`reserve`].
    reserved_nanos: AtomicU64,
    /// While this is set, [`poll`] does nothing.
    is_deaf: AtomicBool,
    /// It is worked out on demand, since a short run should not wait for it.
    most: OnceLock<Memory>,
}

/// The guards that have tripped, in the whole process. While there is none, a poll is one load.
static TRIPPED: AtomicUsize = AtomicUsize::new(0);

thread_local! {
    static CURRENT: OnceCell<Arc<Watchdog>> = const { OnceCell::new() };
}

fn with_guard<T>(work: impl FnOnce(&Watchdog) -> T) -> Option<T> {
    CURRENT.with(|current| current.get().map(|guard| work(guard)))
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(|poisoned| poisoned.into_inner())
}

impl Watchdog {
    /// A guard that nothing watches yet.
    pub fn new(limits: Limits) -> Arc<Self> {
        let mut guard = Self::default();
        guard.limits = limits;
        Arc::new(guard)
    }

    /// Makes this the guard of the calling thread, for the rest of its life.
    pub fn adopt_thread(self: &Arc<Self>) {
        CURRENT.with(|current| _ = current.set(self.clone()));
    }

    /// Watches the limits for as long as `work` runs.
    pub fn watch<T>(&self, work: impl FnOnce() -> T) -> std::io::Result<T> {
        self.look_at_clock();
        let (running, done) = std::sync::mpsc::channel::<()>();
        std::thread::scope(|scope| {
            let watch = move || {
                let mut interval = INTERVALS[0];
                while done.recv_timeout(interval) == Err(std::sync::mpsc::RecvTimeoutError::Timeout)
                {
                    self.look_at_clock();
                    let room = self.room();
                    let room = room.resident.min(room.mapped);
                    if room == 0 {
                        self.end_reprieve_past_reserve();
                        self.trip(Cause::Memory);
                    }
                    interval = Duration::from_nanos(room / BYTES_PER_NANO)
                        .clamp(INTERVALS[0], INTERVALS[1]);
                }
            };
            std::thread::Builder::new().stack_size(256 << 10).spawn_scoped(scope, watch)?;
            let _running = running;
            Ok(work())
        })
    }

    fn look_at_clock(&self) {
        if self.limits.interrupt.as_ref().is_some_and(|flag| flag.load(Relaxed)) {
            self.trip(Cause::Interrupt);
        } else if let Some(deadline) = self.limits.deadline {
            let reserved = Duration::from_nanos(self.reserved_nanos.load(Relaxed));
            if deadline.saturating_duration_since(Instant::now()) <= reserved {
                self.trip(Cause::Time);
            }
        }
    }

    fn end_reprieve_past_reserve(&self) {
        let usable = self.most.get().map_or(u64::MAX, |most| most.resident);
        let resident = Memory::in_use().unwrap_or_default().resident;
        if resident > usable.saturating_add(usable / RESERVE) {
            *lock(&self.reprieve) = None;
        }
    }

    fn cause(&self) -> MutexGuard<'_, Option<Cause>> {
        lock(&self.cause)
    }

    fn trip(&self, cause: Cause) {
        let reprieve = lock(&self.reprieve);
        if cause == Cause::Interrupt || reprieve.is_none_or(|end| Instant::now() >= end) {
            self.cause().get_or_insert_with(|| {
                TRIPPED.fetch_add(1, Relaxed);
                cause
            });
        }
    }

    fn room(&self) -> Memory {
        let usable = |limit: Option<u64>| limit.map_or(u64::MAX, |limit| limit - limit / RESERVE);
        let most = self.most.get_or_init(|| Memory {
            resident: usable(self.limits.memory.or_else(available_memory)),
            // An allocator maps much at once, and there is no going past this limit.
            mapped: usable(address_space_limit().map(|limit| limit - limit / 16)),
        });
        let used = Memory::in_use().unwrap_or_default();
        Memory {
            resident: most.resident.saturating_sub(used.resident),
            mapped: most.mapped.saturating_sub(used.mapped),
        }
    }
}

impl Drop for Watchdog {
    fn drop(&mut self) {
        if self.cause().is_some() {
            TRIPPED.fetch_sub(1, Relaxed);
        }
    }
}

/// Why the calling thread's run must stop, if it must.
#[inline]
pub fn cause() -> Option<Cause> {
    if TRIPPED.load(Relaxed) == 0 { None } else { with_guard(|guard| *guard.cause())? }
}

/// Unwinds to the nearest [`caught`] if the run must stop.
#[inline]
pub fn poll() {
    #[cold]
    fn unwind() {
        let cause =
            with_guard(|guard| if guard.is_deaf.load(Relaxed) { None } else { *guard.cause() });
        if let Some(cause) = cause.flatten().filter(|_| cfg!(panic = "unwind")) {
            resume_unwind(Box::new(cause));
        }
    }
    if TRIPPED.load(Relaxed) != 0 {
        unwind();
    }
}

/// The result of some work, unless a [`poll`] stopped it. What it changed may then be half done.
pub fn caught<T>(work: impl FnOnce() -> T) -> Result<T, Cause> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|payload| match payload.downcast() {
        Ok(cause) => *cause,
        Err(panic) => resume_unwind(panic),
    })
}

/// Runs `work` with [`poll`] switched off or on, on all threads of the run.
pub fn with_polls<T>(are_heeded: bool, work: impl FnOnce() -> T) -> T {
    let before = with_guard(|guard| guard.is_deaf.swap(!are_heeded, Relaxed));
    let result = caught(work);
    with_guard(|guard| guard.is_deaf.store(before == Some(true), Relaxed));
    result.unwrap_or_else(|cause| resume_unwind(Box::new(cause)))
}

/// The result of a little more work, which gets some time although the run has met a limit.
pub fn reprieve<T>(time: Duration, work: impl FnOnce() -> T) -> Option<T> {
    let lifted = with_guard(|guard| {
        let mut reprieve = lock(&guard.reprieve);
        let cause = guard.cause().take_if(|cause| *cause != Cause::Interrupt)?;
        TRIPPED.fetch_sub(1, Relaxed);
        *reprieve = Some(Instant::now() + time);
        Some(cause)
    });
    let result = caught(work).ok();
    with_guard(|guard| {
        *lock(&guard.reprieve) = None;
        lifted.flatten().inspect(|&cause| guard.trip(cause))
    });
    result
}

/// The result of work that is worth some `time` even if the run has met a limit.
pub fn last_effort<T>(time: Duration, work: impl FnOnce() -> T) -> Result<T, Cause> {
    match cause() {
        Some(cause) => reprieve(time, work).ok_or(cause),
        None => caught(work),
    }
}

/// Has the run stop so long before its deadline, for work that must follow the stop.
pub fn reserve(time: Duration) {
    let nanos = time.as_nanos().try_into().unwrap_or(u64::MAX);
    with_guard(|guard| guard.reserved_nanos.store(nanos, Relaxed));
}

/// The memory that the calling thread's run may still take.
pub fn room() -> Memory {
    with_guard(Watchdog::room).unwrap_or(Memory { resident: u64::MAX, mapped: u64::MAX })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// What stops a loop that would go on for ever.
    fn endless(limits: Limits, mut step: impl FnMut() + Send) -> Result<(), Cause> {
        let guard = Watchdog::new(limits);
        let run = || {
            guard.adopt_thread();
            caught(|| {
                loop {
                    step();
                    poll();
                }
            })
        };
        guard.watch(|| std::thread::scope(|scope| scope.spawn(run).join().unwrap())).unwrap()
    }

    #[test]
    fn each_limit_stops_a_loop() {
        let deadline = Some(Instant::now() + Duration::from_millis(5));
        assert_eq!(endless(Limits { deadline, ..Limits::default() }, || {}), Err(Cause::Time));
        assert_eq!(
            endless(Limits { memory: Some(1), ..Limits::default() }, || {}),
            Err(Cause::Memory)
        );
        let flag = Arc::new(AtomicBool::new(false));
        let limits = Limits { interrupt: Some(flag.clone()), ..Limits::default() };
        assert_eq!(endless(limits, || flag.store(true, Relaxed)), Err(Cause::Interrupt));
    }

    #[test]
    fn a_panic_is_not_taken_for_a_stop() {
        assert!(catch_unwind(|| caught(|| resume_unwind(Box::new("a fault")))).is_err());
    }
}
