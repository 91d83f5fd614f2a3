//! Runs nauty so that a limit can stop it.
//!
//! nauty cannot poll, so it gets a thread of its own while the caller polls. Its one way to stop is
//! a flag that ends every call in the process. So a call that is given up is killed only once no
//! other call is still wanted: at once, unless another run is in nauty too.

use std::sync::atomic::{AtomicI32, Ordering::Relaxed};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use umol_nauty_sys::{NautyInput, NautyOutput};

const POLL_INTERVAL: Duration = Duration::from_millis(1);
/// nauty recurses at most once for each vertex.
const STACK_BYTES: usize = 1 << 20;
const STACK_BYTES_PER_VERTEX: usize = 256;

// SAFETY: nauty defines the flag as a `volatile int`, which is laid out as an `AtomicI32`, and only
// reads it. The functions take nothing, and free the calling thread's own buffers, if it has any.
// They cannot be reached from within nauty, since we give it no callback.
#[allow(unsafe_code)]
unsafe extern "C" {
    #[link_name = "umol_nauty_nauty_kill_request"]
    safe static KILL_REQUEST: AtomicI32;
    safe fn umol_nauty_nauty_freedyn();
    safe fn umol_nauty_nautil_freedyn();
    safe fn umol_nauty_nausparse_freedyn();
}

/// The calls of nauty in the whole process.
struct Calls {
    running: usize,
    /// The callers that wait for a result.
    wanted: usize,
}

static CALLS: Mutex<Calls> = Mutex::new(Calls { running: 0, wanted: 0 });

fn calls() -> MutexGuard<'static, Calls> {
    CALLS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Held by a caller while it waits.
struct Wanted;

impl Drop for Wanted {
    fn drop(&mut self) {
        let mut calls = calls();
        calls.wanted -= 1;
        if calls.wanted == 0 && calls.running > 0 {
            KILL_REQUEST.store(1, Relaxed);
        }
    }
}

/// Held by a thread while it is in nauty.
struct Running;

impl Drop for Running {
    fn drop(&mut self) {
        let mut calls = calls();
        calls.running -= 1;
        if calls.running == 0 {
            KILL_REQUEST.store(0, Relaxed);
        }
    }
}

/// Counts a new call, once those that are being killed have ended.
fn begin() -> (Wanted, Running) {
    loop {
        rewnet_limits::poll();
        let mut calls = calls();
        if KILL_REQUEST.load(Relaxed) == 0 {
            calls.wanted += 1;
            calls.running += 1;
            return (Wanted, Running);
        }
        drop(calls);
        std::thread::sleep(POLL_INTERVAL);
    }
}

/// `None` if nauty fails, or cannot be given a thread.
pub fn run(input: NautyInput) -> Option<NautyOutput> {
    let (_wanted, running) = begin();
    let (sender, receiver) = channel();
    let stack = STACK_BYTES + STACK_BYTES_PER_VERTEX * input.vertex_count();
    let call = move || {
        let output = umol_nauty_sys::run(&input).ok();
        // nauty keeps the buffers of a small graph for the thread's next call.
        umol_nauty_nauty_freedyn();
        umol_nauty_nautil_freedyn();
        umol_nauty_nausparse_freedyn();
        drop(running);
        // A caller that has been stopped no longer listens.
        _ = sender.send(output);
    };
    std::thread::Builder::new().name("nauty".into()).stack_size(stack).spawn(call).ok()?;
    loop {
        match receiver.recv_timeout(POLL_INTERVAL) {
            Ok(output) => return output,
            Err(RecvTimeoutError::Timeout) => rewnet_limits::poll(),
            Err(RecvTimeoutError::Disconnected) => return None,
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;
    use std::sync::atomic::AtomicBool;

    use rewnet_limits::{Cause, Limits, Watchdog};

    use super::*;
    use crate::permutations::{Point, automorphisms};

    /// The logarithm of the order of a star's group.
    fn star(branches: Point) -> f64 {
        let edges: Vec<_> = (1..=branches).flat_map(|at| [(0, at), (at, branches + at)]).collect();
        automorphisms(&vec![0; 2 * branches as usize + 1], &edges).unwrap().log_order
    }

    #[test]
    fn a_stop_ends_only_the_call_of_the_stopped_run() {
        let flag = Arc::new(AtomicBool::new(false));
        let watchdog = Watchdog::new(Limits { interrupt: Some(flag.clone()), ..Limits::default() });
        std::thread::scope(|scope| {
            let stopped = scope.spawn(|| {
                watchdog.adopt_thread();
                // This would take hours.
                watchdog.watch(|| rewnet_limits::caught(|| star(30_000))).unwrap()
            });
            while calls().running == 0 {
                std::thread::sleep(POLL_INTERVAL);
            }
            let other = scope.spawn(|| star(200));
            while calls().running < 2 && !other.is_finished() {
                std::thread::yield_now();
            }
            flag.store(true, Relaxed);
            assert_eq!(stopped.join().unwrap(), Err(Cause::Interrupt));
            let factorial: f64 = (1..=200).map(|factor| f64::from(factor).ln()).sum();
            assert!((other.join().unwrap() - factorial).abs() < 1e-6);
        });
        // A new call starts only once the one that was given up has ended.
        assert!((star(3) - 6f64.ln()).abs() < 1e-9);
        assert_eq!(calls().running, 0);
    }
}
