"""Other MPIs, each with its own mpirun: a run, a signal through the job script, and a restart."""

import os
import platform
import shutil
import signal
from dataclasses import dataclass
from pathlib import Path
from unittest import mock

import pytest
from campaigns import ENDLESS, SMALL, assert_ends_like_an_undisturbed_campaign, has_checkpoint
from harness import differences, send
from slurm_cluster import private_cluster
from slurm_study import CAMPAIGN, STUDY, lower_the_sweep_limit, run_undisturbed, wait_for_progress
from stack_builds import from_conda_forge, from_pypi, run

pytestmark = pytest.mark.slow

PACKAGES = {
    "openmpi5": (from_conda_forge, "openmpi=5.0.11"),
    "mpich": (from_conda_forge, "mpich=5.0.2"),
    "intelmpi": (from_pypi, "impi-rt==2021.18.1", "impi-devel==2021.18.1"),
}


@dataclass
class Mpi:
    program: Path
    environment: dict

    def start(self, pottsnuc, *arguments, ranks=3):
        launcher = ["mpirun", "-np", str(ranks)]
        more_ranks_than_cores = {"PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe"}
        with mock.patch("harness.BINARY", self.program):
            return pottsnuc.start(
                *arguments, launcher=launcher, env=self.environment | more_ranks_than_cores
            )


@pytest.fixture(scope="module", params=PACKAGES)
def mpi(request, newest_tree):
    if request.param == "intelmpi" and platform.machine() != "x86_64":
        pytest.skip("Intel MPI is for x86-64 alone")
    install, *packages = PACKAGES[request.param]
    prefix = install(request.param, *packages)
    # What a cluster's module would set, for this machine alone.
    environment = {
        "PATH": f"{prefix}/bin:{os.environ['PATH']}",
        "OMPI_CXX": "clang++-19",
        "MPICH_CXX": "clang++-19",
        "I_MPI_ROOT": str(prefix),
        "I_MPI_FABRICS": "shm",
    }
    option = f"-DMPI_CXX_COMPILER={prefix}/bin/mpicxx"
    built = newest_tree.build("pottsnuc", option, env=environment)
    program = Path(shutil.copy(built, prefix / "bin"))
    assert f"{prefix}/lib/libmpi.so" in run("ldd", program)
    return Mpi(program, environment)


def test_the_job_script_starts_open_mpi_5_on_every_thread(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    install, *packages = PACKAGES["openmpi5"]
    variables = {
        "POTTSNUC_LAUNCHER": str(install("openmpi5", *packages) / "bin/mpirun"),
        "POTTSNUC": "echo",
        "HWLOC_SYNTHETIC": "package:1 numa:1 core:8 pu:2",
    }
    with private_cluster(hardware="CPUs=16 Sockets=1 CoresPerSocket=8 ThreadsPerCore=2") as cluster:
        for options, ranks in {
            "-N1 --exclusive": 16,
            "-n12": 12,
            "-c8 --hint=nomultithread": 8,
        }.items():
            job = cluster.submit(*options.split(), CAMPAIGN, "--dry-run", **variables)
            assert job.outcome() == ("COMPLETED", 0), job.log()
            assert job.log().count("run --dry-run") == ranks


def test_three_ranks_give_the_results_of_one_process(mpi, pottsnuc):
    done = mpi.start(pottsnuc, "run", *SMALL, "-o", "out.h5").finish()
    assert "3 workers" in done.stderr
    pottsnuc("run", *SMALL, "-o", "alone.h5")
    assert differences("out.h5", "alone.h5") == []


def test_a_killed_job_goes_on_with_another_number_of_ranks(mpi, pottsnuc):
    job = mpi.start(pottsnuc, "run", *ENDLESS, "-o", "out.h5")
    pottsnuc.wait_for("out.h5", has_checkpoint)
    send(signal.SIGKILL, job.ranks()[0])
    assert job.finish(expect=None).returncode != 0
    saved = pottsnuc.status("out.h5")["sweeps"]
    job = mpi.start(pottsnuc, "resume", "out.h5", "--checkpoint-every", "0.1s", ranks=2)
    pottsnuc.wait_for("out.h5", lambda status: status["sweeps"] > saved)
    send(signal.SIGUSR1, job.ranks()[1])
    assert "stopping on a signal" in job.finish().stderr
    assert_ends_like_an_undisturbed_campaign(pottsnuc)


def test_a_job_that_slurm_warns_stops_requeues_and_completes(mpi, cluster, pottsnuc):
    variables = mpi.environment | {"POTTSNUC": str(mpi.program), "POTTSNUC_LAUNCHER": "mpirun"}
    job = cluster.submit("-n2", CAMPAIGN, *STUDY, "--seed", "7", "-o", "study.h5", **variables)
    wait_for_progress(job, pottsnuc, "study.h5")
    job.warn()
    job.wait_for_requeue()
    assert "2 workers" in job.log()
    assert "stopping on a signal" in job.log()
    assert "the campaign is incomplete; requeueing" in job.log()

    lower_the_sweep_limit(pottsnuc, "study.h5")
    job.release()
    assert job.outcome() == ("COMPLETED", 1), job.log()
    assert differences("study.h5", run_undisturbed(pottsnuc, 7)) == []
