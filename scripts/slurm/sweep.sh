#!/usr/bin/env bash
# A sweep on one node, over as many allocations as it takes.
#
#     cargo install --path crates/rewnet
#     sbatch scripts/slurm/sweep.sh fms.csv models/fms.rwn -p M=10..300:10
#
#SBATCH --job-name=rewnet-sweep
#SBATCH --ntasks=1
#SBATCH --cpus-per-task=16
#SBATCH --mem=32G
#SBATCH --time=04:00:00
#SBATCH --signal=USR1@120
#SBATCH --requeue
#SBATCH --open-mode=append
set -euo pipefail

output=${1:?usage: sbatch sweep.sh OUTPUT MODEL... [OPTION...]}
shift

# Keep the timeout under the job's time: a run that fits in no allocation would be requeued for ever.
status=0
srun --cpus-per-task="$SLURM_CPUS_PER_TASK" \
    rewnet sweep "$@" --output "$output" --threads "$SLURM_CPUS_PER_TASK" --timeout 180m ||
    status=$?

# SIGUSR1 came before the deadline. The next allocation skips the rows that are there.
if ((status == 130)); then
    scontrol requeue "$SLURM_JOB_ID"
fi
exit "$status"
