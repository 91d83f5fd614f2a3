//! Launchers, played by the variables that they set, and the Slurm scripts, with a mock `srun`.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use tempfile::TempDir;

use crate::process::shell;
use crate::{Run, folder};

const PLAIN_SRUN: &str = "SLURM_STEP_ID=0 SLURM_PROCID=0 SLURM_NTASKS=4 SLURM_STEP_NUM_TASKS=4";

fn lab() -> TempDir {
    folder(&[("m.rwn", "param N = 3\nstart { go: a -> b } with N a")])
}

#[test]
fn copies_that_cannot_work_together_are_refused() {
    // With MPI, `scripts/conformance` tries the launchers for which it is initialised.
    let others = ["OMPI_COMM_WORLD_SIZE=4", "PMI_SIZE=4", "MV2_COMM_WORLD_SIZE=4"];
    let others = others.into_iter().filter(|_| !cfg!(feature = "mpi"));
    for variables in others.chain([PLAIN_SRUN]) {
        for line in ["explore m.rwn --checkpoint run --report page.html", "sweep m.rwn -o rows"] {
            let lab = lab();
            let run = shell(lab.path(), &format!("{variables} $0 {line}"));
            assert_eq!((run.code, run.out.as_str()), (2, ""), "{variables}");
            assert!(
                run.err.contains("4 processes") && run.err.contains("--independent"),
                "{}",
                run.err
            );
            assert_eq!(fs::read_dir(&lab).unwrap().count(), 1);
        }
    }
}

#[test]
fn independent_copies_can_be_asked_for() {
    for line in [
        "$0 explore m.rwn --json --independent",
        "$0 --independent explore m.rwn --json",
        "REWNET_INDEPENDENT=1 $0 explore m.rwn --json",
        "PMI_SIZE=4 $0 sweep m.rwn --json --independent",
    ] {
        let run = shell(lab().path(), &format!("{PLAIN_SRUN} {line}"));
        assert_eq!((run.code, &run.json()["states"]), (0, &4.into()), "{line}");
    }
    let run = shell(lab().path(), &format!("{PLAIN_SRUN} REWNET_INDEPENDENT=0 $0 explore m.rwn"));
    assert_eq!(run.code, 2);
}

#[test]
fn one_process_is_an_ordinary_run() {
    for variables in [
        "SLURM_STEP_NUM_TASKS=1 PMIX_RANK=0",
        "PMI_SIZE=1",
        // `mpirun -n 1` inside a step, a batch script, and the shell of `salloc`.
        "OMPI_COMM_WORLD_SIZE=1 SLURM_STEP_NUM_TASKS=4",
        "SLURM_NTASKS=4 SLURM_PROCID=0",
        "SLURM_STEP_NUM_TASKS=4 SLURM_STEP_ID=4294967290",
    ] {
        let run = shell(lab().path(), &format!("{variables} $0 explore m.rwn --symmetry --json"));
        assert_eq!((run.code, &run.json()["states"]), (0, &4.into()), "{variables}");
    }
}

/// Runs a job script. Its `srun` notes the command in `started`, and runs it once.
fn sbatch(lab: &TempDir, variables: &str, line: &str) -> (Run, String) {
    let srun = lab.path().join("srun");
    let mock = "while [ \"$1\" != rewnet ]; do shift; done; shift
        echo \"$*\" > started; exec \"$REWNET\" \"$@\"";
    fs::write(&srun, format!("#!/bin/sh\n{mock}\n")).unwrap();
    fs::set_permissions(&srun, fs::Permissions::from_mode(0o755)).unwrap();
    let scripts = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../scripts/slurm");
    let setting = format!("REWNET=$0 PATH=$PWD:$PATH SLURM_CPUS_PER_TASK=2 {variables}");
    let run = shell(lab.path(), &format!("{setting} bash '{}'/{line}", scripts.display()));
    (run, fs::read_to_string(lab.path().join("started")).unwrap().trim().to_owned())
}

fn assert_starts(lab: &TempDir, variables: &str, line: &str, expected: &str) {
    let (run, started) = sbatch(lab, variables, line);
    assert_eq!((run.code, started.as_str()), (0, expected), "{}", run.err);
}

#[test]
fn the_users_options_win_in_the_job_for_a_sweep() {
    let lab = lab();
    let usual = "sweep --output rows --threads 2 --timeout 180m m.rwn";
    assert_starts(&lab, "", "sweep.sh rows m.rwn", usual);
    for given in ["--threads 1 --timeout=1h --output other", "--threads=1 --timeout 1h -oother"] {
        let line = format!("sweep.sh rows m.rwn {given}");
        assert_starts(&lab, "", &line, &format!("sweep m.rwn {given}"));
    }
}

#[test]
fn the_users_options_win_in_the_job_for_a_cluster() {
    let lab = lab();
    let usual = "explore --checkpoint old --threads 2 --checkpoint-every 10m m.rwn";
    assert_starts(&lab, "", "mpi.sh old m.rwn", usual);
    assert_starts(&lab, "", "mpi.sh old m.rwn", &usual.replace("old", "old --resume old"));
    let given = "m.rwn --threads=1 --checkpoint-every 1h";
    let line = format!("mpi.sh unused {given} --checkpoint=new --resume old");
    for _ in 0..2 {
        assert_starts(&lab, "", &line, &format!("explore --checkpoint new --resume old {given}"));
    }
    // A job that was queued again must not start from the same place for ever.
    let requeued = format!("explore --checkpoint new --resume new {given}");
    assert_starts(&lab, "SLURM_RESTART_COUNT=1", &line, &requeued);
}
