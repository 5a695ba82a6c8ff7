#!/usr/bin/env bash
# A job array: task N runs the whole campaign with seed SEED + N into FOLDER/part-N.h5, requeueing
# itself as campaign.sbatch does. Small jobs start sooner than one large one. A second job waits
# for all the tasks and merges their parts:
#
#   array=$(sbatch --parsable --array=0-15 jobs/array.sbatch FOLDER SEED study.toml)
#   sbatch --dependency="afterok:${array%;*}" --kill-on-invalid-dep=yes \
#     --wrap 'pottsnuc merge FOLDER/part-*.h5 -o study.h5'
#
# The arguments after SEED go to `pottsnuc run`. See docs/how-to/cluster.md.
#
#SBATCH --job-name=pottsnuc
#SBATCH --array=0-3
#SBATCH --time=01:00:00
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --signal=B:USR1@120

# Until campaign.sbatch has set its trap, a warning must not end this shell.
trap : USR1 USR2
set -eu

if (($# < 3)) || [[ ! $2 =~ ^[0-9]{1,18}$ ]]; then
  echo "usage: sbatch array.sbatch FOLDER SEED ARGUMENTS..., with a SEED of 1 to 18 digits" >&2
  exit 2
fi
folder=$1 task=${SLURM_ARRAY_TASK_ID:?submit this script with sbatch}
seed=$((10#$2 + task))
shift 2
previous=''
for argument; do
  if [[ $previous != --comment && ($1 == resume || $argument =~ ^(-o|--output|--seed)) ]]; then
    echo "array.sbatch does not take '$argument': task N writes $folder/part-N.h5 with the seed" \
      "SEED + N. To continue or extend the parts, submit run's arguments again." >&2
    exit 2
  fi
  previous=$argument
done

# SLURM runs a copy of this script, but remembers where the original is.
original=$(scontrol show job "${SLURM_ARRAY_JOB_ID}_$task" | sed -n 's/^ *Command=//p')
# Older versions list the arguments too.
original=${original%%.sbatch *}
mkdir -p -- "$folder"
set +eu
# shellcheck source=jobs/campaign.sbatch
source "$(dirname -- "$original")/campaign.sbatch" "$@" --seed "$seed" -o "$folder/part-$task.h5"
