#!/usr/bin/env bash
# Usage: stop_and_resume.sh PROGRAM
# Takes every command through a real mpirun, a stop and a restart, for the sanitizers to watch.
set -euxo pipefail
program=$(realpath "$1")
# shellcheck source=tools/setup.sh
source "$(dirname "$0")/../../tools/setup.sh"
allow_mpirun
folder=$(mktemp -d)
trap 'rm -r "$folder"' EXIT
cd "$folder"

# Open MPI leaks from plug-ins that it has unloaded, which no suppression can name.
on_ranks() { ASAN_OPTIONS=detect_leaks=0 mpirun -np "$1" "$program" "${@:2}"; }
times_of() { "$program" export "$1" --table runs | cut -d, -f1-3; }

# No run at the field 0.1 ends, so each job stops with runs in flight.
options=(--q 3 --size 15 --seed 5 --replicas 4 --traces 1 --snapshots 1)
on_ranks 3 run "${options[@]}" --fields 0.1 --time-limit 2s --checkpoint-every 0.2s -o endless.h5
on_ranks 2 resume endless.h5 --time-limit 2s
status=0
"$program" status endless.h5 --json || status=$?
((status == 3))

on_ranks 2 run "${options[@]}" --fields 2 -o extended.h5
on_ranks 3 run "${options[@]}" --fields 2,-2 -o extended.h5
on_ranks 1 run "${options[@]}" --fields 2,-2 -o whole.h5
times_of whole.h5 >whole.csv
times_of extended.h5 | diff whole.csv -
(($(wc -l <whole.csv) == 9))

on_ranks 2 run --q 2 --size 15 --seed 6 --replicas 2 --fields 0.7 --method ffs -o ffs.h5
"$program" merge whole.h5 ffs.h5 -o merged.h5
"$program" status merged.h5
