"""Other jobs and readers that use the same file."""

import os
import signal
import time
from pathlib import Path

import h5py
import pytest
from campaigns import ENDLESS, MORE, SMALL, assert_ends_like_an_undisturbed_campaign, start_endless
from harness import send, table

LOCK = Path("out.h5.lock")


def move_lock_to_another_node():
    with LOCK.open("r+") as lock:
        lock.write("node17 4242 another-boot 1\n")
        lock.truncate()


@pytest.mark.parametrize("on_another_node", [False, True])
def test_a_second_job_on_one_output_is_refused(pottsnuc, on_another_node):
    first = start_endless(pottsnuc)
    if on_another_node:
        move_lock_to_another_node()
    refusal = pottsnuc("run", *ENDLESS, "-o", "out.h5", expect=2).stderr
    assert ("node17" if on_another_node else f"process {first.pid}") in refusal
    send(signal.SIGUSR1, first.pid)
    first.finish()
    assert pottsnuc.files() == ["out.h5"]


def test_a_silent_job_on_another_node_is_replaced_and_writes_nothing_if_it_wakes(pottsnuc):
    frozen = start_endless(pottsnuc)
    send(signal.SIGSTOP, frozen.pid)
    os.waitpid(frozen.pid, os.WUNTRACED)
    move_lock_to_another_node()
    os.utime(LOCK, (time.time() - 60,) * 2)
    assert_ends_like_an_undisturbed_campaign(pottsnuc)

    finished = Path("out.h5").read_bytes()
    send(signal.SIGCONT, frozen.pid)
    frozen.finish(expect=1)
    assert Path("out.h5").read_bytes() == finished
    assert pottsnuc.status("out.h5")["complete"]


@pytest.mark.parametrize("mode", ["r", "r+"])
def test_a_notebook_that_holds_the_file_open_is_not_disturbed(pottsnuc, mode):
    pottsnuc("run", *SMALL, "-o", "out.h5")
    with h5py.File("out.h5", mode) as held:
        pottsnuc("run", *MORE, "-o", "out.h5")
        assert len(held["runs"][:]) == 80
    assert len(table("out.h5", "runs")) == 160


@pytest.mark.parametrize("skew", [-3600, 3600])
def test_a_clock_that_is_an_hour_off_does_not_mislead(pottsnuc, skew):
    start_endless(pottsnuc).destroy()
    move_lock_to_another_node()
    os.utime(LOCK, (time.time() + skew,) * 2)
    assert not pottsnuc.status("out.h5")["running"]

    asking = pottsnuc.start("status", "out.h5")
    second = pottsnuc.start("resume", "out.h5")
    while asking.poll() is None or second.poll() is None:
        os.utime(LOCK, (time.time() + skew,) * 2)  # as a live job on that node does
        time.sleep(0.1)
    assert "a job is running" in asking.finish(expect=3).stdout
    assert "another job (process 4242 on node17)" in second.finish(expect=2).stderr


def test_the_wait_for_a_silent_job_is_announced_before_it_begins(pottsnuc):
    pottsnuc("run", *SMALL, "-o", "out.h5")
    LOCK.touch()
    move_lock_to_another_node()
    os.utime(LOCK, (time.time() + 3600,) * 2)
    job = pottsnuc.start("run", *MORE, "-o", "out.h5")
    assert "(process 4242 on node17); waiting up to 20 s" in job.stderr.readline()
    assert "node17" in LOCK.read_text()
    LOCK.unlink()
    job.finish()


@pytest.mark.parametrize("closed", [(1, 2), (0, 1, 2), (2,)], ids=str)
def test_closed_standard_streams_never_reach_the_data(pottsnuc, closed):
    job = start_endless(pottsnuc, preexec_fn=lambda: [os.close(stream) for stream in closed])
    assert {str(Path(f"/proc/{job.pid}/fd/{stream}").readlink()) for stream in closed} == {
        os.devnull
    }
    job.destroy()
    assert len(LOCK.read_text().splitlines()) == 1
    assert_ends_like_an_undisturbed_campaign(pottsnuc)
