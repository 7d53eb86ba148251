#!/usr/bin/env bash
# A run with a Catalyst pipeline: sbatch --ntasks=64 insitu.sbatch [DECK] [OPTIONS]
# Each rank gets a virtual display, and --cpus-per-task threads to render with.
#SBATCH --job-name=metachron-insitu
#SBATCH --output=%x-%j.log
#SBATCH --mincpus=2
#SBATCH --mem-per-cpu=1G
#SBATCH --hint=nomultithread
#SBATCH --time=01:00:00

# SLURM runs a copy of this script, so we ask it where the original lies.
here=$(scontrol show job "$SLURM_JOB_ID" | sed -n 's|^ *Command=\(.*\)/[^/]*\.sbatch.*|\1|p' | head -n 1)
# shellcheck source=jobscripts/common.sh
source "${METACHRON_JOBSCRIPTS:-$here}/common.sh" || exit 2

# Otherwise the software renderer of every rank starts a thread for every core of the node.
export LP_NUM_THREADS=${SLURM_CPUS_PER_TASK:-1}

read_arguments insitu.toml "$@"
resolved=$(resolved_deck)
grep -qxF '[catalyst]' <<<"$resolved" || options+=(--set catalyst.script=catalyst/tubes.py)
simulate "$ranks"
