#!/usr/bin/env bash
# Usage: tools/slurm/local-cluster.sh start|stop FOLDER
#
# A private one-node SLURM on loopback, for trying job scripts. All its files stay in FOLDER, and
# it runs as whoever starts it. Clients reach it after `export SLURM_CONF=FOLDER/slurm.conf`.
# Needs the Debian packages slurmctld, slurmd, slurm-client and munge.
set -euo pipefail
PATH=$PATH:/usr/sbin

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

write_configuration() {
  local port host user
  port=$(free_ports) host=$(hostname -s) user=$(id -un)
  cat >"$SLURM_CONF" <<END
ClusterName=pottsnuc
SlurmUser=$user
SlurmdUser=$user
SlurmctldHost=$host(127.0.0.1)
SlurmctldPort=$port
SlurmdPort=$((port + 1))
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
AuthType=auth/munge
AuthInfo=socket=$folder/munge.socket

StateSaveLocation=$folder/state
SlurmdSpoolDir=$folder/spool
SlurmctldPidFile=$folder/slurmctld.pid
SlurmdPidFile=$folder/slurmd.pid
MailProg=/bin/true

# Nothing here needs cgroups, which containers and plain users lack.
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
JobAcctGatherType=jobacct_gather/none
MpiDefault=none

SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=sched_interval=1,batch_sched_delay=0
KillWait=5
ReturnToService=2

# The node claims 8 CPUs on any machine. Jobs in "urgent" pre-empt those in "normal".
SlurmdParameters=config_overrides
NodeName=$host NodeAddr=127.0.0.1 CPUs=8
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

launch() {
  "$@" </dev/null >>"$folder/$1.log" 2>&1 &
  echo "$! $(start_time $!)" >"$folder/$1.process"
}

is_running() {
  local pid started
  [[ -f $folder/$1.process ]] && read -r pid started <"$folder/$1.process" &&
    [[ -n $started && $(start_time "$pid") == "$started" ]]
}

has_ended() { ! is_running "$1"; }
has_no_jobs() { [[ -z $(squeue --noheader 2>/dev/null) ]]; }
node_is_idle() { [[ $(sinfo --noheader --partition normal --format %T 2>/dev/null) == idle ]]; }

stop() {
  local daemon pid
  if is_running slurmctld; then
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
  local program
  for program in mungekey munged slurmctld slurmd sbatch; do
    command -v $program >/dev/null ||
      fail "$program is missing; install slurmctld, slurmd, slurm-client and munge"
  done
  [[ $folder =~ ^[[:alnum:]/._-]{1,70}$ ]] ||
    fail "SLURM's sockets need a path of at most 70 plain characters, not '$folder'"
  has_ended slurmctld || fail "a cluster is already running in $folder"
  stop
  mkdir -p "$folder"/{state,spool}
  write_configuration

  [[ -f $folder/munge.key ]] || mungekey --create --keyfile "$folder/munge.key"
  rm -f "$folder/munge.socket"
  # --force accepts a folder that others cannot enter.
  launch munged --foreground --force --key-file "$folder/munge.key" \
    --socket "$folder/munge.socket" --pid-file "$folder/munged.pid" --seed-file "$folder/munge.seed"
  wait_for 20 test -S "$folder/munge.socket" || abandon "munged did not start"
  launch slurmctld -D -c
  launch slurmd -D -c
  wait_for 40 node_is_idle || abandon "the node did not come up"
  echo "export SLURM_CONF=$SLURM_CONF"
}

[[ $# == 2 && ($1 == start || $1 == stop) ]] || fail "usage: $0 start|stop FOLDER"
folder=$(realpath -m -- "$2")
export SLURM_CONF=$folder/slurm.conf
"$1"
