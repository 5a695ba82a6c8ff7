import subprocess
from pathlib import Path

import pytest
from harness import Program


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
