//! The other processes, when a launcher such as `mpirun` has started several.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use rewnet::Options;

use crate::output::Failure;

/// Set in all processes but the first, which speaks for them.
static IS_SILENT: AtomicBool = AtomicBool::new(false);

pub fn is_silent() -> bool {
    IS_SILENT.load(Relaxed)
}

/// How many processes the launcher has started, if one has.
fn launched() -> Option<usize> {
    let number = |name| std::env::var(name).ok()?.parse().ok();
    let by_slurm = || number("PMIX_RANK").and(number("SLURM_STEP_NUM_TASKS"));
    number("OMPI_COMM_WORLD_SIZE").or_else(|| number("PMI_SIZE")).or_else(by_slurm)
}

/// This process among the others. With no launcher it is alone, and each method is trivial.
#[derive(Default)]
pub struct Ranks {
    #[cfg(feature = "mpi")]
    cluster: Option<rewnet::Cluster>,
    /// How many there are, how many share this one's machine, and how many share its cores.
    counts: Option<[usize; 3]>,
}

impl Ranks {
    #[cfg(not(feature = "mpi"))]
    pub fn join() -> Result<Self, Failure> {
        if launched().is_some_and(|ranks| ranks > 1) {
            crate::output::note(
                "this rewnet has no MPI, so each process works alone; install it with `--features mpi`",
            );
        }
        Ok(Self::default())
    }

    #[cfg(feature = "mpi")]
    pub fn join() -> Result<Self, Failure> {
        if launched().is_none() {
            return Ok(Self::default());
        }
        let cluster = rewnet::Cluster::join()?;
        let report = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            report(panic);
            rewnet::Cluster::abort(101)
        }));
        IS_SILENT.store(cluster.rank() > 0, Relaxed);
        let read = |file| std::fs::read_to_string(file).unwrap_or_default();
        let (machine, status) =
            (read("/proc/sys/kernel/random/boot_id"), read("/proc/self/status"));
        let cores = machine.clone()
            + status.lines().find(|line| line.starts_with("Cpus_allowed:")).unwrap_or("");
        let alike = |own: &str| cluster.gather(own).iter().filter(|other| *other == own).count();
        let counts = [alike(""), alike(&machine), alike(&cores)];
        // One rank is an ordinary run, which can do all that any can.
        Ok(Self { counts: (counts[0] > 1).then_some(counts), cluster: Some(cluster) })
    }

    /// How many processes there are, if there are several.
    pub fn count(&self) -> Option<usize> {
        self.counts.map(|counts| counts[0])
    }

    /// This process's part of the machine's memory, if it shares that.
    pub fn memory(&self) -> Option<u64> {
        let sharers = self.counts?[1] as u64;
        Some(rewnet::available_memory()? / sharers)
    }

    /// This process's part of the cores that it may use, if it shares those.
    pub fn threads(&self) -> Option<usize> {
        let sharers = self.counts?[2];
        Some((usize::from(std::thread::available_parallelism().ok()?) / sharers).max(1))
    }

    /// The text of every process.
    fn gather(&self, own: String) -> Vec<String> {
        #[cfg(feature = "mpi")]
        if let Some(cluster) = &self.cluster {
            return cluster.gather(&own);
        }
        vec![own]
    }

    /// The greatest of the processes' numbers.
    pub fn greatest(&self, own: Option<u64>) -> Option<u64> {
        self.gather(own?.to_string()).iter().filter_map(|number| number.parse().ok()).max()
    }

    /// Fails in every process if it failed in one.
    pub fn agree<T>(&self, own: Result<T, Failure>) -> Result<T, Failure> {
        let all =
            self.gather(own.as_ref().err().map_or(String::new(), |failure| failure.message(false)));
        match all.iter().enumerate().find(|failure| !failure.1.is_empty()) {
            Some((rank @ 1.., message)) => Err(Failure::Usage(format!(
                "in process {rank}: {}",
                message.trim_start_matches("error: ")
            ))),
            Some(_) if own.is_ok() => Err(Failure::Usage(all[0].clone())),
            _ => own,
        }
    }

    /// Has a run shared among them.
    pub fn share(&self, options: Options) -> Options {
        #[cfg(feature = "mpi")]
        if let Some(cluster) = self.cluster.as_ref().filter(|_| self.counts.is_some()) {
            return options.cluster(cluster);
        }
        options
    }
}
