#!/usr/bin/env bash
# Runs a campaign to its end, over as many jobs as it takes. The arguments are those of
# `pottsnuc run`, or `resume` and its arguments. sbatch's own options go before the script:
#
#   sbatch --ntasks=64 --time=12:00:00 jobs/campaign.sbatch study.toml -o study.h5
#   sbatch --nodes=2 --exclusive jobs/campaign.sbatch resume study.h5 --replicas 5000
#
# It starts one rank on each core that you ask for. Do not add a number of tasks to the #SBATCH
# lines below, because SLURM would prefer it to --nodes and --ntasks-per-node on the command line.
# After the job gives up or is cancelled, the same command continues.
# See docs/how-to/cluster.md.
#
#SBATCH --job-name=pottsnuc
#SBATCH --time=01:00:00
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --signal=B:USR1@120

# B: sends the warning to this shell alone, 120 to 180 s before the time limit. The traps come
# first, since these signals would end the shell.
warned=false terminated=false
trap 'warned=true' USR1 USR2
trap 'warned=true terminated=true' TERM

# Load your cluster's MPI and HDF5 modules here.
pottsnuc=${POTTSNUC:-pottsnuc}
read -ra launcher <<<"${POTTSNUC_LAUNCHER:-mpirun}"
start_seconds=${POTTSNUC_START_SECONDS:-600}
hung_seconds=$(awk '{ print int(20 * ($1 > 0 ? $1 : 3)) }' <<<"$POTTSNUC_SILENCE_SECONDS")
max_crashes=3

job=${SLURM_JOB_ID:?submit this script with sbatch}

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

# A job inherits the variables of the shell, step or job that submitted it, and srun and mpirun take
# many of them for options. SLURM replaces only some, so the others are removed here. Even this job's
# own SLURM_CPUS_PER_TASK must go: with it, srun would confine mpirun's daemon on each node, and so
# all the ranks there, to the CPUs of one task.
clean_environment() {
  unset "${!SLURM_STEP@}" "${!SLURM_SRUN_COMM_@}" "${!SLURM_PTY_@}" "${!SLURM_CPUS_PER_@}" \
    "${!SLURM_NTASKS_PER_@}" "${!SLURM_MEM_PER_@}" "${!SLURM_TRES_@}" "${!SLURM_GPU@}" \
    "${!SLURM_CPU_BIND@}" "${!SLURM_MEM_BIND@}" "${!SLURM_DIST@}" SRUN_{CPUS_PER_TASK,EXPORT_ENV} \
    SLURM_{CLUSTERS,EXACT,GRES,HOSTFILE,LABELIO,OVERCOMMIT,THREADS_PER_CORE,TIME_FORMAT} \
    "${!SINFO_@}" "${!PMIX_SERVER_@}" PMIX_{RANK,NAMESPACE} PMI_{RANK,SIZE,FD,ID,PORT,JOBID}
  [[ -z $OMPI_COMM_WORLD_SIZE ]] ||
    unset "${!OMPI_MCA_orte_@}" "${!OMPI_MCA_ess@}" "${!OMPI_COMM_@}" OMPI_{MCA_pmix,UNIVERSE_SIZE}
  # After `sbatch --export=NONE`, srun would start the ranks without PATH or the loaded modules.
  export PATH SLURM_EXPORT_ENV=ALL
}

# Sets `details` to SLURM's description of this job, and `job` to the name that requeues it alone.
identify_job() {
  details=$(scontrol --oneliner show job "$job" | grep "^JobId=$job ")
  # The last task of an array has the array's own id, which would requeue all the tasks.
  if [[ $details =~ ^JobId=$job\ ArrayJobId=([0-9]+)\ ArrayTaskId=([0-9]+) ]]; then
    job=${BASH_REMATCH[1]}_${BASH_REMATCH[2]}
  fi
}

# Prints how many of SLURM's CPUs make one core of this job. They are threads only if the node counts
# its threads as CPUs, and the job did not ask for fewer, as with --hint=nomultithread.
cpus_per_core() {
  local cpus sockets cores threads=1
  read -r cpus sockets cores < <(sinfo --all --noheader --Node --nodes="$SLURMD_NODENAME" --format='%c %X %Y')
  [[ $cpus$sockets$cores =~ ^[0-9]+$ ]] && threads=$((cpus / (sockets * cores)))
  [[ $details =~ ReqB:S:C:T=[^\ ]*:([1-9][0-9]*)\  ]] && ((BASH_REMATCH[1] < threads)) &&
    threads=${BASH_REMATCH[1]}
  echo $((threads > 1 ? threads : 1))
}

