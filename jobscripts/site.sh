# shellcheck shell=bash disable=SC2034
# Everything that differs between clusters. Every job script reads it.
# Edit it here, or put your own lines in ~/.config/metachron/site.sh, which is read last.

# sbatch reads these two, so they count if you source this file before you submit.
# export SBATCH_ACCOUNT=my-project
# export SBATCH_PARTITION=compute

# Runs at the start of a job.
load_modules() {
  : # module load gcc openmpi petsc hdf5 paraview
}

# Starts the ranks, and is followed by -n RANKS. Or: launcher=(srun --mpi=pmix)
launcher=(mpirun)

# Empty for the program of the checkout or installation that holds these scripts, or else the one on PATH.
program=

# The interpreter for the scaling plot, with matplotlib.
python=/usr/bin/python3

# requeue.sbatch gives up after this many turns.
most_requeues=100

own_settings=${METACHRON_SITE:-${XDG_CONFIG_HOME:-${HOME:-}/.config}/metachron/site.sh}
if [[ -n ${METACHRON_SITE:-} || -f $own_settings ]]; then
  # shellcheck source=/dev/null
  source "$own_settings"
fi
