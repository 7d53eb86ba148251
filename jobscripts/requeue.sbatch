#!/usr/bin/env bash
# A run longer than the time limit: sbatch --ntasks=64 requeue.sbatch [DECK] [OPTIONS]
# It writes a checkpoint before its time is up, and puts itself back in the queue until it is done.
#SBATCH --job-name=metachron-requeue
#SBATCH --output=%x-%j.log
#SBATCH --open-mode=append
#SBATCH --mincpus=2
#SBATCH --hint=nomultithread
#SBATCH --time=04:00:00
#SBATCH --requeue
#SBATCH --signal=B:USR1@120

# SLURM runs a copy of this script, so we ask it where the original lies.
here=$(scontrol show job "$SLURM_JOB_ID" | sed -n 's|^ *Command=\(.*\)/[^/]*\.sbatch.*|\1|p' | head -n 1)
# shellcheck source=jobscripts/common.sh
source "${METACHRON_JOBSCRIPTS:-$here}/common.sh" || exit 2

read_arguments carpet.toml "$@"
status=0
simulate "$ranks" --restart || status=$?
((status == 75)) || exit "$status"

if ((${SLURM_RESTART_COUNT:-0} >= most_requeues)); then
  echo "job: not done after $most_requeues requeues. Submit it again to go on." >&2
  exit 75
fi
echo "job: back to the queue"
scontrol requeue "$SLURM_JOB_ID"
