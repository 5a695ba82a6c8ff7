#!/usr/bin/env bash
# Usage: tools/benchmark/run.sh [TABLE]...
#
# The tables are waiting, map, lattices, boundaries, forward-flux, rules, temperatures, sizes, targets,
# dense, ensemble, multispin, free-energy, mcising, cubic and fields.
#
# Builds the benchmark and prints the tables named; by default, map and forward-flux. Speeds are in
# site updates a nanosecond. docs/results/performance.md explains them. Run it on an idle machine.
#
# waiting compares the program with version 1.2.0, and forward-flux with 1.0.0. Those are built from
# the clone's history, unless POTTSNUC_1_2 or POTTSNUC_1_0 names a built one. POTTSNUC may name this
# version's. PYTHON must have h5py.
set -euo pipefail

if [[ ${1-} == -h || ${1-} == --help ]]; then sed -n '2,/^set/s/^# \?//p' "$0" && exit; fi
(($#)) || set -- map forward-flux
cd "$(dirname "$(realpath "$0")")/../.."
python=${PYTHON:-python3}

build() { # SOURCE FOLDER TARGET [OPTION]...
  cmake -S "$1" -B "$2" -DCMAKE_BUILD_TYPE=Release "${@:4}" >&2
  cmake --build "$2" --target "$3" --parallel "$(nproc)" >&2
}

# Prints the path of a release's program.
release() { # VERSION COMMIT
  if ! git cat-file -e "$2" 2>/dev/null; then
    echo "commit $2 is not here; use a full clone, or name a built program of version $1" >&2
    return 1
  fi
  mkdir -p "build/$1/source"
  git archive "$2" | tar -x -C "build/$1/source"
  build "build/$1/source" "build/$1" pottsnuc
  echo "build/$1/pottsnuc"
}

compare() { # SCRIPT OLD_PROGRAM [ARGUMENT]...
  [[ -n ${POTTSNUC-} ]] || build . build/benchmark-program pottsnuc
  "$python" "tools/benchmark/$1" "${POTTSNUC:-build/benchmark-program/pottsnuc}" "${@:2}"
}

for table; do
  target=pottsnuc_benchmark
  if [[ $table == cubic || $table == fields ]]; then target=pottsnuc_plain; fi
  if [[ $table != forward-flux ]]; then
    build . build/benchmark "$target" -DPOTTSNUC_PROGRAM=OFF -DPOTTSNUC_BENCHMARKS=ON
  fi
  printf '\n## %s\n\n' "$table"
  case $table in
    forward-flux)
      old=${POTTSNUC_1_0:-$(release 1.0.0 10a0a8f)}
      compare forward_flux.py "$old"
      ;;
    waiting)
      old=${POTTSNUC_1_2:-$(release 1.2.0 87e3776)}
      compare waiting.py "$old" build/benchmark/pottsnuc_benchmark
      ;;
    cubic | fields) compare models.py build/benchmark/pottsnuc_plain "$table" ;;
    mcising) "$python" tools/benchmark/compare_mcising.py build/benchmark/pottsnuc_benchmark ;;
    *) build/benchmark/pottsnuc_benchmark "$table" ;;
  esac
done
