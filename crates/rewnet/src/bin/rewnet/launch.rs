//! What a launcher such as `mpirun` or `srun` tells the processes that it starts.

use std::ffi::OsStr;

use crate::output::Failure;

/// Where Open MPI, MPICH and its kin, and MVAPICH give the number of processes. They come before
/// Slurm's, since inside a job `mpirun` starts its daemons as the tasks of a step.
const MPI_COUNTS: [&str; 3] = ["OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "MV2_COMM_WORLD_SIZE"];
/// Only `srun` sets this. `SLURM_NTASKS` is also set in a batch script, which runs once.
const SLURM_COUNT: &str = "SLURM_STEP_NUM_TASKS";
/// From here up, the ids of steps are Slurm's own, such as that of the shell of `salloc`.
const SLURM_SPECIAL_STEPS: usize = 0xffff_fff0;

/// The start of several processes at once.
pub struct Launch {
    pub processes: usize,
    /// The variable that says so.
    variable: &'static str,
}

fn number(variable: &str) -> Option<usize> {
    std::env::var(variable).ok()?.trim().parse().ok()
}

/// Whether a child that inherited this variable might take itself for one of a launcher's processes.
pub fn is_launcher_variable(name: &OsStr) -> bool {
    let name = name.to_string_lossy();
    ["OMPI_", "PMI", "MV2_", SLURM_COUNT].iter().any(|start| name.starts_with(start))
}

impl Launch {
    /// `None` if this process is the only one.
    pub fn detect() -> Option<Self> {
        let is_task = number("SLURM_STEP_ID").is_none_or(|step| step < SLURM_SPECIAL_STEPS);
        let mut variables = MPI_COUNTS.into_iter().chain(is_task.then_some(SLURM_COUNT));
        variables
            .find_map(|variable| Some(Self { processes: number(variable)?, variable }))
            .filter(|launch| launch.processes > 1)
    }

    /// Whether the launcher gives MPI a way to find the others. Where `srun` does not, some MPI
    /// libraries abort the process that tries.
    #[cfg(feature = "mpi")]
    pub fn offers_mpi(&self) -> bool {
        self.variable != SLURM_COUNT || number("PMIX_RANK").or(number("PMI_RANK")).is_some()
    }

    /// For processes that cannot work together, and would each do all the work on the same files.
    pub fn refusal(&self, obstacle: &str, remedy: &str) -> Failure {
        let Self { processes, variable } = self;
        Failure::Usage(format!(
            "{processes} processes were started ({variable}={processes}), but {obstacle}, so each \
             would do all the work\n  = help: {remedy}; or start one process; or add \
             `--independent` if separate runs are meant"
        ))
    }
}
