import subprocess
from pathlib import Path

import pytest
from campaigns import BRIEF
from harness import Program
from slurm_cluster import private_cluster
from slurm_study import write_study


@pytest.fixture
def pottsnuc(tmp_path, monkeypatch):
    """The program, with a scratch folder as the working directory."""
    monkeypatch.chdir(tmp_path)
    program = Program(tmp_path)
    yield program
    program.close()


@pytest.fixture(scope="session")
def fault(tmp_path_factory):
    """Makes the environment that fault_shim.c reads."""
    shim = tmp_path_factory.mktemp("shim") / "shim.so"
    source = Path(__file__).with_name("fault_shim.c")
    subprocess.run(["cc", "-shared", "-fPIC", "-o", shim, source, "-ldl"], check=True)

    def environment(calls, files, after=0, error=None, times=None):
        watched = {"FAULT_CALLS": calls, "FAULT_FILES": files, "FAULT_AFTER": str(after)}
        failure = {"FAULT_ERRNO": error, "FAULT_TIMES": times}
        return {"LD_PRELOAD": str(shim)} | watched | {k: str(v) for k, v in failure.items() if v}

    return environment


@pytest.fixture(scope="session")
def brief_alone(tmp_path_factory):
    """The file that one undisturbed process makes of BRIEF."""
    folder = tmp_path_factory.mktemp("alone")
    Program(folder)("run", *BRIEF, "-o", "alone.h5")
    return folder / "alone.h5"


@pytest.fixture(scope="module")
def running_cluster():
    with private_cluster() as cluster:
        yield cluster


@pytest.fixture
def cluster(running_cluster, pottsnuc):
    """A SLURM of one node, and study.toml to submit to it."""
    write_study(max_sweeps=10**15)
    yield running_cluster
    running_cluster.cancel_all()
