"""Ranks that stop answering."""

import ctypes
import os
import signal
import socket
import time
from pathlib import Path

import pytest
from campaigns import (
    BRIEF,
    SHORT_TIMEOUT,
    SMALL,
    assert_ends_like_an_undisturbed_campaign,
    start_endless,
)
from harness import differences, is_running, send, table, wait_until

HERE = socket.gethostname()
PTRACE_DETACH, PTRACE_SEIZE, PTRACE_INTERRUPT = 17, 0x4206, 0x4207


def start_and_stop(pottsnuc, victims, *arguments, ranks=3):
    """A job whose victims were stopped as the work began, and its processes."""
    job = pottsnuc.start("run", *arguments, "-o", "out.h5", ranks=ranks, env=SHORT_TIMEOUT)
    assert job.wait_for_log("to do")
    pids = job.ranks()
    send(signal.SIGSTOP, *(pids[rank] for rank in victims))
    return job, pids


@pytest.mark.parametrize(
    ("victims", "options", "named"),
    [
        ([1], [], "rank 1"),
        pytest.param([1, 2], ["--free-master"], "ranks 1, 2", marks=pytest.mark.slow),
    ],
    ids=["one worker", "all workers of a free master"],
)
def test_others_complete_the_work_of_stopped_ranks(pottsnuc, brief_alone, victims, options, named):
    job, pids = start_and_stop(pottsnuc, victims, *BRIEF, *options)
    log = job.finish().stderr
    assert "take over" in log
    assert f"no answer from {named} on {HERE}, so the job ends" in log
    wait_until(lambda: not any(map(is_running, pids.values())))
    assert pottsnuc.files() == ["out.h5"]
    assert differences("out.h5", brief_alone) == []


def test_a_stopped_rank_does_not_hold_a_job_past_its_time_limit(pottsnuc):
    point = ("--q", 2, "--size", 16, "--fields", 1, "--replicas", "3e7", "--kernel", "reference")
    job, _ = start_and_stop(pottsnuc, [1], *point, "--time-limit", "4s", ranks=2)
    log = job.finish().stderr
    assert f"no answer from rank 1 on {HERE}" in log
    assert pottsnuc.status("out.h5")["last_job"]["outcome"] == "time limit"
    assert pottsnuc.files() == ["out.h5"]
    assert len(table("out.h5", "runs")) > 0


@pytest.mark.slow
def test_a_signal_ends_a_job_that_has_a_stopped_rank(pottsnuc):
    job = start_endless(pottsnuc, ranks=2, env=SHORT_TIMEOUT)
    pids = job.ranks()
    send(signal.SIGSTOP, pids[1])
    send(signal.SIGUSR1, pids[0])
    assert "stopping on a signal" in job.finish().stderr
    assert_ends_like_an_undisturbed_campaign(pottsnuc)


@pytest.mark.parametrize("victims", [[1], pytest.param([1, 2], marks=pytest.mark.slow)], ids=str)
def test_a_late_answer_changes_nothing_and_the_rank_works_again(pottsnuc, victims):
    # With two endless runs on three ranks, one worker is always free to take a run over.
    job = start_endless(pottsnuc, ranks=3, env=SHORT_TIMEOUT)
    pids = job.ranks()
    for count in victims:
        send(signal.SIGSTOP, pids[count])
        assert job.wait_for_log("take over", count)
        send(signal.SIGCONT, pids[count])
        assert job.wait_for_log("answering again", count)
    send(signal.SIGUSR1, job.pid)
    assert "MPI_Abort" not in job.finish().stderr
    assert_ends_like_an_undisturbed_campaign(pottsnuc)


@pytest.mark.slow
def test_a_rank_whose_sweeps_stand_still_is_silent_though_mpi_runs(pottsnuc):
    # A debugger can hold one thread, as a page that never comes back from swap would.
    job = start_endless(pottsnuc, ranks=2, env=SHORT_TIMEOUT)
    pids = job.ranks()
    ptrace = ctypes.CDLL(None).ptrace
    if ptrace(PTRACE_SEIZE, pids[1], None, None) != 0:
        pytest.skip("debuggers are not allowed here")
    try:
        ptrace(PTRACE_INTERRUPT, pids[1], None, None)
        os.waitpid(pids[1], 0)
        send(signal.SIGUSR1, pids[0])
        assert job.wait_for_log("stopping on a signal")
    finally:
        ptrace(PTRACE_DETACH, pids[1], None, None)
    assert f"no answer from rank 1 on {HERE}" in job.finish(expect=None).stderr
    assert_ends_like_an_undisturbed_campaign(pottsnuc)


@pytest.mark.slow
def test_a_job_that_was_suspended_as_a_whole_finds_no_silence(pottsnuc):
    job = start_endless(pottsnuc, ranks=3, env={"POTTSNUC_SILENCE_SECONDS": "2"})
    pids = job.ranks().values()
    send(signal.SIGSTOP, *pids)
    time.sleep(3)
    send(signal.SIGCONT, *pids)
    send(signal.SIGUSR1, job.pid)
    assert "no answer" not in job.finish().stderr


def test_suspended_time_is_not_computing_time(pottsnuc):
    began = time.monotonic()
    job = start_endless(pottsnuc)
    send(signal.SIGSTOP, job.pid)
    time.sleep(1)
    send(signal.SIGCONT, job.pid)
    send(signal.SIGUSR1, job.pid)
    job.finish()
    awake = time.monotonic() - began - 1
    assert 0 < table("out.h5", "unfinished")["seconds"].sum() < awake


@pytest.mark.slow
def test_workers_end_a_job_whose_master_is_silent_at_the_time_limit(pottsnuc, brief_alone):
    job, pids = start_and_stop(pottsnuc, [0], *BRIEF, "--time-limit", "3s", ranks=2)
    assert f"the master, rank 0 on {HERE}, has been silent" in job.finish(expect=1).stderr
    wait_until(lambda: not is_running(pids[0]))
    pottsnuc("resume", "out.h5")
    assert differences("out.h5", brief_alone) == []


@pytest.mark.slow
@pytest.mark.parametrize("size", [7000, 32768])
def test_a_slow_sweep_is_not_silence(pottsnuc, size):
    order = "random" if size < 10_000 else "sequential"
    lattice = ("--q", 3, "--size", size, "--fields", 1, "--order", order, "--kernel", "reference")
    once = ("--replicas", 1, "--max-sweeps", 1, "-o", "out.h5")
    assert "no answer" not in pottsnuc("run", *lattice, *once, ranks=2, env=SHORT_TIMEOUT).stderr
    if table("out.h5", "runs")["seconds"][0] < 1.2:
        pytest.skip("this machine sweeps too fast to tell")


def test_a_timeout_that_is_not_a_number_of_seconds_is_refused(pottsnuc):
    wrong = {"POTTSNUC_SILENCE_SECONDS": "1min"}
    log = pottsnuc("run", *SMALL, "-o", "out.h5", ranks=2, env=wrong, expect=2).stderr
    assert log.count("POTTSNUC_SILENCE_SECONDS is '1min'") == 1
    assert not Path("out.h5").exists()
