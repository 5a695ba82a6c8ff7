#!/usr/bin/env bash
# Usage: tools/benchmark/run.sh [regimes|rules|temperatures|sizes|targets|mcising]...
#
# Builds the benchmark and prints the tables named; by default, regimes and mcising. Speeds are in
# site updates a nanosecond. docs/performance.md explains them. Run it on an idle machine.
set -euo pipefail

if [[ ${1-} == -h || ${1-} == --help ]]; then sed -n '2,/^set/s/^# \?//p' "$0" && exit; fi
(($#)) || set -- regimes mcising
cd "$(dirname "$(realpath "$0")")/../.."

cmake -S . -B build/benchmark -DCMAKE_BUILD_TYPE=Release -DPOTTSNUC_PROGRAM=OFF \
  -DPOTTSNUC_BENCHMARKS=ON >&2
cmake --build build/benchmark --target pottsnuc_benchmark --parallel "$(nproc)" >&2

for table; do
  printf '\n## %s\n\n' "$table"
  if [[ $table == mcising ]]; then
    python3 tools/benchmark/compare_mcising.py build/benchmark/pottsnuc_benchmark
  else
    build/benchmark/pottsnuc_benchmark "$table"
  fi
done
