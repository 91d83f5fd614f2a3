//! The other processes, when a launcher such as `mpirun` has started several.

use rewnet::Options;

use crate::launch::Launch;
use crate::output::Failure;

/// How many processes work together. Each count includes this process.
#[derive(Clone, Copy)]
struct Counts {
    all: usize,
    on_this_machine: usize,
    on_these_cores: usize,
}

/// This process among the others. With no launcher it is alone, and each method is trivial.
#[derive(Default)]
pub struct Ranks {
    #[cfg(feature = "mpi")]
    cluster: Option<rewnet::Cluster>,
    counts: Option<Counts>,
}

impl Ranks {
    /// Joins the processes that were started with this one, or refuses if they cannot work together.
    pub fn join() -> Result<Self, Failure> {
        Launch::detect().map_or_else(|| Ok(Self::default()), |launch| Self::join_all(&launch))
    }

    #[cfg(not(feature = "mpi"))]
    fn join_all(launch: &Launch) -> Result<Self, Failure> {
        Err(launch.refusal("this rewnet has no MPI", "install it with `--features mpi`"))
    }

    #[cfg(feature = "mpi")]
    fn join_all(launch: &Launch) -> Result<Self, Failure> {
        if !launch.offers_mpi() {
            let remedy = "give srun `--mpi=pmix`, or another plugin from `srun --mpi=list`";
            return Err(launch.refusal("srun has no MPI plugin", remedy));
        }
        let cluster = rewnet::Cluster::join()?;
        let all = cluster.gather("").len();
        if all != launch.processes {
            let remedy = "use the launcher of the MPI library that rewnet was built with";
            return Err(launch.refusal(&format!("MPI sees {all}"), remedy));
        }
        // The others would wait for ever for a process that has panicked.
        let print_panic = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            print_panic(panic);
            rewnet::Cluster::abort(101)
        }));
        if cluster.rank() > 0 {
            crate::stderr::silence();
        }
        let read = |file| std::fs::read_to_string(file).unwrap_or_default();
        let machine = read("/proc/sys/kernel/random/boot_id");
        let status = read("/proc/self/status");
        let cores = machine.clone()
            + status.lines().find(|line| line.starts_with("Cpus_allowed:")).unwrap_or("");
        let count_sharing =
            |id: &str| cluster.gather(id).iter().filter(|other| *other == id).count();
        let counts = Counts {
            all,
            on_this_machine: count_sharing(&machine),
            on_these_cores: count_sharing(&cores),
        };
        Ok(Self { counts: Some(counts), cluster: Some(cluster) })
    }

    /// How many processes there are, if there are several.
    pub fn count(&self) -> Option<usize> {
        self.counts.map(|counts| counts.all)
    }

    /// This process's part of the machine's memory, if it shares that.
    pub fn memory(&self) -> Option<u64> {
        rewnet_limits::share_of_memory(self.counts?.on_this_machine as u64)
    }

    /// This process's part of the cores that it may use, if it shares those.
    pub fn threads(&self) -> Option<usize> {
        let sharers = self.counts?.on_these_cores;
        Some((rewnet_engine::available_threads() / sharers).max(1))
    }

    /// The text that each process gives, in the order of their ranks.
    fn gather(&self, text: String) -> Vec<String> {
        #[cfg(feature = "mpi")]
        if let Some(cluster) = &self.cluster {
            return cluster.gather(&text);
        }
        vec![text]
    }

    /// The greatest of the processes' numbers.
    pub fn greatest(&self, number: Option<u64>) -> Option<u64> {
        self.gather(number?.to_string()).iter().filter_map(|number| number.parse().ok()).max()
    }

    /// Fails in every process if it failed in one.
    pub fn agree<T>(&self, result: Result<T, Failure>) -> Result<T, Failure> {
        let message = result.as_ref().err().map_or(String::new(), |failure| failure.message(false));
        let messages = self.gather(message);
        match messages.iter().enumerate().find(|(_, message)| !message.is_empty()) {
            Some((rank @ 1.., message)) => Err(Failure::Usage(format!(
                "in process {rank}: {}",
                message.trim_start_matches("error: ")
            ))),
            Some((_, message)) if result.is_ok() => Err(Failure::Usage(message.clone())),
            _ => result,
        }
    }

    /// Makes the processes share the run that has these options.
    pub fn share(&self, options: Options) -> Options {
        #[cfg(feature = "mpi")]
        if let Some(cluster) = &self.cluster {
            return options.cluster(cluster);
        }
        options
    }
}
