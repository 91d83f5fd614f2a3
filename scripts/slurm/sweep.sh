#!/usr/bin/env bash
# A sweep on one node, over as many allocations as it takes.
#
#     cargo install --path crates/rewnet
#     sbatch scripts/slurm/sweep.sh fms.csv models/fms.rwn -p M=10..300:10
#
# Your own options win over those that this script adds.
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
arguments=("$@")

# Whether the user gave an option that fits this pattern, which then wins over the script's.
is_given() {
    local word
    for word in "${arguments[@]}"; do
        [[ $word == -- ]] && break
        [[ $word =~ ^($1)(=|$) ]] && return 0
    done
    return 1
}

options=()
is_given '--output|-o.*' || options+=(--output "$output")
is_given --threads || options+=(--threads "$SLURM_CPUS_PER_TASK")
# Keep the timeout under the job's time: a run that fits in no allocation would be requeued for ever.
is_given --timeout || options+=(--timeout 180m)

status=0
srun --cpus-per-task="$SLURM_CPUS_PER_TASK" rewnet sweep "${options[@]}" "${arguments[@]}" ||
    status=$?

# SIGUSR1 came before the deadline. The next allocation skips the rows that are there.
if ((status == 130)); then
    scontrol requeue "$SLURM_JOB_ID"
fi
exit "$status"
