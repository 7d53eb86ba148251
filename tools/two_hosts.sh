# shellcheck shell=bash
# Two hosts on this machine: network namespaces with a cable between them and no other, each with its own name and
# shared memory. They share the file system, as a cluster's nodes do. Source it after lib.sh.

spaces=("metachron-$$-1" "metachron-$$-2")
# From the range that is kept for examples.
addresses=(192.0.2.1 192.0.2.2)

start_hosts() {
  local i
  ((EUID == 0)) || fail "making network namespaces needs root."
  ip netns add "${spaces[0]}"
  ip netns add "${spaces[1]}"
  ip link add cable netns "${spaces[0]}" type veth peer name cable netns "${spaces[1]}"
  for i in 0 1; do
    ip -n "${spaces[i]}" address add "${addresses[i]}/24" dev cable
    ip -n "${spaces[i]}" link set cable up
    ip -n "${spaces[i]}" link set lo up
  done
  # In the place of ssh: enter ADDRESS COMMAND...
  install /dev/stdin enter <<END
#!/bin/sh
number=\${1##*.}
shift
exec ip netns exec metachron-$$-\$number unshare --uts --ipc sh -c \\
  "hostname host\$number && mount -t tmpfs none /dev/shm && exec \$*"
END
}

stop_hosts() {
  local space
  for space in "${spaces[@]}"; do
    ip netns pids "$space" 2>/dev/null | xargs -r kill -KILL || true
    ip netns delete "$space" 2>/dev/null || true
  done
}

# on_both COMMAND... runs one rank on each. The limit only keeps a fault from hanging.
on_both() {
  OMPI_MCA_btl=self,tcp timeout 600 ./enter "${addresses[0]}" "$(printf '%q ' mpirun --mca plm_rsh_agent "$PWD/enter" \
    --mca btl_tcp_if_include cable --mca oob_tcp_if_include cable --host "${addresses[0]},${addresses[1]}" -n 2 "$@")"
}

bytes_between_hosts() { ip netns exec "${spaces[1]}" cat /sys/class/net/cable/statistics/rx_bytes; }

ranks_in() {
  local pid
  for pid in $(ip netns pids "$1"); do
    [[ $(cat "/proc/$pid/comm" 2>/dev/null) != metachron ]] || echo "$pid"
  done
}

kill_rank_on_second_host() { kill -KILL "$(ranks_in "${spaces[1]}")"; }

hosts_are_idle() { [[ -z $(ranks_in "${spaces[0]}" && ranks_in "${spaces[1]}") ]]; }
