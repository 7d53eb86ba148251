#!/usr/bin/env bash
# One run for each value of a key: sbatch --array=0-2 sweep.sbatch DECK KEY VALUE0 VALUE1 VALUE2 [OPTIONS]
# Task N writes to DIR/N, where DIR is that of --output, or output/sweep-JOB.
#SBATCH --job-name=metachron-sweep
#SBATCH --output=%x-%A-%a.log
#SBATCH --array=0-3
#SBATCH --hint=nomultithread
#SBATCH --time=01:00:00

# SLURM runs a copy of this script, so we ask it where the original lies.
here=$(scontrol show job "$SLURM_JOB_ID" | sed -n 's|^ *Command=\(.*\)/[^/]*\.sbatch.*|\1|p' | head -n 1)
# shellcheck source=jobscripts/common.sh
source "${METACHRON_JOBSCRIPTS:-$here}/common.sh" || exit 2

read_arguments carpet.toml "$@"
((${#words[@]} > 0)) || words=(beat.frequency 5 10 15 20)
key=${words[0]} values=("${words[@]:1}") task=$SLURM_ARRAY_TASK_ID
words=()

advice="The sweep has ${#values[@]} values, which --array=0-$((${#values[@]} - 1)) covers."
((task < ${#values[@]})) || fail "there is no value for task $task. $advice"
((SLURM_ARRAY_TASK_COUNT >= ${#values[@]})) || echo "job: warning: some values are left out. $advice" >&2

echo "job: $key = ${values[task]}"
output=${output:-output/sweep-$SLURM_ARRAY_JOB_ID}/$task
simulate "$ranks" --set "$key=${values[task]}"
