#!/usr/bin/env bash
# One state space over several nodes, with a rank on each, over as many allocations as it takes.
#
#     cargo install --path crates/rewnet --features mpi
#     sbatch scripts/slurm/mpi.sh fms.checkpoint models/fms.rwn -p M=1000
#
# Every node must see the model and the checkpoint. SIGUSR1 comes ten minutes before the deadline:
# allow more if a checkpoint takes longer to write.
#
#SBATCH --job-name=rewnet-mpi
#SBATCH --nodes=4
#SBATCH --ntasks-per-node=1
#SBATCH --cpus-per-task=32
#SBATCH --mem=0
#SBATCH --time=12:00:00
#SBATCH --signal=USR1@600
#SBATCH --requeue
#SBATCH --open-mode=append
set -euo pipefail

checkpoint=${1:?usage: sbatch mpi.sh CHECKPOINT MODEL [OPTION...]}
shift

options=(--threads "$SLURM_CPUS_PER_TASK" --checkpoint "$checkpoint" --checkpoint-every 10m)
if [[ -e $checkpoint ]]; then
    options+=(--resume "$checkpoint")
fi

# Add `--mpi=pmix` if that is not your site's default. `srun --mpi=list` shows the choices.
status=0
srun --kill-on-bad-exit --cpus-per-task="$SLURM_CPUS_PER_TASK" \
    rewnet explore "$@" "${options[@]}" || status=$?

# The signal ended the run, which left a checkpoint for the next allocation.
if ((status == 130)); then
    scontrol requeue "$SLURM_JOB_ID"
fi
exit "$status"
