#!/usr/bin/env bash
# Usage: tools/hosts/hosts.sh VERB FOLDER ...
#
# Several hosts on one machine, for trying what crosses a network. Each is a network namespace with
# its own name, /dev/shm and boot id. All see the same files, and they can reach only each other.
# The machine's own network, name and mounts stay as they are. Needs root and iproute2.
#
#   up FOLDER COUNT [MS]        make "head" and host1 to hostCOUNT, MS milliseconds apart each way
#   run FOLDER HOST COMMAND...  run a command there
#   mpirun FOLDER ARGUMENTS...  Open MPI's mpirun on head, over TCP; choose hosts with --host
#   cut FOLDER HOST             drop all its traffic, in silence
#   mend FOLDER HOST            undo that
#   memory FOLDER HOST KIB      have it report so much free memory
#   pids FOLDER HOST            list its processes
#   signal FOLDER HOST NAME     send a signal, such as KILL or STOP, to all its processes
#   down FOLDER                 end all their processes, and remove the hosts
set -euo pipefail
PATH=$PATH:/usr/sbin:/sbin
script=$(realpath "$0")
subnet=10.77.0

fail() {
  echo "hosts: $*" >&2
  exit 1
}

network_of() { readlink "/proc/$1/ns/net" 2>/dev/null; }

# A sleeping process keeps the namespaces of each host alive. A record that has outlived its keeper
# must not lead to another process, so the network has to be the one that was made.
keeper() {
  local pid network
  [[ -f $folder/$1/keeper ]] && read -r pid network <"$folder/$1/keeper" &&
    [[ -n $network && $(network_of "$pid") == "$network" && $network != "$(network_of 1)" ]] &&
    echo "$pid"
}

require_host() { keeper "$1" || fail "there is no host '$1' in $folder"; }

make_namespaces() {
  local pid outside
  outside=$(network_of $$)
  mkdir -p "$folder/$1"
  setsid unshare --net --uts --mount --propagation private sleep infinity &>/dev/null </dev/null &
  pid=$!
  # Only once it sleeps are its mounts private.
  until [[ $(cat "/proc/$pid/comm" 2>/dev/null) == sleep ]]; do
    kill -0 "$pid" 2>/dev/null || fail "the namespaces of $1 could not be made"
    sleep 0.01
  done
  [[ $(network_of "$pid") != "$outside" ]] || fail "this kernel keeps no networks apart"
  echo "$pid $(network_of "$pid")" >"$folder/$1/keeper"
}

inside() { (verb_run "$@"); }
on_switch() { inside switch ip "$@"; }

add_host() {
  local host=$1 address=$2 delay=$3
  make_namespaces "$host"
  mkdir "$folder/$host/shm"
  cat /proc/sys/kernel/random/uuid >"$folder/$host/boot_id"
  echo "$address $host" >>"$folder/hosts"
  if [[ $delay == 0 ]]; then
    on_switch link add name "$host" type veth peer name eth0 netns "$(require_host "$host")"
  else
    on_switch tuntap add dev "$host" mode tap
    inside "$host" ip tuntap add dev eth0 mode tap
  fi
  on_switch link set dev "$host" master lan up
  # shellcheck disable=SC2016
  inside "$host" sh -ec '
    hostname "${0##*/}"
    mount -n -t sysfs sysfs /sys
    mount -n --bind "$0/../hosts" /etc/hosts
    mount -n --bind "$0/shm" /dev/shm
    mount -n --bind "$0/boot_id" /proc/sys/kernel/random/boot_id
    ip link set lo up
    ip address add "$1/24" dev eth0
    ip link set eth0 up' "$folder/$host" "$address"
}

