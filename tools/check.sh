#!/usr/bin/env bash
# Usage: tools/check.sh [--slow] [STAGE]...
#
# Installs what is missing on Debian or Ubuntu, builds everything with warnings as errors, and runs
# the stages named, or all of them:
#   unit      the C++ tests
#   sanitize  the C++ tests and a real mpirun, built by Clang with ASan and UBSan
#   lint      tools/lint.sh
#   system, analysis, engine, docs, install   pytest on that folder of tests/
# --slow adds the long statistical tests, builds of fresh clones, and all of tools/stacks.sh.
set -euo pipefail
cd "$(dirname "$(realpath "$0")")/.."
source tools/setup.sh

slow=false cpp_stages=() python_stages=()
for argument; do
  case $argument in
    --slow) slow=true ;;
    unit | sanitize | lint) cpp_stages+=("$argument") ;;
    system | analysis | engine | docs | install) python_stages+=("$argument") ;;
    *)
      sed -n '2,/^set/s/^# \?//p' tools/check.sh
      [[ $argument == -h || $argument == --help ]] && exit || exit 2
      ;;
  esac
done
if ((${#cpp_stages[@]} + ${#python_stages[@]} == 0)); then
  cpp_stages=(lint sanitize unit) python_stages=(system analysis engine docs install)
fi

stage_libraries() {
  install_packages "${build_packages[@]}" git libgmock-dev libgtest-dev librapidcheck-dev ninja-build
}

stage_tools() {
  local packages=(clang clang-format clang-tidy dpkg-dev file iproute2 libclang-rt-dev pkg-config
    procps python3-ipykernel python3-nbclient python3-pytest python3-venv shellcheck)
  if $slow; then packages+=(libhdf5-openmpi-dev "${stack_packages[@]}"); fi
  install_packages "${analysis_packages[@]}" "${packages[@]}" || return
  install_slurm || echo "Going on without SLURM; its tests will be skipped."
}

# build PRESET [OPTION]...
build() {
  CMAKE_GENERATOR=Ninja cmake --preset "$@" --log-level=WARNING -DPOTTSNUC_WERROR=ON &&
    cmake --build --preset "$1" --parallel "$(build_jobs)"
}

stage_build() {
  build release -DPOTTSNUC_TESTS=ON -DPOTTSNUC_BENCHMARKS=ON -DPython_EXECUTABLE=/usr/bin/python3
}

stage_unit() {
  ctest --preset release --parallel "$(nproc)" || return
  if $slow; then
    ctest --test-dir build/release --parallel "$(nproc)" --output-on-failure -R '(^|/)Slow'
  fi
}

stage_sanitize() {
  # Each instruction set takes minutes under the sanitizers, so only --slow builds them all.
  local flags='-march=native -DHWY_COMPILE_ONLY_STATIC'
  if $slow; then flags=; fi
  CC=clang CXX=clang++ build sanitize "-DCMAKE_CXX_FLAGS=$flags" &&
    ctest --preset sanitize --parallel "$(nproc)"
}

stage_lint() { POTTSNUC_JOBS=$(build_jobs) tools/lint.sh; }

run_pytest() {
  local selection=(-m 'not slow')
  if $slow; then selection=(); fi
  /usr/bin/python3 -m pytest "${selection[@]}" "tests/$1"
}

# stage NAME COMMAND...: runs the command, and adds its verdict and times to the summary.
stage() {
  local name=$1 verdict=passed TIMEFORMAT='%0R s, CPU %0U + %0S s'
  shift
  echo "== $name"
  { time "$@" 2>&1 || verdict=FAILED; } 2>"$logs/$name.time"
  printf '%-9s %s in %s\n' "$name" $verdict "$(<"$logs/$name.time")" >>"$logs/summary"
  [[ $verdict == passed ]]
}

in_background() {
  : >$logs/background.log
  (
    trap - INT # or it would outlive Ctrl-C
    renice -n 10 -p $BASHPID >/dev/null
    for name; do stage "$name" "stage_$name" || true; done
  ) >$logs/background.log 2>&1 &
}

# Shows the output of the background stages, and fails if any stage so far has.
finish_background() {
  tail -n +1 -f --pid $! $logs/background.log &
  wait
  ! grep -q FAILED $logs/summary
}

logs=build/check
rm -rf $logs && mkdir -p $logs
trap 'echo "== summary, after $SECONDS s"; cat $logs/summary' EXIT
stage libraries stage_libraries
# Installing uses one core at most, so the build runs meanwhile.
in_background build
stage tools stage_tools || true
finish_background

allow_mpirun
export POTTSNUC=$PWD/build/release/pottsnuc OPENBLAS_NUM_THREADS=1
# The Python tests spend much of their time waiting, so the other stages use the idle cores.
in_background "${cpp_stages[@]}"
for name in "${python_stages[@]}"; do stage "$name" run_pytest "$name" || true; done
finish_background
