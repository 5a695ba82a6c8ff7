#!/usr/bin/env bash
# Usage: tools/stacks.sh [PYTEST_OPTION]...
#
# Builds and tests the project with other MPIs, CMake 4, Clang 19 and the pinned libraries, and for
# aarch64 under qemu. Each must give the results of the usual build. `-k mpich` chooses a part.
# The compilers, qemu and SLURM come from Debian; all else stays in build/stacks. CMake 4, Open MPI 5
# and MPICH come from conda-forge, so all but aarch64 and h5py is skipped without micromamba on PATH.
#   POTTSNUC          the usual build's program, if it is not to be built here
#   POTTSNUC_SOURCES  the pinned libraries, if they are not to be downloaded
set -euo pipefail
if [[ ${1-} == -h || ${1-} == --help ]]; then exec sed -n '2,/^set/s/^# \?//p' "$0"; fi
top=$(dirname "$(realpath "$0")")/..
# shellcheck source=tools/setup.sh
source "$top/tools/setup.sh"

install_packages "${build_packages[@]}" "${analysis_packages[@]}" "${stack_packages[@]}" \
  libgmock-dev libgtest-dev librapidcheck-dev
install_slurm || echo "Going on without SLURM; its tests will be skipped."
export POTTSNUC_JOBS=${POTTSNUC_JOBS:-$(build_jobs)}
if [[ -z ${POTTSNUC-} ]]; then
  cmake -S "$top" --preset release --log-level=WARNING
  cmake --build "$top/build/release" --target pottsnuc --parallel "$POTTSNUC_JOBS"
fi
allow_mpirun
exec /usr/bin/python3 -m pytest --verbose "$top/tests/system/stacks" "$@"
