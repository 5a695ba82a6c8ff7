"""Brings other compilers, MPIs and libraries into build/stacks, and builds the project with them.

Nothing is installed outside that folder, so the machine's own mpirun and Python stay as they are.
"""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from harness import ROOT

STACKS = ROOT / "build/stacks"
HERE = Path(__file__).parent
JOBS = os.environ.get("POTTSNUC_JOBS", "2")


def run(*command, env=None, **options):
    done = subprocess.run(
        [str(word) for word in command],
        env=os.environ | (env or {}),
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        errors="replace",
        **options,
    )
    assert done.returncode == 0, f"{command}\n{done.stdout[-8000:]}"
    return done.stdout


def require_commands(*names):
    if missing := [name for name in names if not shutil.which(name)]:
        pytest.skip(f"{', '.join(missing)} not found; tools/stacks.sh installs them on Debian")


def kept(name, contents, fill):
    """A folder that `fill` makes anew only when the list of its contents changes."""
    folder, record = STACKS / name, STACKS / name / "contents.txt"
    if not record.exists() or record.read_text().split() != list(contents):
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir(parents=True)
        fill(folder)
        record.write_text("\n".join(contents))
    return folder


def from_pypi(name, *requirements):
    """The prefix into which the wheels are unpacked."""
    venv = kept("venv", ["pip"], lambda folder: run(sys.executable, "-m", "venv", folder))
    install = [venv / "bin/pip", "install", "--no-compile", "--only-binary", ":all:"]
    return kept(name, requirements, lambda folder: run(*install, "--prefix", folder, *requirements))


def from_conda_forge(name, *packages):
    """The prefix of an environment that holds the packages."""
    if not shutil.which("micromamba"):
        pytest.skip(f"{name} comes from conda-forge; put micromamba on PATH")
    create = ["micromamba", "create", "--yes", "--override-channels", "--channel", "conda-forge"]
    cache = {"MAMBA_ROOT_PREFIX": str(STACKS / "mamba")}

    def fill(folder):
        run(*create, "--prefix", folder / "prefix", *packages, env=cache)

    return kept(name, packages, fill) / "prefix"


def site_packages(prefix):
    return next(prefix.glob("lib/python3*/site-packages"))


def from_debian(architecture, *packages):
    """The root into which the packages are unpacked. dpkg never hears of the architecture."""

    def unpack(folder):
        (folder / "lists/partial").mkdir(parents=True)
        settings = {
            "APT::Architecture": architecture,
            "APT::Architectures": architecture,
            "Dir::State::Lists": folder / "lists",
            "Dir::State::status": os.devnull,
            "Dir::Cache": folder,
        }
        apt = ["apt-get", *(f"-o{name}={value}" for name, value in settings.items())]
        # One broken third-party source should not stop the download.
        subprocess.run([*apt, "-qq", "update"], capture_output=True)
        run(*apt, "download", *packages, cwd=folder)
        for package in folder.glob("*.deb"):
            run("dpkg-deb", "--extract", package, folder)
        # Their links name absolute paths, which here are another architecture's or nothing.
        for link in folder.glob("usr/lib/*/*.so"):
            if link.is_symlink() and (target := link.readlink()).is_absolute():
                link.unlink()
                link.symlink_to(folder / target.relative_to("/"))

    return kept(architecture, packages, unpack)


class Tree:
    """A build folder that lasts between runs. Only the simulation itself is optimized."""

    def __init__(self, name, cmake, *options):
        self.folder = STACKS / "trees" / name
        self.cmake = cmake
        self.options = [
            "-GNinja",
            "-DCMAKE_CXX_FLAGS_RELEASE=-O0 -DNDEBUG",
            f"-DCMAKE_PROJECT_pottsnuc_INCLUDE={HERE / 'optimize_core.cmake'}",
            "-DPOTTSNUC_TESTS=ON",
            "-DPOTTSNUC_WERROR=ON",
            *options,
        ]

    def build(self, target, *options, env=None):
        # MPI is sought anew each time. Only the layer that calls it is then compiled again.
        configure = [self.cmake, "-S", ROOT, "-B", self.folder, "-UMPI_*"]
        run(*configure, *self.options, *options, env=env)
        run(self.cmake, "--build", self.folder, "--target", target, "--parallel", JOBS, env=env)
        return self.folder / ("tests" if target.endswith("_tests") else "") / target


def run_kernel_tests(*program, cases="-Slow*:*/Slow*"):
    """Gives the instruction sets on which the golden trajectories passed."""
    passed = [
        line for line in run(*program, f"--gtest_filter={cases}").splitlines() if "OK ]" in line
    ]
    return {line.split("/")[1].split()[0] for line in passed if " GoldenTrajectories." in line}
