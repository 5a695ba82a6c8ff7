"""Failing disks, and kills at each step of writing."""

import errno
import itertools
import resource
import signal
from pathlib import Path

import pytest
from campaigns import MORE, SMALL
from harness import differences, table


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


def test_a_dropped_point_needs_no_memory(pottsnuc):
    def limit_memory():
        resource.setrlimit(resource.RLIMIT_AS, (1_500_000 * 1024,) * 2)

    sizes = ("--q", 2, "--size", "8,30000", "--fields", 3)
    pottsnuc("run", *sizes, "--time-limit", "0.001s", "-o", "out.h5")
    refusal = pottsnuc("resume", "out.h5", preexec_fn=limit_memory, expect=2).stderr
    assert "size 30000 needs" in refusal
    pottsnuc("resume", "out.h5", "--drop", 1, preexec_fn=limit_memory)
    assert pottsnuc.status("out.h5")["complete"]
