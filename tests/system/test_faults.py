"""Failing disks, and kills at each step of writing."""

import ctypes
import errno
import itertools
import resource
import signal
import subprocess
from pathlib import Path

import pytest
from campaigns import SMALL
from harness import differences, table

MORE = (*SMALL[:6], "--replicas", 40, *SMALL[8:])


@pytest.fixture(scope="session")
def fault(tmp_path_factory):
    """Makes the environment that fault_shim.c reads."""
    shim = tmp_path_factory.mktemp("shim") / "shim.so"
    source = Path(__file__).with_name("fault_shim.c")
    subprocess.run(["cc", "-shared", "-fPIC", "-o", shim, source, "-ldl"], check=True)

    def environment(calls, files, after=0, error=None):
        watched = {"FAULT_CALLS": calls, "FAULT_FILES": files, "FAULT_AFTER": str(after)}
        return {"LD_PRELOAD": str(shim)} | watched | ({"FAULT_ERRNO": str(error)} if error else {})

    return environment


@pytest.fixture
def half_done(pottsnuc):
    """out.h5 holds SMALL, and whole.h5 what it should become."""
    pottsnuc("run", *SMALL, "-o", "out.h5")
    pottsnuc("run", *MORE, "-o", "whole.h5")
    return Path("out.h5").read_bytes()


def assert_intact_and_continues(pottsnuc):
    assert len(table("out.h5", "runs")) >= 80
    pottsnuc("run", *MORE, "-o", "out.h5")
    assert differences("out.h5", "whole.h5") == []
    assert pottsnuc.files() == ["out.h5", "whole.h5"]


@pytest.mark.parametrize(
    ("calls", "files", "after", "ranks"),
    [
        ("write", ".lock", 0, None),
        ("fsync", ".lock", 0, None),
        ("write", ".journal", 0, None),
        ("write", ".journal", 3, 3),
        ("fsync", ".journal", 0, None),
        ("positioned", ".draft", 0, None),
        ("positioned", ".draft", 10, 2),
        ("positioned", ".draft", 30, None),
        ("positioned", ".draft", 50, None),
        ("close", ".draft", 0, None),
        ("close", ".draft", 1, None),
        ("close", ".draft", 2, None),
        ("fsync", ".draft", 1, None),
        ("rename", ".draft", 1, None),
    ],
)
@pytest.mark.usefixtures("half_done")
def test_a_full_quota_is_a_clear_error_and_loses_nothing(
    pottsnuc, fault, calls, files, after, ranks
):
    broken = fault(calls, files, after, errno.EDQUOT)
    done = pottsnuc("run", *MORE, "-o", "out.h5", env=broken, ranks=ranks, expect=1)
    (message,) = [line for line in done.stderr.splitlines() if "error:" in line]
    assert f"out.h5{files}" in message
    assert "quota exceeded" in message
    assert "HDF5-DIAG" not in done.stderr
    assert_intact_and_continues(pottsnuc)


def test_a_limit_on_file_sizes_is_a_clear_error_and_loses_nothing(pottsnuc, half_done):
    def limit_size():
        resource.setrlimit(resource.RLIMIT_FSIZE, (len(half_done) // 2,) * 2)

    done = pottsnuc("run", *MORE, "-o", "out.h5", preexec_fn=limit_size, expect=1)
    assert "File too large" in done.stderr
    assert_intact_and_continues(pottsnuc)


@pytest.mark.parametrize(
    ("calls", "stride"), [("write fsync close rename remove", 1), ("positioned", 7)]
)
def test_a_kill_after_any_step_of_writing_loses_nothing(pottsnuc, fault, half_done, calls, stride):
    for step in itertools.count(0, stride):
        Path("out.h5").write_bytes(half_done)
        fatal = fault(calls, ".h5 .journal .draft .lock", step)
        done = pottsnuc("run", *MORE, "-o", "out.h5", env=fatal, expect=None)
        assert done.returncode in (0, -signal.SIGKILL), done.stderr
        if done.returncode == 0:
            break
        pottsnuc("resume", "out.h5")
        if Path("out.h5").read_bytes() != half_done:
            assert differences("out.h5", "whole.h5") == []
    assert step > 5 * stride


@pytest.mark.usefixtures("half_done")
def test_a_file_system_without_flock_works(pottsnuc, fault):
    without = fault("flock", ".h5 .journal .draft .lock", error=errno.ENOLCK)
    pottsnuc("run", *MORE, "-o", "out.h5", env=without)
    pottsnuc("status", "out.h5", env=without)
    assert differences("out.h5", "whole.h5") == []


def test_a_missing_or_read_only_folder_is_refused_before_computing(pottsnuc):
    def obey_permissions_even_as_root():
        drop_capability, override_permissions = 24, 1  # PR_CAPBSET_DROP, CAP_DAC_OVERRIDE
        ctypes.CDLL(None).prctl(drop_capability, override_permissions, 0, 0, 0)

    Path("sealed").mkdir(0o555)
    for folder, cause in (("absent", "No such file"), ("sealed", "Permission denied")):
        output = f"{folder}/out.h5"
        done = pottsnuc(
            "run", *SMALL, "-o", output, preexec_fn=obey_permissions_even_as_root, expect=2
        )
        assert f"cannot write {output}: {cause}" in done.stderr
