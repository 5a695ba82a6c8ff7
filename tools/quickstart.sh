#!/usr/bin/env bash
# Usage: tools/quickstart.sh [FOLDER]
#
# Installs what is missing on Debian or Ubuntu, builds the program, and runs jobs/first.toml.
# The campaign file first.h5 and its report/ go to FOLDER, by default the top of the checkout.
set -euo pipefail

top=$(dirname "$(dirname "$(realpath "$0")")")
if [[ $# -gt 1 || ${1-} == -* ]]; then
  sed -n '2,/^set/s/^# \?//p' "$0"
  [[ $1 == -h || $1 == --help ]] && exit || exit 2
fi
folder=$(realpath -m -- "${1:-$top}")
mkdir -p "$folder"
cd "$top"
source tools/setup.sh
leave_conda

install_packages "${build_packages[@]}" "${analysis_packages[@]}"
cmake --preset release
cmake --build --preset release --parallel "$(build_jobs)"

allow_mpirun
# So small a campaign gains nothing from more ranks.
ranks=$(($(nproc) < 8 ? $(nproc) : 8))
mpirun -np "$ranks" build/release/pottsnuc run jobs/first.toml -o "$folder/first.h5" </dev/null
build/release/pottsnuc-analyze report "$folder/first.h5" -o "$folder/report"

cat <<END

Open $folder/report/index.html in a browser. To have the commands at hand:
  export PATH=$(printf %q "$top/build/release"):\$PATH
END
