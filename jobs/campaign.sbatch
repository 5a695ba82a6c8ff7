#!/usr/bin/env bash
# Runs a campaign to its end, over as many jobs as it takes. The arguments are those of
# `pottsnuc run`, and sbatch's own options go before the script:
#
#   sbatch --ntasks=64 --time=12:00:00 jobs/campaign.sbatch study.toml -o study.h5
#
# After the job gives up or is cancelled, the same command continues. See docs/slurm.md.
#
#SBATCH --job-name=pottsnuc
#SBATCH --ntasks=2
#SBATCH --time=01:00:00
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --signal=B:USR1@120

# B: sends the warning to this shell alone, 120 to 180 s before the time limit. The traps come
# first, since either signal would end the shell.
stop_wanted=false terminated=false
trap 'stop_wanted=true' USR1
trap 'stop_wanted=true terminated=true' TERM

# Load your cluster's MPI and HDF5 modules here.
pottsnuc=${POTTSNUC:-pottsnuc}
read -ra launcher <<<"${POTTSNUC_LAUNCHER:-mpirun}"
start_seconds=${POTTSNUC_START_SECONDS:-600}

job=${SLURM_JOB_ID:?submit this script with sbatch}
# The last task of an array has the array's own id, which would requeue all the tasks.
[[ -z $SLURM_ARRAY_JOB_ID ]] || job=${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID

say() { echo "$(date '+%F %T') job $job: $*"; }

give_up() {
  say "giving up: $*"
  exit 1
}

requeue() {
  say "$*; requeueing"
  # Requeueing sends SIGTERM to all of this job, which may reach scontrol before it has ended.
  scontrol requeue "$job" || (($? == 143)) ||
    give_up "SLURM refused to requeue; submit the same command again"
  exit 0
}

# Sets `state` (0 is complete, 3 incomplete) and `stored`, which changes with any saved work.
read_status() {
  local json
  json=$("$pottsnuc" status --json -- "$output")
  state=$?
  stored=$(grep -oE '"(finished|sweeps)": *[0-9]+' <<<"$json" | head -n 2 | grep -v ': *0$')
}

lock_holder() { cat -- "$output.lock" 2>/dev/null; }

# Runs pottsnuc in the background, because a shell holds its traps during a foreground command.
run_campaign() {
  local old_holder pid started=false deadline=$((SECONDS + start_seconds))
  old_holder=$(lock_holder)
  "${launcher[@]}" "$pottsnuc" run "$@" &
  pid=$!
  while kill -0 "$pid" 2>/dev/null; do
    # The program takes its lock once every rank is up.
    if ! $started && [[ -e $output.lock && $(lock_holder) != "$old_holder" ]]; then
      started=true
    fi
    # mpirun can hang for good if a rank dies while starting, and would idle the whole allocation.
    if ! $started && ((SECONDS > deadline)); then
      kill -KILL "$pid"
      give_up "pottsnuc did not start within $start_seconds s; submit again, or raise" \
        "POTTSNUC_START_SECONDS if MPI needs longer here"
    fi
    # SIGUSR1 kills a launcher or a rank that is still starting, so the warning waits.
    if $started && $stop_wanted; then
      say "passing the warning on"
      kill -USR1 "$pid"
      stop_wanted=false
    fi
    sleep 0.5
  done
  wait "$pid"
}

output='' previous=''
for argument; do
  [[ $previous == -o || $previous == --output ]] && output=$argument
  [[ $argument == --output=* ]] && output=${argument#*=}
  previous=$argument
done
[[ -n $output ]] || give_up "name the campaign's file with -o FILE.h5"
output=$(realpath -m -- "$output")
command -v "$pottsnuc" >/dev/null ||
  give_up "$pottsnuc is not found; put it on PATH, or set POTTSNUC to its full path"
[[ $start_seconds =~ ^[1-9][0-9]{0,8}$ ]] ||
  give_up "POTTSNUC_START_SECONDS is '$start_seconds'; give a number of seconds, such as 600"

say "start $((SLURM_RESTART_COUNT + 1))"
stored=''
[[ ! -e $output ]] || read_status
stored_before=$stored

run_campaign "$@"
exit_status=$?

details=$(scontrol show job "$job")
if [[ $details == *Reason=TimeLimit* ]]; then
  exit_status=0 # killed at the limit, which loses one checkpoint interval at most
elif $terminated; then
  # SLURM requeues a pre-empted job itself, and a cancelled one must stay cancelled.
  say "ended by SLURM"
  exit 1
elif [[ $details == *PreemptTime=[0-9]* ]]; then
  requeue "pre-empted" # during the grace time
fi
# 138 is death by SIGUSR1: the warning met a launcher that was already ending.
((exit_status == 0 || exit_status == 138)) ||
  give_up "pottsnuc failed with status $exit_status; mend the cause above and submit again"

read_status
case $state in
  0) say "the campaign is complete" ;;
  3)
    [[ $stored != "$stored_before" ]] ||
      give_up "this job made no progress; ask for a longer --time"
    requeue "the campaign is incomplete"
    ;;
  *) give_up "cannot read $output" ;;
esac
