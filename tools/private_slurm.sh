# shellcheck shell=bash
# A SLURM of one node on loopback, with its own munge key, that touches nothing of the system's. Source it
# after lib.sh.

daemons=()

# Debian starts and enables a daemon when it installs one. Here the packages are wanted only for their programs.
install_slurm() {
  local policy=/usr/sbin/policy-rc.d package new=() as_root=()
  [[ -n $(missing_packages slurm) ]] || return 0
  ((EUID == 0)) || as_root=(sudo)
  for package in $(missing_packages slurm); do
    case $package in munge | slurmctld | slurmd) new+=("$package") ;; esac
  done
  (
    if [[ -e $policy || -L $policy ]]; then
      "${as_root[@]}" mv "$policy" "$policy.before-metachron"
      trap '"${as_root[@]}" mv "$policy.before-metachron" "$policy"' EXIT
    else
      trap '"${as_root[@]}" rm -f "$policy"' EXIT
    fi
    printf '#!/bin/sh\nexit 101\n' | "${as_root[@]}" install -m 755 /dev/stdin "$policy"
    install_packages slurm
  )
  for package in "${new[@]}"; do
    "${as_root[@]}" update-rc.d "$package" disable >&2
  done
}

# await WHAT COMMAND... repeats the command until it succeeds. The limit only keeps a fault from hanging.
await() {
  local what=$1 limit=$((SECONDS + 600)) daemon
  shift
  until "$@"; do
    for daemon in "${daemons[@]}"; do
      kill -0 "$daemon" 2>/dev/null || fail "a daemon ended while we waited for $what"
    done
    ((SECONDS < limit)) || fail "gave up waiting for $what"
    sleep 0.2
  done
}

node_is_idle() { [[ $(sinfo --noheader --format=%T 2>/dev/null) == idle ]]; }

# start_slurm DIRECTORY, whose path must be short enough for a socket.
start_slurm() {
  local state=$1 host ports variable
  host=$(hostname -s)
  # Whatever points at a real cluster must not reach these commands.
  for variable in "${!SLURM_@}" "${!SBATCH_@}" "${!SQUEUE_@}" "${!SCANCEL_@}" "${!SINFO_@}"; do
    unset "$variable"
  done
  export SLURM_CONF=$state/slurm.conf PATH=$PATH:/usr/sbin
  mkdir -m 700 "$state" "$state/controller" "$state/spool"
  read -ra ports < <(/usr/bin/python3 -c 'import socket
held = [socket.create_server(("127.0.0.1", 0)) for _ in range(2)]
print(*(s.getsockname()[1] for s in held))')

  cat >"$SLURM_CONF" <<END
ClusterName=private
SlurmctldHost=$host(127.0.0.1)
SlurmctldPort=${ports[0]}
SlurmdPort=${ports[1]}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=$(id -un)
SlurmdUser=$(id -un)
AuthType=auth/munge
AuthInfo=socket=$state/munge.socket
StateSaveLocation=$state/controller
SlurmdSpoolDir=$state/spool
SlurmctldPidFile=$state/slurmctld.pid
SlurmdPidFile=$state/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_Core
SchedulerParameters=sched_interval=1,batch_sched_delay=0
SlurmdParameters=config_overrides
MailProg=/bin/true
MinJobAge=3600
MessageTimeout=60
KillWait=5
ReturnToService=2
NodeName=$host NodeAddr=127.0.0.1 Sockets=1 CoresPerSocket=2 ThreadsPerCore=2 RealMemory=4096
PartitionName=all Nodes=ALL Default=YES State=UP
END

  (umask 077 && head -c 128 /dev/urandom >"$state/munge.key")
  # --force, since munged otherwise insists that every user can reach its socket.
  munged --foreground --force --key-file="$state/munge.key" --socket="$state/munge.socket" \
    --pid-file="$state/munged.pid" --seed-file="$state/munge.seed" &>"$state/munged.log" &
  daemons+=($!)
  await munged test -S "$state/munge.socket"
  slurmctld -D &>"$state/slurmctld.log" &
  daemons+=($!)
  slurmd -D &>"$state/slurmd.log" &
  daemons+=($!)
  await "the node" node_is_idle
}

# Jobs first, since their step daemons would outlive slurmd. Then the daemons, the last started first.
stop_slurm() {
  local i tries
  if ((${#daemons[@]} == 3)) && kill -0 "${daemons[1]}" 2>/dev/null; then
    scancel --partition=all || true
    for ((tries = 0; tries < 100; ++tries)); do
      [[ -n $(squeue --noheader 2>/dev/null) ]] || break
      sleep 0.2
    done
  fi
  for ((i = ${#daemons[@]} - 1; i >= 0; --i)); do
    kill "${daemons[i]}" 2>/dev/null || true
    for ((tries = 0; tries < 100; ++tries)); do
      kill -0 "${daemons[i]}" 2>/dev/null || break
      sleep 0.1
    done
    if ((tries == 100)); then kill -KILL "${daemons[i]}" 2>/dev/null || true; fi
    wait "${daemons[i]}" 2>/dev/null || true
  done
  daemons=()
}
