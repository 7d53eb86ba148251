# shellcheck shell=bash
# What the scripts in tools/ share. Source it.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
build=$root/build

# Prints those packages of the named groups in tools/packages.txt that are missing.
missing_packages() {
  # Away from Debian and its kin, CMake reports what is missing.
  command -v dpkg-query >/dev/null && command -v apt-get >/dev/null || return 0
  local group package packages
  for group in "$@"; do
    packages=$(sed -n "s/^$group: *//p" "$root/tools/packages.txt")
    for package in $packages; do
      [[ $(dpkg-query -W -f='${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || echo "$package"
    done
  done
}

install_packages() {
  local missing as_root=()
  mapfile -t missing < <(missing_packages "$@")
  ((${#missing[@]} > 0)) || return 0

  if ((EUID != 0)); then
    if ! command -v sudo >/dev/null; then
      echo "Packages are missing, and there is no sudo. As root, run: apt-get install ${missing[*]}" >&2
      return 1
    fi
    as_root=(sudo)
  fi
  echo "Installing with ${as_root[*]:+sudo }apt-get: ${missing[*]}" >&2
  "${as_root[@]}" apt-get update -qq >&2
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -q --no-install-recommends "${missing[@]}" >&2
  reconsider_libraries
}

# Makes the next build look again for the optional libraries that it did not find.
reconsider_libraries() {
  touch --no-create "$build/CMakeCache.txt"
}

# Configures build/ with the given options, unless it already has them.
configure() {
  local option current=true generator=()
  [[ -f $build/build.ninja || -f $build/Makefile ]] || current=false
  for option in "$@"; do
    option=${option#-D}
    grep -qsx "${option%%=*}:[A-Z]*=${option#*=}" "$build/CMakeCache.txt" || current=false
  done
  if $current; then return 0; fi
  if [[ ! -f $build/CMakeCache.txt ]] && command -v ninja >/dev/null; then generator=(-G Ninja); fi
  cmake -S "$root" -B "$build" "${generator[@]}" --log-level=WARNING "$@" >&2
}

compile() {
  cmake --build "$build" --parallel "$(nproc)" --target "$@" >&2
}

# Lets Open MPI run as root and with more ranks than cores, and leaves error messages to the program.
# From release 5 on, its launcher reads the names that begin with PRTE.
relax_mpi() {
  export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
  export OMPI_MCA_rmaps_base_oversubscribe=1 OMPI_MCA_orte_execute_quiet=1
  export PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe PRTE_MCA_prte_execute_quiet=1
}

# For tests: also keeps Open MPI on shared memory, with ranks that give way when cores are short.
confine_mpi() {
  relax_mpi
  export OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader OMPI_MCA_ess_singleton_isolated=1
  export OMPI_MCA_hwloc_base_binding_policy=none OMPI_MCA_mpi_yield_when_idle=1
  export PRTE_MCA_hwloc_default_binding_policy=none
}

fail() {
  echo "FAILED: $*" >&2
  exit 1
}

# check WHAT COMMAND... ends the script with the command's output if the command fails.
checks=0
check() {
  local what=$1 said
  shift
  said=$("$@" 2>&1) || fail "$what"$'\n'"$said"
  echo "ok  $what"
  checks=$((checks + 1))
}

report_checks() {
  echo "$checks passed, 0 failed"
}
