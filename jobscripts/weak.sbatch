#!/usr/bin/env bash
# Weak scaling, the deck's carpet for each of 1, 2, 4, ... ranks: sbatch --ntasks=64 weak.sbatch [DECK] [OPTIONS]
# It ends with scaling.png and scaling.csv in the directory of --output, or in output/weak-JOB.
#SBATCH --job-name=metachron-weak
#SBATCH --output=%x-%j.log
#SBATCH --mincpus=2
#SBATCH --exclusive
#SBATCH --hint=nomultithread
#SBATCH --time=01:00:00

# SLURM runs a copy of this script, so we ask it where the original lies.
here=$(scontrol show job "$SLURM_JOB_ID" | sed -n 's|^ *Command=\(.*\)/[^/]*\.sbatch.*|\1|p' | head -n 1)
# shellcheck source=jobscripts/common.sh
source "${METACHRON_JOBSCRIPTS:-$here}/common.sh" || exit 2

read_arguments carpet.toml "$@"
scale weak
