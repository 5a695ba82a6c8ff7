"""Each way to build, from a fresh clone. All must give the results of the usual build."""

import os

import pytest
from user import SMALL_CAMPAIGN, TOP, run, use_installation, use_library

pytestmark = pytest.mark.slow


@pytest.fixture
def build_and_install(repository, tmp_path):
    def install(*options, without=()):
        clone, prefix = tmp_path / "my clone", tmp_path / "my prefix"
        run("git", "clone", repository.as_uri(), clone)
        absent = [*without, "GTest", "rapidcheck", "benchmark"]
        hidden = [f"-DCMAKE_DISABLE_FIND_PACKAGE_{name}=ON" for name in absent]
        quick = "-DCMAKE_CXX_FLAGS_RELEASE=-O0"  # only the building is in question
        run("cmake", "--preset", "release", *hidden, quick, *options, cwd=clone)
        run("cmake", "--build", "--preset", "release", "--parallel", "2", cwd=clone)
        run("cmake", "--install", "build/release", "--prefix", prefix, cwd=clone)
        clone.rename(tmp_path / "moved away")
        return prefix

    return install


def test_clang_and_a_parallel_hdf5_will_do(build_and_install, repository, tmp_path, expected_times):
    prefix = build_and_install("-DCMAKE_CXX_COMPILER=clang++", "-DHDF5_PREFER_PARALLEL=ON")
    assert "libhdf5_openmpi" in run("ldd", prefix / "bin/pottsnuc")
    assert use_installation(prefix, tmp_path) == expected_times
    commit = run("git", "-C", repository, "rev-parse", "--short=12", "HEAD").strip()
    assert commit in run(prefix / "bin/pottsnuc", "--version")

    # After a failed write, a parallel HDF5 that was started after MPI crashes in MPI_Finalize.
    shim = tmp_path / "shim.so"
    run("cc", "-shared", "-fPIC", "-o", shim, TOP / "tests/system/fault_shim.c", "-ldl")
    full_disk = "FAULT_CALLS=positioned FAULT_FILES=.draft FAULT_AFTER=10 FAULT_ERRNO=28"
    script = f'LD_PRELOAD=./shim.so {full_disk} mpirun -np 2 "$@" 2>&1; echo "status $?"'
    job = (prefix / "bin/pottsnuc", "run", *SMALL_CAMPAIGN, "-o", "full.h5")
    log = run("sh", "-c", script, "sh", *job, cwd=tmp_path)
    assert "No space left on device" in log
    assert log.endswith("status 1\n")


@pytest.mark.skipif("POTTSNUC_SOURCES" not in os.environ, reason="POTTSNUC_SOURCES is not set")
def test_the_pinned_libraries_build_with_no_network(build_and_install, tmp_path, expected_times):
    sources = os.path.realpath(os.environ["POTTSNUC_SOURCES"])
    small = ["hwy", "CLI11", "tomlplusplus", "spdlog"]
    prefix = build_and_install(f"-DPOTTSNUC_SOURCES={sources}", without=small)
    linked = run("ldd", prefix / "bin/pottsnuc")
    assert not [name for name in [*small, "fmt"] if f"lib{name}" in linked]
    assert use_installation(prefix, tmp_path) == expected_times
    assert use_library(prefix, tmp_path) == expected_times


def test_the_library_builds_without_mpi_and_hdf5(build_and_install, tmp_path, expected_times):
    prefix = build_and_install("-DPOTTSNUC_PROGRAM=OFF", without=["MPI", "HDF5"])
    assert use_library(prefix, tmp_path) == expected_times
