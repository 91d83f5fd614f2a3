#!/usr/bin/env bash
# One state space over several nodes, with a rank on each, over as many allocations as it takes.
#
#     cargo install --path crates/rewnet --features mpi
#     SLURM_MPI_TYPE=pmix sbatch scripts/slurm/mpi.sh fms.checkpoint models/fms.rwn -p M=1000
#
# Every node must see the model and the checkpoint. SIGUSR1 comes ten minutes before the deadline:
# allow more if a checkpoint takes longer to write. Keep to that signal, since launchers follow
# SIGINT and SIGTERM with a kill. Your own options win over those that this script adds.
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

# These two options are taken out, since each allocation must go on from the one before.
arguments=() resume=
while (($#)); do
    case $1 in
    --checkpoint) checkpoint=${2:?--checkpoint needs a file} && shift ;;
    --checkpoint=*) checkpoint=${1#*=} ;;
    --resume) resume=${2:?--resume needs a file} && shift ;;
    --resume=*) resume=${1#*=} ;;
    --) arguments+=("$@") && break ;;
    *) arguments+=("$1") ;;
    esac
    shift
done
if [[ -s $checkpoint && (-z $resume || ${SLURM_RESTART_COUNT:-0} -gt 0) ]]; then
    resume=$checkpoint
fi

# Whether the user gave this option, which then wins over the script's.
is_given() {
    local word
    for word in "${arguments[@]}"; do
        [[ $word == -- ]] && break
        [[ $word == "$1" || $word == "$1"=* ]] && return 0
    done
    return 1
}

options=(--checkpoint "$checkpoint")
[[ -z $resume ]] || options+=(--resume "$resume")
is_given --threads || options+=(--threads "$SLURM_CPUS_PER_TASK")
is_given --checkpoint-every || options+=(--checkpoint-every 10m)

# By default srun has no MPI plugin, and rewnet then refuses to run. `srun --mpi=list` shows the
# choices: submit with, say, SLURM_MPI_TYPE=pmix in the environment.
status=0
srun --kill-on-bad-exit --cpus-per-task="$SLURM_CPUS_PER_TASK" \
    rewnet explore "${options[@]}" "${arguments[@]}" || status=$?

# The signal ended the run, which left a checkpoint for the next allocation.
if ((status == 130)); then
    scontrol requeue "$SLURM_JOB_ID"
fi
exit "$status"