# A rank uses one core, so a task with several cores becomes as many ranks. SLURM_TASKS_PER_NODE is
# a list such as 8(x3),4, and counts all the CPUs of a job that named no number of tasks. mpirun
# reads that list, and srun reads SLURM_NTASKS.
request_one_rank_per_core() {
  local cpus=1 threads=1 cores item items ranks list='' total=0
  if [[ $SLURM_TASKS_PER_NODE =~ ^1(\(x[0-9]+\))?$ && $details =~ NtasksPerN:B:S:C=0: &&
    $details =~ ReqB:S:C:T=[^\ ]*:1\  ]]; then
    # With --hint=nomultithread, --nodes means one task on each node, even for --exclusive.
    SLURM_TASKS_PER_NODE=$SLURM_JOB_CPUS_PER_NODE
  elif [[ $details =~ CPUs/Task=([0-9]+) ]]; then
    cpus=${BASH_REMATCH[1]}
  fi
  ((cpus == 1)) || threads=$(cpus_per_core)
  cores=$(((cpus + threads - 1) / threads))
  IFS=, read -ra items <<<"$SLURM_TASKS_PER_NODE"
  for item in "${items[@]}"; do
    [[ $item =~ ^([0-9]+)(\(x([0-9]+)\))?$ ]] || return
    ranks=$((BASH_REMATCH[1] * cores))
    list+=,$ranks${BASH_REMATCH[2]}
    total=$((total + ranks * ${BASH_REMATCH[3]:-1}))
  done
  ((total == 0)) || export SLURM_TASKS_PER_NODE=${list#,} SLURM_NTASKS=$total SLURM_NPROCS=$total
}

# Open MPI binds each rank to a core. Version 5 then refuses to start if SLURM's tasks are threads,
# and jobs that share a node may be bound to the same cores. SLURM itself keeps a job on its CPUs.
leave_binding_to_slurm() {
  export OMPI_MCA_hwloc_base_binding_policy=${OMPI_MCA_hwloc_base_binding_policy-none}
  export PRTE_MCA_hwloc_default_binding_policy=${PRTE_MCA_hwloc_default_binding_policy-none}
}

# Sets `command`, `output`, and `writes`, which is false if the command writes no file.
read_arguments() {
  local argument previous=''
  command=("$@") output='' writes=true
  case $1 in
    run | resume) ;;
    status | export | merge) give_up "'$1' needs no job script; run 'pottsnuc $*' itself" ;;
    *) command=(run "$@") ;;
  esac
  for argument in "${command[@]:1}"; do
    [[ $previous == -o || $previous == --output ]] && argument=--output=$argument
    [[ $previous == --comment ]] && argument=--comment=$argument
    case $argument in
      --dry-run | --forecast | --help | -h) writes=false ;;
      --output=* | -o=*) output=${argument#*=} ;;
      -o?*) output=${argument#-o} ;;
      *) [[ $1 == resume && -z $output && -f $argument ]] && output=$argument ;;
    esac
    previous=$argument
  done
  [[ -n $output || $writes == false ]] && return
  [[ $1 == resume ]] && give_up "there is no file to resume in '$*'; start it with run's arguments"
  give_up "name the campaign's file with -o FILE.h5"
}

# Sets `state` (0 is complete, 3 incomplete), `stored`, which changes with any saved work, and
# `last_job`, the record of the last job that wrote.
read_status() {
  local json
  state=none stored='' last_job=''
  [[ -e $output ]] || return
  json=$("$pottsnuc" status --json -- "$output")
  state=$?
  # The campaign needs one more job if its last results are only in the journal.
  [[ $state == 0 && -e $output.journal ]] && state=3
  stored=$(grep -oE '"(finished|sweeps)": *[0-9]+' <<<"$json" | head -n 2 | grep -v ': *0$')
  last_job=$(grep -oE '"last_job":.*"outcome": *"[a-z ]*"' <<<"$json")
}

lock_holder() { cat -- "$output.lock" 2>/dev/null; }

# Launchers differ in what they forward, so the signal goes straight to the master if that is on this node.
forward_warning() {
  local host target
  read -r host target _ <<<"$(lock_holder)"
  if [[ $host != "$(uname -n)" ]] ||
    ! grep -qsxz "SLURM_JOB_ID=$SLURM_JOB_ID" "/proc/$target/environ"; then
    # A shell script around the launcher, such as Intel's mpirun, would die of the signal.
    target=$1
    while [[ $(readlink "/proc/$target/exe") =~ /(ba|da|k|z|t?c)?sh$ ]]; do
      target=$(pgrep --newest --parent "$target") || return 0
    done
  fi
  say "forwarding the warning signal"
  kill -USR1 "$target"
}

