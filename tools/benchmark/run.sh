#!/usr/bin/env bash
# Usage: tools/benchmark/run.sh [TABLE]...
#
# The tables are map, lattices, boundaries, forward-flux, rules, temperatures, sizes, targets,
# dense, ensemble, multispin, free-energy and mcising.
#
# Builds the benchmark and prints the tables named; by default, map and forward-flux. Speeds are in
# site updates a nanosecond. docs/results/performance.md explains them. Run it on an idle machine.
#
# forward-flux compares the program with version 1.0.0, which it builds from the clone's history.
# POTTSNUC and POTTSNUC_1_0 may name built programs instead. PYTHON must have h5py.
set -euo pipefail

if [[ ${1-} == -h || ${1-} == --help ]]; then sed -n '2,/^set/s/^# \?//p' "$0" && exit; fi
(($#)) || set -- map forward-flux
cd "$(dirname "$(realpath "$0")")/../.."
python=${PYTHON:-python3}
first_release=10a0a8f

build() { # SOURCE FOLDER TARGET [OPTION]...
  cmake -S "$1" -B "$2" -DCMAKE_BUILD_TYPE=Release "${@:4}" >&2
  cmake --build "$2" --target "$3" --parallel "$(nproc)" >&2
}

forward_flux() {
  if [[ -z ${POTTSNUC_1_0-} ]]; then
    if ! git cat-file -e "$first_release" 2>/dev/null; then
      echo "commit $first_release is not here; use a full clone, or set POTTSNUC_1_0" >&2
      exit 1
    fi
    mkdir -p build/1.0.0/source
    git archive "$first_release" | tar -x -C build/1.0.0/source
    build build/1.0.0/source build/1.0.0 pottsnuc
  fi
  [[ -n ${POTTSNUC-} ]] || build . build/benchmark-program pottsnuc
  "$python" tools/benchmark/forward_flux.py "${POTTSNUC:-build/benchmark-program/pottsnuc}" \
    "${POTTSNUC_1_0:-build/1.0.0/pottsnuc}"
}

for table; do
  if [[ $table != forward-flux ]]; then
    build . build/benchmark pottsnuc_benchmark -DPOTTSNUC_PROGRAM=OFF -DPOTTSNUC_BENCHMARKS=ON
  fi
  printf '\n## %s\n\n' "$table"
  case $table in
    forward-flux) forward_flux ;;
    mcising) "$python" tools/benchmark/compare_mcising.py build/benchmark/pottsnuc_benchmark ;;
    *) build/benchmark/pottsnuc_benchmark "$table" ;;
  esac
done
