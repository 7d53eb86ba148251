# shellcheck shell=bash
# What the job scripts share. Nothing here depends on the site.

jobscripts=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd -P)
# shellcheck source=jobscripts/site.sh
source "$jobscripts/site.sh"
# The module systems' functions do not expect strict settings.
load_modules
set -euo pipefail

fail() {
  echo "job: error: $*" >&2
  exit 2
}

# A checkout and PREFIX/share/metachron both hold input/, jobscripts/ and tools/.
home=$(dirname "$jobscripts")
if [[ -z $program ]]; then
  if [[ -f $home/CMakeLists.txt ]]; then
    program=$home/build/metachron
  elif [[ -x $home/../../bin/metachron ]]; then
    program=$home/../../bin/metachron
  else
    program=metachron
  fi
fi
if ! command -v "$program" >/dev/null; then
  fail "there is no $program. Build it with tools/build, or set program in $jobscripts/site.sh."
fi
# A copy of the scripts alone borrows the rest from the program's installation.
if [[ ! -x $home/tools/with_display ]]; then
  home=$(dirname "$(realpath "$(command -v "$program")")")
  if [[ -d $home/../share/metachron ]]; then home+=/../share/metachron; else home+=/..; fi
fi

# The scripts set no --ntasks, which would win over --ntasks-per-node. Some releases of SLURM then give only the
# nodes' shares, as in 64(x3),32.
count_tasks() {
  local share total=0 shares=${SLURM_TASKS_PER_NODE:-1}
  for share in ${shares//,/ }; do
    [[ $share =~ ^([0-9]+)(\(x([0-9]+)\))?$ ]] || fail "cannot read SLURM_TASKS_PER_NODE=$shares. Give --ntasks."
    total=$((total + BASH_REMATCH[1] * ${BASH_REMATCH[3]:-1}))
  done
  echo "$total"
}
ranks=${SLURM_NTASKS:-$(count_tasks)}
# The srun of SLURM 22.05 to 23.02 does not inherit this from sbatch.
[[ -z ${SLURM_CPUS_PER_TASK:-} ]] || export SRUN_CPUS_PER_TASK=$SLURM_CPUS_PER_TASK
# The display of the terminal that submitted the job is out of a node's reach.
unset DISPLAY

# read_arguments DEFAULT_DECK [DECK] [WORDS] [OPTIONS] [-- PETSC_OPTIONS]
# Sets deck, words, options, petsc, and from the options that the scripts act on, output and wall_time.
read_arguments() {
  deck=$home/input/$1 words=() options=() output="" wall_time=""
  shift
  if (($# > 0)) && [[ $1 != --* ]]; then
    deck=$1
    shift
  fi
  while (($# > 0)) && [[ $1 != --* ]]; do
    words+=("$1")
    shift
  done
  while (($# > 0)) && [[ $1 != -- ]]; do
    case $1 in
      --output=*) output=${1#*=} ;;
      --wall-time=*) wall_time=${1#*=} ;;
      --output) output=${2:?--output needs a directory} && shift ;;
      --wall-time) wall_time=${2:?--wall-time needs a time} && shift ;;
      *) options+=("$1") ;;
    esac
    shift
  done
  petsc=("$@")
}

# Prints the deck as the options change it, or says what is wrong with it.
resolved_deck() {
  "${launcher[@]}" -n 1 "$program" check "$deck" "${words[@]}" "${options[@]}" "$@"
}

# simulate RANKS [OPTIONS] returns the program's exit code. The run stops with a checkpoint before the job's
# time is up, or when the batch shell gets SIGUSR1.
simulate() {
  local count=$1 resolved display=() left=$wall_time child="" asked=false status=0
  shift
  trap 'asked=true; [[ -z $child ]] || kill -USR1 "$child" 2>/dev/null || true' USR1
  resolved=$(resolved_deck "$@") || return
  if grep -qxF '[catalyst]' <<<"$resolved"; then display=("$home/tools/with_display"); fi

  [[ -n $left ]] || left=$(squeue --noheader --format='%A %L' --jobs="$SLURM_JOB_ID" |
    sed -n "s/^$SLURM_JOB_ID \([-0-9:]*[1-9][-0-9:]*\)$/\1/p") || true
  if $asked; then return 75; fi

  local command=("${launcher[@]}" -n "$count" "${display[@]}" "$program" run "$deck" "${options[@]}" "$@"
    ${output:+--output "$output"} ${left:+--wall-time "$left"} "${petsc[@]}")
  echo "job:$(printf ' %q' "${command[@]}")"
  # A shell runs no trap while it waits for a command in the foreground.
  "${command[@]}" &
  child=$!
  while kill -0 "$child" 2>/dev/null; do wait "$child" || true; done
  wait "$child" || status=$?
  trap '' USR1
  # The signal ends a launcher that is still starting. The last checkpoint then stands.
  if $asked && ((status == 128 + $(kill -l USR1))); then status=75; fi
  return "$status"
}

# scale strong|weak runs on 1, 2, 4, ... of the job's ranks, and draws the result.
scale() {
  local kind=$1 base=${output:-output/$1-$SLURM_JOB_ID} count resolved lattice size=() runs=()
  # Only the first and last frames, and no pipeline: the plot is about stepping.
  options+=(--set output.interval=1e300 --set catalyst.script=)
  if [[ $kind == weak ]]; then
    resolved=$(resolved_deck)
    read -ra lattice < <(sed -n '/^\[carpet\]/,/^$/s/^count = \[\(.*\), \(.*\)\]$/\1 \2/p' <<<"$resolved") ||
      fail "weak scaling multiplies carpet.count, but $deck takes its roots from a table."
  fi
  for ((count = 1; ; count = 2 * count < ranks ? 2 * count : ranks)); do
    if [[ $kind == weak ]]; then size=(--set "carpet.count=[${lattice[0]}, $((lattice[1] * count))]"); fi
    output=$base/ranks-$count
    simulate "$count" "${size[@]}"
    runs+=("$output")
    ((count < ranks)) || break
  done
  "$python" "$home/tools/plot_scaling" "$kind" "$base" "${runs[@]}"
}
