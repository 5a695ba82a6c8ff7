"""Files with so many traces and snapshots that a job copies them without reading them."""

import errno
import shutil
import signal
import time
from pathlib import Path

import h5py
import pytest
from harness import Program, differences, send, table

POINT = ("--q", 2, "--size", 4, "--fields", 2, "--seed", 1)
MANY = (*POINT, "--traces", 2000, "--snapshots", 20)


@pytest.fixture(scope="module")
def many_traces(tmp_path_factory):
    folder = tmp_path_factory.mktemp("traces")
    Program(folder)("run", *MANY, "--replicas", 2000, "--max-sweeps", 60, "-o", "many.h5")
    return folder / "many.h5"


@pytest.mark.parametrize("command", ["status", "export"])
def test_looking_at_a_campaign_reads_no_trace(pottsnuc, fault, many_traces, command):
    few_reads = fault("read", ".h5", after=400, error=errno.EIO)
    said = pottsnuc(command, many_traces, env=few_reads).stderr
    assert said == pottsnuc(command, many_traces).stderr
    assert "warning" not in said


def test_unread_traces_are_kept_replaced_or_made_again(pottsnuc, many_traces):
    shutil.copy(many_traces, "out.h5")
    assert table("out.h5", "points")["censored"][0] > 0  # their traces must be replaced
    with h5py.File("out.h5", "r+") as file:
        del file["traces/0/7"], file["traces/0/8"]
        file["traces/0/8"] = [1.5]
        file["traces/0/9"].attrs["note"] = "mine"
        file["link"] = file["traces/0/9"]
    for name in ("out.h5", "whole.h5"):
        pottsnuc("run", *MANY, "--replicas", 2001, "--max-sweeps", 500, "-o", name)
    with h5py.File("out.h5", "r+") as file:
        assert list(file.pop("traces/0/8_user")) == [1.5]
        assert file["link"] == file["traces/0/9"]
        assert file.pop("link").attrs["note"] == "mine"
    assert differences("out.h5", "whole.h5") == []


def test_unread_traces_follow_their_point_when_an_earlier_one_is_removed(pottsnuc, many_traces):
    pottsnuc(
        "run", "--q", 2, "--size", 30, "--fields", 0.1, "--time-limit", "1ms", "-o", "other.h5"
    )
    with h5py.File("other.h5", "r+") as file:
        del file["unfinished"], file["checkpoints"]  # its point has then not begun
        file.attrs["seed"] = table(many_traces, "origins")["seed"][0]
    pottsnuc("merge", "other.h5", many_traces, "-o", "out.h5")
    pottsnuc("run", *MANY, "--replicas", 2000, "--max-sweeps", 60, "-o", "out.h5")
    assert differences("out.h5", many_traces) == []


@pytest.mark.slow
def test_the_time_limit_holds_with_50000_traces(pottsnuc):
    pottsnuc("run", *POINT, "--traces", 50_000, "--replicas", 50_000, "-o", "out.h5")
    before = Path("out.h5").read_bytes()
    refusal = pottsnuc("resume", "out.h5", "--replicas", 50_001, "--time-limit", "0.1s", expect=2)
    assert "the time limit is too short" in refusal.stderr
    assert Path("out.h5").read_bytes() == before

    # A suspension uses up the time that the job has reserved for writing the file.
    began = time.monotonic()
    job = pottsnuc.start("resume", "out.h5", "--replicas", "2e7", "--time-limit", "40s")
    assert job.wait_for_log("to do")
    pottsnuc.wait_for("out.h5", lambda status: status["finished"] > 50_000)
    send(signal.SIGSTOP, job.pid)
    time.sleep(max(0, began + 40 - time.monotonic()))
    send(signal.SIGCONT, job.pid)
    assert "results are safe in out.h5.journal" in job.finish().stderr
    assert pottsnuc.files() == ["out.h5", "out.h5.journal"]
    assert pottsnuc.status("out.h5")["finished"] > len(table("out.h5", "runs"))
