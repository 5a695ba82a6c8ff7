#!/usr/bin/env bash
# Usage: tools/lint.sh [--fix] [--no-tidy] [FILE|FOLDER]...
#
# Runs clang-format, clang-tidy, ruff, mypy and shellcheck on the files named, or on all.
#   --fix      let the formatters rewrite the files first
#   --no-tidy  leave out clang-tidy, which takes most of the time
set -euo pipefail

fix=false tidy=true paths=()
for argument; do
  case $argument in
    --fix) fix=true ;;
    --no-tidy) tidy=false ;;
    -h | --help) sed -n '2,/^set/s/^# \?//p' "$0" && exit ;;
    *) paths+=("$(realpath -e -- "$argument")") ;;
  esac
done
cd "$(dirname "$(realpath "$0")")/.."

if ! cmp -s tools/requirements-lint.txt build/venv/requirements.txt; then
  /usr/bin/python3 -m venv --clear --system-site-packages build/venv
  build/venv/bin/python -m pip install --quiet --ignore-installed -r tools/requirements-lint.txt
  cp tools/requirements-lint.txt build/venv/requirements.txt
fi
PATH=$PWD/build/venv/bin:$PATH

((${#paths[@]})) || paths=(.ci docs include jobs src tests tools)
cpp=() python=() typed=() shell=()
while IFS= read -r file; do
  file=${file#"$PWD"/}
  case $file in
    tools/build/*) ;;
    *.cpp | *.hpp | *.c | *.h) cpp+=("$file") ;;
    tools/*.py) python+=("$file") typed+=("$file") ;;
    *.py | *.ipynb) python+=("$file") ;;
    *.sh | *.bash | *.sbatch | .ci/run) shell+=("$file") ;;
  esac
done < <(find "${paths[@]}" -type f | sort -u)

# Reading the library headers is nearly all of clang-tidy's work, so the files of a folder, or of a
# few, share one translation unit. Programs and Highway's self-including sources each need their own,
# and the latter are read for this CPU's instruction set only.
run_clang_tidy() {
  local units file unit flags
  units=$(mktemp -d build/lint.XXXXXX)
  cmake -DOUTPUT="$units/version.hpp" -DVERSION=0 -P tools/cmake/version.cmake
  for file in "${cpp[@]}"; do
    [[ $file == *.cpp || $file == *.hpp && $file != *inl.hpp ]] || continue
    unit=$(cut -d/ -f1,2 <<<"${file/#include\/pottsnuc/src/model}")
    case $unit in
      src/kernel | src/observe | src/sampling | src/points) unit=src/model ;;
      src/input) unit=src/campaign ;;
    esac
    if grep -qE 'foreach_target\.h|LLVMFuzzerTestOneInput|^int main\(' "$file"; then unit=$file; fi
    echo "#include \"$file\"" >>"$units/${unit//\//_}.cpp"
  done
  read -ra flags <<<"$(pkg-config --cflags hdf5 mpi-c python3 spdlog tomlplusplus | sed 's/-I/-isystem /g')"
  flags+=(-std=c++20 -I. -Iinclude -Isrc -Itests -Itools -I"$units" -DOMPI_SKIP_MPICXX
    '-DTESTS_DIR="tests"' -fno-caret-diagnostics -march=native -DHWY_COMPILE_ONLY_STATIC)
  find "$units" -name '*.cpp' -print0 |
    xargs -0 -P "${POTTSNUC_JOBS:-$(nproc)}" -I{} clang-tidy --quiet {} -- "${flags[@]}" ||
    failed+=(clang-tidy)
  rm -r "$units"
}

failed=()
run() { "$@" || failed+=("$1"); }

if ((${#cpp[@]})); then
  if $fix; then run clang-format -i "${cpp[@]}"; fi
  run clang-format --dry-run --Werror "${cpp[@]}"
  if $tidy; then run_clang_tidy; fi
fi
if ((${#python[@]})); then
  if $fix; then
    ruff check --quiet --fix-only "${python[@]}"
    run ruff format --quiet "${python[@]}"
  fi
  run ruff check --quiet --output-format concise "${python[@]}"
  run ruff format --quiet --diff "${python[@]}"
fi
if ((${#typed[@]})); then run mypy --no-error-summary "${typed[@]}"; fi
if ((${#shell[@]})); then run shellcheck --external-sources "${shell[@]}"; fi

if ((${#failed[@]})); then
  echo "lint: findings from ${failed[*]}" >&2
  exit 1
fi
echo "lint: clean"
