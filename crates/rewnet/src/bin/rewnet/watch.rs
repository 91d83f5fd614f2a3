//! Watches over a whole command: its signals, its progress, and its limits where the library cannot.
//!
//! The library stops a run itself, with all that it has. Reading a model is beyond it, and there
//! the watch ends the process with what it last heard.

use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::{Duration, Instant};

use rewnet::{Limit, Options, Phase, Progress};
use rewnet_limits::Memory;

use crate::output::{Exit, Failure};
use crate::progress::Reporter;
use crate::{signals, stdout};

const TICK: Duration = Duration::from_millis(5);
/// How long a run has to stop by itself.
const GRACE: Duration = Duration::from_millis(1500);
/// A run that owes a checkpoint has so much longer for each byte of its memory: it may first have
/// to finish moving a visited set, and hours of work are at stake.
const GRACE_FOR_BYTE: f64 = 5e-9;
/// By what part the limit on memory may be passed.
const MEMORY_SLACK: u64 = 16;

/// What the watch is told.
pub struct Orders {
    pub timeout: Option<Duration>,
    pub max_memory: Option<u64>,
    pub has_checkpoint: bool,
    /// Whether other processes share the run. One that ends by itself has failed, and the job then
    /// has no count.
    pub is_shared: bool,
    pub reporter: Option<Reporter>,
}

struct Watch {
    start: Instant,
    timeout: Option<Duration>,
    is_shared: bool,
    interrupt: Arc<AtomicBool>,
    /// `None` while the model is read.
    progress: Mutex<Option<Progress>>,
    /// The most states that the search has reported, and their depth.
    states: AtomicU64,
    depth: AtomicU64,
    reporter: Mutex<Option<Reporter>>,
}

static WATCH: OnceLock<Watch> = OnceLock::new();
static IS_VIOLATED: AtomicBool = AtomicBool::new(false);

/// Starts to watch. A command does so once, before it reads its model.
pub fn start(orders: Orders) -> Result<(), Failure> {
    let Orders { timeout, max_memory, has_checkpoint, is_shared, reporter } = orders;
    let watch = WATCH.get_or_init(|| Watch {
        start: Instant::now(),
        timeout,
        is_shared,
        interrupt: Arc::default(),
        progress: Mutex::default(),
        states: AtomicU64::default(),
        depth: AtomicU64::default(),
        reporter: reporter.into(),
    });
    let insists = Arc::new(AtomicBool::new(false));
    let set_up = || {
        signals::set_on_stop(&watch.interrupt)?;
        signals::set_on_ctrl_c(&insists)?;
        std::thread::Builder::new()
            .stack_size(256 << 10)
            .spawn(move || watch.keep(max_memory, has_checkpoint, &insists))
    };
    set_up().map(drop).map_err(|cause| Failure::System(format!("cannot watch the run: {cause}")))
}

/// Options that follow the watch.
pub fn options() -> Options {
    let Some(watch) = WATCH.get() else { return Options::new() };
    let options = Options::new()
        .interrupt_on(watch.interrupt.clone())
        .leak_when_stopped(true)
        .on_progress(|progress| watch.hear(progress));
    match watch.timeout {
        Some(timeout) => options.timeout(timeout.saturating_sub(watch.start.elapsed())),
        None => options,
    }
}

/// Clears the progress line, for other text to be written.
pub fn clear_line() {
    WATCH.get().and_then(|watch| watch.reporter.lock().ok()?.as_mut().map(Reporter::clear));
}

/// Notes that a property is violated, which decides the exit code whatever happens next.
pub fn note_violation() {
    IS_VIOLATED.store(true, Relaxed);
}

/// Ends the process for a limit. It allocates nothing, since there may be no memory.
pub fn give_up(limit: &Limit) -> ! {
    static IS_ENDING: AtomicBool = AtomicBool::new(false);
    while IS_ENDING.swap(true, Relaxed) {
        std::thread::sleep(TICK);
    }
    let _ = writeln!(
        io::stderr(),
        "note: INCOMPLETE: {limit}, and there was no time or room for a whole report"
    );
    if let Some(watch) = WATCH.get().filter(|watch| !watch.is_shared) {
        stdout::say_last_words(limit, watch.states.load(Relaxed), watch.depth.load(Relaxed));
    }
    let exit = if IS_VIOLATED.load(Relaxed) { Exit::Violated } else { Exit::of_limit(limit) };
    signal_hook::low_level::exit(exit as i32)
}

impl Watch {
    fn hear(&self, progress: Progress) {
        // Before the phase changes, since a reader may keep this thread waiting.
        stdout::flush();
        if let Ok(mut latest) = self.progress.lock() {
            *latest = Some(progress);
        }
        if progress.phase == Phase::Search {
            self.states.store(progress.states, Relaxed);
            self.depth.store(progress.depth, Relaxed);
        }
    }

    fn keep(&self, max_memory: Option<u64>, has_checkpoint: bool, insists: &AtomicBool) -> ! {
        std::thread::sleep(TICK);
        let most_memory = max_memory
            .or_else(rewnet::available_memory)
            .map_or(u64::MAX, |most| most.saturating_add(most / MEMORY_SLACK));
        let mut interrupted_at = None;
        // The last times at which it was writing a checkpoint, or that or a part of the result.
        let (mut saved_at, mut wrote_at) = (None, Duration::ZERO);
        loop {
            let now = self.start.elapsed();
            let memory = Memory::in_use().unwrap_or_default().resident;
            let progress = self.progress.lock().ok().and_then(|latest| *latest);
            let phase = progress.map(|progress| progress.phase);
            let is_saving = phase == Some(Phase::Checkpoint);
            if is_saving {
                saved_at = Some(now);
            }
            if is_saving || stdout::is_busy() {
                wrote_at = now;
            }
            let grace = match phase {
                None => GRACE / 4,
                Some(Phase::Search) if has_checkpoint => {
                    GRACE + Duration::from_secs_f64(GRACE_FOR_BYTE * memory as f64)
                }
                Some(_) => GRACE,
            };
            let is_overdue = |since: Duration| now >= since.saturating_add(grace);

            if self.interrupt.load(Relaxed) {
                let since = *interrupted_at.get_or_insert(now);
                // One signal often comes twice, through a process group.
                let is_insisting = insists.swap(false, Relaxed) && now > since + GRACE / 2;
                if is_insisting || is_overdue(since.max(saved_at.unwrap_or_default())) {
                    give_up(&Limit::Interrupt);
                }
            }
            if !stdout::has_end() {
                if self.timeout.is_some_and(|timeout| is_overdue(timeout.max(wrote_at))) {
                    give_up(&Limit::Time);
                }
                // The buffers of a checkpoint take a moment to go back to the system.
                let has_just_saved = saved_at.is_some_and(|saved_at| now < saved_at + GRACE / 8);
                if memory > most_memory && !has_just_saved {
                    give_up(&Limit::Memory);
                }
                if let Ok(mut reporter) = self.reporter.lock()
                    && let Some(reporter) = reporter.as_mut()
                {
                    reporter.update(now, progress, memory);
                }
            }
            std::thread::sleep(TICK);
        }
    }
}
