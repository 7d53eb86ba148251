#!/usr/bin/env bash
# on_one_core.sh FOLDER COMMAND... runs a test on a core that no other test has, or anywhere if none is free.
# Ranks that wait for each other crawl when another program shares their cores, but take turns quickly on one.
# FOLDER holds a lock for each core.
set -euo pipefail
locks=$1
shift
if command -v flock taskset >/dev/null && mkdir -p "$locks"; then
  IFS=, read -ra ranges < <(taskset -pc $$ | sed 's/.*: //')
  for range in "${ranges[@]}"; do
    for core in $(seq "${range%-*}" "${range#*-}"); do
      exec {lock}>"$locks/core_$core"
      if flock -n "$lock"; then
        # Daemons that the test leaves behind must not keep the lock.
        taskset -c "$core" "$@" {lock}>&-
        exit
      fi
      exec {lock}>&-
    done
  done
fi
exec "$@"