verb_up() {
  local count=${1-} delay=${2-0} number cables=()
  [[ $count =~ ^[1-9][0-9]?$ ]] || fail "the number of hosts is '$count'; give 1 to 99"
  [[ $delay =~ ^[0-9]+(\.[0-9]+)?$ ]] || fail "the delay is '$delay'; give milliseconds, such as 5"
  command -v ip >/dev/null || fail "ip is missing; install iproute2"
  ! keeper switch >/dev/null || fail "$folder has hosts already; take them down first"
  unshare --net --uts --mount true || fail "cannot make a network namespace; that needs root"
  verb_down
  trap verb_down EXIT
  make_namespaces switch
  echo "127.0.0.1 localhost" >"$folder/hosts"
  on_switch link add name lan type bridge
  on_switch link set dev lan up
  add_host head $subnet.100 "$delay"
  cables+=("head=$(keeper head)")
  for ((number = 1; number <= count; ++number)); do
    add_host "host$number" "$subnet.$number" "$delay"
    cables+=("host$number=$(keeper "host$number")")
  done
  if [[ $delay != 0 ]]; then
    inside switch /usr/bin/python3 "${script%/*}/delay_line.py" \
      "$delay" "${cables[@]}" 2>"$folder/delay_line.log" </dev/null >&2 ||
      fail "cannot delay the links: $(<"$folder/delay_line.log")"
  fi
  # mpirun calls this in the place of ssh.
  printf '#!/bin/sh\nhost=$%s\nshift\nexec %q run %q "$%s" sh -c "$*"\n' 1 "$script" "$folder" host \
    >"$folder/remote-shell"
  chmod +x "$folder/remote-shell"
  trap - EXIT
}

verb_run() {
  local pid
  pid=$(require_host "${1-}") || exit
  exec nsenter --target "$pid" --net --uts --mount env --chdir="$PWD" "${@:2}"
}

verb_mpirun() {
  verb_run head mpirun --allow-run-as-root --oversubscribe --bind-to none \
    --mca plm_rsh_agent "$folder/remote-shell" --mca plm_rsh_no_tree_spawn 1 --mca routed direct \
    --mca pml ob1 --mca btl tcp,self "$@"
}

verb_cut() { require_host "${1-}" >/dev/null && on_switch link set dev "$1" nomaster; }
verb_mend() { require_host "${1-}" >/dev/null && on_switch link set dev "$1" master lan; }

verb_memory() {
  require_host "${1-}" >/dev/null
  [[ ${2-} =~ ^[0-9]+$ ]] || fail "the memory is '${2-}'; give a number of KiB"
  echo "MemAvailable: $2 kB" >"$folder/$1/meminfo"
  inside "$1" mount -n --bind "$folder/$1/meminfo" /proc/meminfo
}

verb_pids() {
  local pid network
  pid=$(require_host "${1-}") && network=$(network_of "$pid") || exit
  # Processes end during the search. find takes brackets for a pattern.
  { find /proc/[0-9]*/ns/net -maxdepth 0 -lname "${network//[\[\]]/?}" 2>/dev/null || true; } |
    awk -F/ -v keeper="$pid" '$3 != keeper { print $3 }'
}

verb_signal() {
  local pids
  require_host "${1-}" >/dev/null
  kill -l "${2:-none}" &>/dev/null || fail "'${2-}' is no signal; give one such as KILL or STOP"
  # A process may fork while it is being killed.
  while mapfile -t pids < <(verb_pids "$1") && ((${#pids[@]})); do
    kill -s "$2" "${pids[@]}" 2>/dev/null || true
    [[ $2 == KILL ]] || break
    sleep 0.05
  done
}

verb_down() {
  local record host pid
  for record in "$folder"/*/keeper; do
    [[ -f $record ]] || continue
    host=$(basename "${record%/*}")
    if pid=$(keeper "$host"); then
      verb_signal "$host" KILL
      kill -KILL "$pid"
    fi
    rm -rf -- "${record%/*}"
  done
  [[ ! -e $folder/remote-shell ]] || rm -f -- "$folder"/{hosts,remote-shell,delay_line.log}
}

if (($# < 2)) || [[ $(type -t "verb_$1") != function ]]; then
  sed -n '2,/^set/s/^# \?//p' "$script" >&2
  exit 2
fi
folder=$(realpath -m -- "$2")
"verb_$1" "${@:3}"