# Runs pottsnuc in the background, because a shell delays its traps during a foreground command.
# Time is counted in polls of half a second, which leaves out any suspension of the job.
run_campaign() {
  local old_holder pid started=false forwarded=false polls=0 touched='' seen
  old_holder=$(lock_holder)
  "${launcher[@]}" "$pottsnuc" "${command[@]}" &
  pid=$!
  while kill -0 "$pid" 2>/dev/null; do
    # The master takes its lock once every rank is up, and touches it for as long as it works.
    [[ -e $output.lock && $(lock_holder) != "$old_holder" ]] && started=true
    seen=$(stat --format %y - 2>/dev/null <"$output.lock")
    $started && [[ $seen != "$touched" ]] && touched=$seen polls=0
    # mpirun can hang for good if a rank dies while starting, and would idle the whole allocation.
    if ! $started && ((polls > 2 * start_seconds)); then
      kill -KILL "$pid"
      give_up "pottsnuc did not start within $start_seconds s; submit again, or raise" \
        "POTTSNUC_START_SECONDS if MPI needs longer here"
    elif $started && ((polls > 2 * hung_seconds)); then
      say "the master has not touched its lock for $hung_seconds s; killing the launcher"
      kill -KILL "$pid"
    elif $started && $warned && ! $forwarded; then
      # SIGUSR1 kills a launcher or a rank that is still starting, so the warning waits until now.
      forward_warning "$pid" && forwarded=true
    fi
    sleep 0.5
    polls=$((polls + 1))
  done 2>/dev/null
  wait "$pid"
}

all_nodes_answer() {
  timeout --kill-after=5 $((hung_seconds / 2 + 10)) \
    srun --overlap --mpi=none --ntasks="$SLURM_JOB_NUM_NODES" --ntasks-per-node=1 true
}

# Whether pottsnuc refused or failed, as opposed to being killed with a rank or a node.
failed_by_itself() {
  ((exit_status == 2)) && return
  if [[ $last_job == "$job_before" ]]; then
    all_nodes_answer
  else
    [[ ! -e $output.lock && $last_job =~ \"(failure|running or killed)\"$ ]]
  fi
}

# A cause that recurs, such as the out-of-memory killer, must not requeue the job forever.
requeue_after_crash() {
  if ((crashes >= max_crashes)) || ! echo $((crashes + 1)) >"$output.crashes"; then
    give_up "$((crashes + 1)) jobs in a row lost a rank or a node; see above, and ask for more" \
      "memory if ranks were killed"
  fi
  requeue "a rank or a node was lost (status $exit_status)"
}

clean_environment
identify_job
request_one_rank_per_core
leave_binding_to_slurm
read_arguments "$@"
command -v "$pottsnuc" >/dev/null ||
  give_up "$pottsnuc is not found; put it on PATH, or set POTTSNUC to its full path"
[[ $start_seconds =~ ^[1-9][0-9]{0,8}$ ]] ||
  give_up "POTTSNUC_START_SECONDS is '$start_seconds'; give a number of seconds, such as 600"
$writes || exec "${launcher[@]}" "$pottsnuc" "${command[@]}"

output=$(realpath -m -- "$output")
[[ $details =~ Restarts=([0-9]+) ]]
say "start $((BASH_REMATCH[1] + 1))"
crashes=$(grep -sxE '[0-9]' "$output.crashes") && rm -- "$output.crashes"
read_status
stored_before=$stored job_before=$last_job

run_campaign
exit_status=$?

details=$(scontrol show job "$job")
if [[ $details == *Reason=TimeLimit* ]]; then
  exit_status=0 # killed at the limit, which loses one checkpoint interval at most
elif $terminated; then
  # SLURM requeues a pre-empted job itself if its PreemptMode is REQUEUE, and a cancelled job must
  # stay cancelled.
  say "ended by SLURM"
  exit 1
elif [[ $details == *PreemptTime=[0-9]* ]]; then
  requeue "pre-empted" # during the grace time
fi

read_status
if ((exit_status != 0)); then
  ! failed_by_itself ||
    give_up "pottsnuc failed with status $exit_status; fix the cause above and submit again"
  [[ $last_job != "$job_before" ]] || requeue_after_crash
  # Some launchers report a failure when a job that stopped cleanly had an unresponsive rank.
  [[ $state == 0 || $last_job == *'"time limit"' || ($warned == true && $last_job == *'"signal"') ]] ||
    requeue_after_crash
fi
case $state in
  0) say "the campaign is complete" ;;
  3)
    [[ $stored != "$stored_before" ]] ||
      give_up "this job made no progress; ask for a longer --time"
    requeue "the campaign is incomplete"
    ;;
  *) give_up "cannot read $output" ;;
esac
