# shellcheck shell=bash
# What quickstart.sh, check.sh and stacks.sh share. Source it; it is not a command.

# shellcheck disable=SC2034
build_packages=(ca-certificates cmake g++ make libhdf5-dev libopenmpi-dev openmpi-bin zlib1g-dev
  libcli11-dev libfmt-dev libhwy-dev librandom123-dev libspdlog-dev libtomlplusplus-dev
  nlohmann-json3-dev pybind11-dev python3-dev)
# shellcheck disable=SC2034
analysis_packages=(python3-h5py python3-matplotlib python3-numpy python3-pandas python3-scipy
  python3-tqdm)
# None of these changes which compiler or MPI is the default.
# shellcheck disable=SC2034
stack_packages=(clang-19 g++-aarch64-linux-gnu ninja-build python3-pytest python3-venv qemu-user)

as_root() {
  if ((EUID == 0)); then "$@"; else sudo "$@"; fi
}

# Prints those of the named packages that are not installed.
missing_packages() {
  local package
  for package; do
    dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null | grep -qx installed ||
      echo "$package"
  done
}

# Installs the missing ones of the named packages, or fails with the command that would.
install_packages() {
  if ! command -v apt-get >/dev/null; then
    echo "This is not Debian or Ubuntu, so nothing is installed; see docs/how-to/install.md." >&2
    return 0
  fi
  local missing package offered=()
  mapfile -t missing < <(missing_packages "$@")
  ((${#missing[@]})) || return 0
  if ! as_root true 2>/dev/null; then
    echo "Some packages are missing, and installing them needs root or sudo. Have this run:" >&2
    echo "  apt-get update && apt-get install ${missing[*]}" >&2
    echo "or build with your cluster's modules, as docs/how-to/install.md shows." >&2
    return 1
  fi
  echo "Installing ${missing[*]}"
  # One broken third-party source should not stop the installation.
  as_root apt-get -qq update || true
  for package in "${missing[@]}"; do
    # Older releases lack some of the small libraries, which CMake then fetches.
    if [[ $package == lib*-dev || $package == nlohmann* ]] && ! apt-cache show "$package" &>/dev/null; then continue; fi
    offered+=("$package")
  done
  as_root env DEBIAN_FRONTEND=noninteractive \
    apt-get -qq -o DPkg::Lock::Timeout=300 -o DPkg::Use-Pty=0 install --no-install-recommends \
    --no-remove "${offered[@]}"
}

# The tests start a private SLURM, so the packages' own daemons are kept from starting.
install_slurm() (
  mapfile -t missing < <(missing_packages munge slurmctld slurmd slurm-client)
  ((${#missing[@]})) || exit 0
  policy=/usr/sbin/policy-rc.d
  if [[ ! -e $policy ]] && command -v apt-get >/dev/null && as_root true 2>/dev/null; then
    trap 'as_root rm -f $policy' EXIT
    printf '#!/bin/sh\nexit 101\n' | as_root install -m 755 /dev/stdin $policy
  fi
  install_packages "${missing[@]}" || exit
  for service in "${missing[@]}"; do as_root systemctl disable "$service" &>/dev/null || true; done
)

# Puts conda's Python, compilers and mpirun aside, since they do not fit the system's libraries.
leave_conda() {
  local folder folders kept=()
  IFS=: read -ra folders <<<"$PATH"
  for folder in "${folders[@]}"; do [[ -d $folder/../conda-meta ]] || kept+=("$folder"); done
  PATH=$(IFS=: && echo "${kept[*]}")
  # Activating conda's compilers sets this, and the others with it.
  [[ -z ${CONDA_BUILD_SYSROOT-} ]] ||
    unset CC CXX AR LD NM RANLIB STRIP {C,CXX,CPP,LD}FLAGS CMAKE_PREFIX_PATH CONDA_BUILD_SYSROOT
  unset CONDA_PREFIX
}

# How many compilers to run at once: one for each core, and for each GiB of free memory.
build_jobs() {
  awk -v cores="$(nproc)" '/^MemAvailable/ { fit = int($2 / 2^20) }
    END { print (fit < 1 ? 1 : fit < cores ? fit : cores) }' /proc/meminfo
}

# Lets Open MPI run as root, and with more ranks than it counts cores.
allow_mpirun() {
  export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
  export OMPI_MCA_rmaps_base_oversubscribe=1 OMPI_MCA_hwloc_base_binding_policy=none  # version 4
  export PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe                         # version 5
  export PRTE_MCA_hwloc_default_binding_policy=none
}
