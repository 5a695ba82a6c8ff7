#!/usr/bin/env bash
# Usage: tools/slurm/local-cluster.sh start FOLDER [NODES [MS]] | stop FOLDER | boot FOLDER NODE
#
# A private SLURM, for trying job scripts. All its files stay in FOLDER, and it runs as whoever
# starts it. Clients reach it after `export SLURM_CONF=FOLDER/slurm.conf`. Needs the Debian packages
# slurmctld, slurmd, slurm-client and munge.
#
# It has one node, on loopback, whose CPUs the variable POTTSNUC_NODE may describe as slurm.conf does.
# With NODES it has that many hosts of tools/hosts/hosts.sh, which
# needs root; clients then run on the host "head", and `boot` brings back a node that was killed.
set -euo pipefail
PATH=$PATH:/usr/sbin
hosts=$(dirname "$(realpath "$0")")/../hosts/hosts.sh

fail() {
  echo "local-cluster: $*" >&2
  exit 1
}

# Repeats a command until it succeeds, for at most SECONDS.
wait_for() {
  local deadline=$((SECONDS + $1))
  until "${@:2}"; do
    ((SECONDS < deadline)) || return 1
    sleep 0.1
  done
}

# Prints the first of two free ports, below the range that the kernel hands out.
free_ports() {
  local port
  while port=$((20000 + RANDOM % 10000)); do
    grep -qsE "$(printf ':(%04X|%04X) ' $port $((port + 1)))" /proc/net/tcp{,6} || break
  done
  echo "$port"
}

has_hosts() { [[ -d $folder/head ]]; }

# on HOST COMMAND...: becomes the command.
on() {
  if has_hosts; then exec "$hosts" run "$folder" "$@"; fi
  exec "${@:2}"
}

describe_machines() {
  local host
  if has_hosts; then
    echo "SlurmctldHost=head"
    echo "NodeName=host[1-$1] CPUs=2"
    echo "SlurmdTimeout=15"
  else
    host=$(hostname -s)
    echo "SlurmctldHost=$host(127.0.0.1)"
    echo "NodeName=$host NodeAddr=127.0.0.1 ${POTTSNUC_NODE:-CPUs=8}"
    echo "CommunicationParameters=NoCtldInAddrAny,NoInAddrAny"
  fi
}

write_configuration() {
  local port user
  port=$(free_ports) user=$(id -un)
  # Left to choose version 2, slurmd would make a cgroup for itself. Version 1 lies unused.
  echo CgroupPlugin=cgroup/v1 >"$folder/cgroup.conf"
  cat >"$SLURM_CONF" <<END
ClusterName=pottsnuc
SlurmUser=$user
SlurmdUser=$user
SlurmctldPort=$port
SlurmdPort=$((port + 1))
AuthType=auth/munge
AuthInfo=socket=$folder/munge.socket

StateSaveLocation=$folder/state
SlurmdSpoolDir=$folder/spool/%n
TmpFS=$folder/spool/%n
SlurmctldPidFile=$folder/slurmctld.pid
SlurmdPidFile=$folder/slurmd-%n.pid
MailProg=/bin/true

# Nothing here needs cgroups, which containers and plain users lack.
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
JobAcctGatherType=jobacct_gather/none
MpiDefault=none

SelectType=select/cons_tres
SelectTypeParameters=CR_Core
SchedulerParameters=sched_interval=1,batch_sched_delay=0
KillWait=5
ReturnToService=2

# A node claims its CPUs on any machine. Jobs in "urgent" pre-empt those in "normal".
SlurmdParameters=config_overrides
$(describe_machines "$1")
PreemptType=preempt/partition_prio
PreemptMode=REQUEUE
PartitionName=normal Nodes=ALL PriorityTier=1 Default=YES
PartitionName=urgent Nodes=ALL PriorityTier=2
END
}

# A process's start time tells it from a later one with the same number. Zombies have none.
start_time() {
  sed -nE 's/.*\) [^Z] ([^ ]+ ){18}([0-9]+) .*/\2/p' "/proc/$1/stat" 2>/dev/null
}

# launch NAME HOST COMMAND...
launch() {
  on "${@:2}" </dev/null >>"$folder/$1.log" 2>&1 &
  echo "$! $(start_time $!)" >"$folder/$1.process"
}

is_running() {
  local pid started
  [[ -f $folder/$1.process ]] && read -r pid started <"$folder/$1.process" &&
    [[ -n $started && $(start_time "$pid") == "$started" ]]
}

has_ended() { ! is_running "$1"; }
has_no_jobs() { [[ -z $(on head squeue --noheader 2>/dev/null) ]]; }
all_are_idle() { [[ $(on head sinfo -h --partition normal --format %T 2>/dev/null) == idle ]]; }

boot() {
  has_ended "slurmd-$1" || fail "$1 is already running"
  launch "slurmd-$1" "$1" slurmd -D -c -b
}

stop() {
  local daemon pid
  if has_hosts; then
    "$hosts" down "$folder"
  elif is_running slurmctld; then
    scancel --quiet --user "$(id -un)" || true
    wait_for 30 has_no_jobs || echo "local-cluster: some jobs have not ended" >&2
  fi
  for daemon in slurmd slurmctld munged; do
    if is_running $daemon; then
      read -r pid _ <"$folder/$daemon.process"
      kill "$pid"
      wait_for 10 has_ended $daemon || kill -KILL "$pid"
    fi
    rm -f "$folder/$daemon.process"
  done
}

abandon() {
  tail -n 5 "$folder"/*.log >&2
  stop
  fail "$*; the logs are in $folder"
}

start() {
  local program number
  for program in mungekey munged slurmctld slurmd sbatch; do
    command -v $program >/dev/null ||
      fail "$program is missing; install slurmctld, slurmd, slurm-client and munge"
  done
  [[ $folder =~ ^[[:alnum:]/._-]{1,70}$ ]] ||
    fail "SLURM's sockets need a path of at most 70 plain characters, not '$folder'"
  has_ended slurmctld || fail "a cluster is already running in $folder"
  stop
  mkdir -p "$folder"/{state,spool}
  (($# == 0)) || "$hosts" up "$folder" "$@"
  write_configuration "${1-}"

  [[ -f $folder/munge.key ]] || mungekey --create --keyfile "$folder/munge.key"
  rm -f "$folder/munge.socket"
  # --force accepts a folder that others cannot enter.
  launch munged head munged --foreground --force --key-file "$folder/munge.key" \
    --socket "$folder/munge.socket" --pid-file "$folder/munged.pid" --seed-file "$folder/munge.seed"
  wait_for 20 test -S "$folder/munge.socket" || abandon "munged did not start"
  launch slurmctld head slurmctld -D -c
  has_hosts || launch slurmd head slurmd -D -c
  for ((number = 1; number <= ${1-0}; ++number)); do boot "host$number"; done
  wait_for 40 all_are_idle || abandon "the nodes did not come up"
  echo "export SLURM_CONF=$SLURM_CONF"
}

[[ "${1-} $#" =~ ^(start\ [234]|stop\ 2|boot\ 3)$ ]] ||
  fail "usage: $0 start FOLDER [NODES [MS]] | stop FOLDER | boot FOLDER NODE"
folder=$(realpath -m -- "$2")
export SLURM_CONF=$folder/slurm.conf
"$1" "${@:3}"
