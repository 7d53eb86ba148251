#!/usr/bin/env bash
# One run: sbatch --ntasks=64 run.sbatch [DECK] [OPTIONS]
#SBATCH --job-name=metachron
#SBATCH --output=%x-%j.log
#SBATCH --mincpus=2
#SBATCH --hint=nomultithread
#SBATCH --time=01:00:00

# SLURM runs a copy of this script, so we ask it where the original lies.
here=$(scontrol show job "$SLURM_JOB_ID" | sed -n 's|^ *Command=\(.*\)/[^/]*\.sbatch.*|\1|p' | head -n 1)
# shellcheck source=jobscripts/common.sh
source "${METACHRON_JOBSCRIPTS:-$here}/common.sh" || exit 2

read_arguments carpet.toml "$@"
simulate "$ranks"
