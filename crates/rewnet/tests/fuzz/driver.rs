//! Feeds a reader, watches it, and keeps the input that broke it.

use std::collections::HashSet;
use std::io::Write;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::{Duration, Instant};
use std::{env, fs};

use fastrand::Rng;

/// Far beyond what any input needs, on however slow a machine.
const HANG: Duration = Duration::from_secs(60);
const MOST_MEMORY: u64 = 2 << 30;
/// Larger inputs are tried, but not bred from.
const MOST_PARENT_BYTES: usize = 1 << 14;

pub struct Target {
    pub name: &'static str,
    pub samples: Vec<Vec<u8>>,
    pub mutate: fn(&mut Rng, &[u8], &[u8]) -> Vec<u8>,
    /// The inputs of a short run.
    pub rounds: usize,
}

fn setting(name: &str) -> Option<u64> {
    env::var(name).ok().map(|text| text.parse().expect(name))
}

/// The files with this extension in some folders, given from this crate's, and in the extra corpus.
pub fn samples(folders: &[&str], extension: &str) -> Vec<Vec<u8>> {
    let own = folders.iter().map(|folder| Path::new(env!("CARGO_MANIFEST_DIR")).join(folder));
    let folders = own.chain(env::var_os("REWNET_FUZZ_CORPUS").map(PathBuf::from));
    let entries = folders.flat_map(|folder| fs::read_dir(folder).unwrap());
    let mut paths: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|own| own == extension));
    paths.sort();
    paths.iter().map(|path| fs::read(path).unwrap()).collect()
}

/// The first line of a message, without what varies from one input to the next.
fn kind_of(message: &str) -> String {
    let unquoted = message.lines().next().unwrap_or("").split('`').step_by(2);
    unquoted.flat_map(str::chars).filter(|own| own.is_ascii_lowercase()).collect()
}

/// Ends the process if an input takes for ever or all memory, since a thread cannot be ended.
fn watch(inputs: Receiver<()>, file: &Path) {
    let mut since = Instant::now();
    loop {
        match inputs.recv_timeout(Duration::from_millis(20)) {
            Ok(()) => since = Instant::now(),
            Err(RecvTimeoutError::Disconnected) => return,
            Err(RecvTimeoutError::Timeout) => {
                let memory = rewnet_limits::Memory::in_use().unwrap_or_default().resident;
                if since.elapsed() > HANG || memory > MOST_MEMORY {
                    let (time, file) = (since.elapsed(), file.display());
                    // What `eprintln!` writes in a test is lost if the process ends.
                    writeln!(
                        std::io::stderr().lock(),
                        "{file} has taken {time:?} and {memory} bytes"
                    )
                    .unwrap();
                    std::process::exit(1);
                }
            }
        }
    }
}

impl Target {
    /// `read` gets each input, and a file that holds it. One that draws a new message is bred from.
    pub fn fuzz<E: ToString>(self, read: impl Fn(&[u8], &Path) -> Result<(), E>) {
        let seed = setting("REWNET_FUZZ_SEED").unwrap_or(0);
        let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("fuzz-{seed}"));
        fs::create_dir_all(&folder).unwrap();
        // It is on disk before it is read, so it outlasts even an overflow of the stack.
        let file = folder.join(self.name);
        let attempt = |input: &[u8]| {
            fs::write(&file, input).unwrap();
            let outcome = catch_unwind(AssertUnwindSafe(|| {
                read(input, &file).map_err(|error| error.to_string())
            }));
            outcome.unwrap_or_else(|_| panic!("the input is kept in {}", file.display()))
        };
        let end =
            setting("REWNET_FUZZ_SECONDS").map(|own| Instant::now() + Duration::from_secs(own));
        let (mut rng, mut corpus, mut kinds) = (Rng::with_seed(seed), self.samples, HashSet::new());
        let (originals, mut tried, mut accepted) = (corpus.len(), 0, 0);
        let (progress, inputs) = channel();
        std::thread::scope(|scope| {
            let progress = progress;
            scope.spawn(|| watch(inputs, &file));
            while end.map_or(tried < self.rounds, |end| Instant::now() < end) {
                let parents = if rng.bool() { originals } else { corpus.len() };
                let mut input = corpus[rng.usize(..parents)].clone();
                for _ in 0..[1, 1, 2, 4][rng.usize(..4)] {
                    let other = &corpus[rng.usize(..originals)];
                    input = (self.mutate)(&mut rng, &input, other);
                }
                progress.send(()).unwrap();
                let outcome = attempt(&input);
                (tried, accepted) = (tried + 1, accepted + usize::from(outcome.is_ok()));
                let is_new =
                    outcome.map_or_else(|own| kinds.insert(kind_of(&own)), |()| rng.u8(..16) == 0);
                if is_new && input.len() <= MOST_PARENT_BYTES {
                    corpus.push(input);
                }
            }
        });
        println!(
            "{}: {tried} inputs, {accepted} accepted, {} kinds of error",
            self.name,
            kinds.len()
        );
        assert!(accepted > 0 && kinds.len() > 2, "the inputs do not reach far into the reader");
    }
}
