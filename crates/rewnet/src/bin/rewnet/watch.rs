//! Watches over a whole command: its signals, its progress, and its limits where the library cannot.
//!
//! The library stops a run itself, with all that it has. Reading a model or building a long result
//! is beyond it, and there the watch ends the process with what it last heard.

use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::{Duration, Instant};

use rewnet::{Limit, Options, Phase, Progress};
use rewnet_guard::Memory;

use crate::output::{Exit, Failure};
use crate::progress::Reporter;
use crate::signals;

const TICK: Duration = Duration::from_millis(5);
/// How long a run has to stop by itself. One that owes a checkpoint has as long as it takes.
const GRACE: Duration = Duration::from_millis(1500);
/// By what part the limit on memory may be passed.
const MEMORY_SLACK: u64 = 16;

/// What a command prints if it must end with no result of its own.
pub enum Blank {
    /// The keys that its JSON object starts with, each followed by a comma.
    Json(&'static str),
    /// This line; if it is empty, the count of states.
    Text(&'static str),
    /// For a command that writes as it goes.
    Nothing,
}

impl Blank {
    pub fn new(is_json: bool, keys: &'static str) -> Self {
        if is_json { Self::Json(keys) } else { Self::Text("") }
    }
}

/// What the watch is told.
pub struct Orders {
    pub blank: Blank,
    pub timeout: Option<Duration>,
    pub max_memory: Option<u64>,
    pub has_checkpoint: bool,
    pub reporter: Option<Reporter>,
}

struct Watch {
    blank: Blank,
    start: Instant,
    timeout: Option<Duration>,
    interrupt: Arc<AtomicBool>,
    /// `None` while the model is read.
    progress: Mutex<Option<Progress>>,
    /// The most states that the search has reported, and their depth.
    reached: [AtomicU64; 2],
    reporter: Mutex<Option<Reporter>>,
}

static WATCH: OnceLock<Watch> = OnceLock::new();
/// Set by whoever writes the result, so that there is only one.
static HAS_RESULT: AtomicBool = AtomicBool::new(false);

/// Starts to watch. A command does so once, before it reads its model.
pub fn start(orders: Orders) -> Result<(), Failure> {
    let Orders { blank, timeout, max_memory, has_checkpoint, reporter } = orders;
    let (interrupt, progress, reached) = Default::default();
    let watch = WATCH.get_or_init(|| Watch {
        blank,
        start: Instant::now(),
        timeout,
        interrupt,
        progress,
        reached,
        reporter: reporter.into(),
    });
    // Its buffer is allocated now, while there is memory.
    let _ = io::stdout().flush();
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
        .on_progress(|progress| {
            watch.progress.lock().iter_mut().for_each(|latest| **latest = Some(progress));
            if progress.phase == Phase::Search {
                watch
                    .reached
                    .iter()
                    .zip([progress.states, progress.depth])
                    .for_each(|(own, count)| own.store(count, Relaxed));
            }
        });
    watch.timeout.into_iter().fold(options, |options, timeout| {
        options.timeout(timeout.saturating_sub(watch.start.elapsed()))
    })
}

/// Clears the progress line, for other text to be written.
pub fn clear_line() {
    WATCH.get().and_then(|watch| watch.reporter.lock().ok()?.as_mut().map(Reporter::clear));
}

/// Notes that the command's one result is being written. From then on no limit cuts it short.
pub fn claim_result() {
    let has_one = WATCH.get().is_some_and(|watch| !matches!(watch.blank, Blank::Nothing));
    if has_one && HAS_RESULT.swap(true, Relaxed) {
        // The watch is ending the process.
        loop {
            std::thread::park();
        }
    }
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
    if let Some(watch) = WATCH.get().filter(|_| !HAS_RESULT.swap(true, Relaxed)) {
        let (mut out, [states, depth]) =
            (io::stdout(), watch.reached.each_ref().map(|count| count.load(Relaxed)));
        let kind = crate::json::limit_kind(limit);
        let _ = match watch.blank {
            Blank::Json(keys) => writeln!(
                out,
                r#"{{{keys}"states":{states},"depth":{depth},"complete":false,"limit":{{"kind":"{kind}","cause":"{limit}"}}}}"#
            ),
            Blank::Text("") => writeln!(out, "{states} states visited; INCOMPLETE: {limit}"),
            Blank::Text(text) => writeln!(out, "{text}"),
            Blank::Nothing => Ok(()),
        };
    }
    signal_hook::low_level::exit(Exit::of_limit(limit) as i32)
}

impl Watch {
    fn keep(&self, max_memory: Option<u64>, has_checkpoint: bool, insists: &AtomicBool) -> ! {
        std::thread::sleep(TICK);
        let most = max_memory
            .or_else(rewnet::available_memory)
            .map_or(u64::MAX, |most| most.saturating_add(most / MEMORY_SLACK));
        let mut interrupted_at = None;
        loop {
            let (now, memory) =
                (self.start.elapsed(), Memory::in_use().unwrap_or_default().resident);
            let progress = self.progress.lock().ok().and_then(|latest| *latest);
            let phase = progress.map(|progress| progress.phase);
            let owes_checkpoint =
                has_checkpoint && matches!(phase, Some(Phase::Search | Phase::Checkpoint));
            let is_overdue = |since: Duration| {
                !owes_checkpoint
                    && now >= since.saturating_add(if phase.is_some() { GRACE } else { GRACE / 4 })
            };
            if self.interrupt.load(Relaxed) {
                let since = *interrupted_at.get_or_insert(now);
                // One signal often comes twice, through a process group.
                if is_overdue(since) || insists.swap(false, Relaxed) && now > since + GRACE / 2 {
                    give_up(&Limit::Interrupt);
                }
            }
            if !HAS_RESULT.load(Relaxed) {
                if self.timeout.is_some_and(is_overdue) {
                    give_up(&Limit::Time);
                } else if memory > most && !owes_checkpoint {
                    give_up(&Limit::Memory);
                }
                self.reporter
                    .lock()
                    .iter_mut()
                    .flat_map(|own| own.as_mut())
                    .for_each(|reporter| reporter.update(now, progress, memory));
            }
            std::thread::sleep(TICK);
        }
    }
}
