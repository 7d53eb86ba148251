#!/usr/bin/env bash
# Strong scaling, one carpet on 1, 2, 4, ... ranks: sbatch --ntasks=64 strong.sbatch [DECK] [OPTIONS]
# It ends with scaling.png and scaling.csv in the directory of --output, or in output/strong-JOB.
#SBATCH --job-name=metachron-strong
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
scale strong
