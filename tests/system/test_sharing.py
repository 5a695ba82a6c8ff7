"""Other jobs and readers that use the same file."""

import os
import signal
import time
from pathlib import Path

import h5py
import pytest
from campaigns import ENDLESS, SMALL, assert_ends_like_an_undisturbed_campaign, start_endless
from harness import send, table

LOCK = Path("out.h5.lock")
MORE = (*SMALL[:6], "--replicas", 30, *SMALL[8:])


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
    assert len(table("out.h5", "runs")) == 120


def test_what_a_user_adds_to_the_file_survives_an_extension(pottsnuc):
    pottsnuc("run", *SMALL, "-o", "real.h5")
    with h5py.File("real.h5", "r+") as file:
        file.attrs["sample"] = "first try"
        file["mine/fit"] = [1.5, 2.5]
        file["away"] = h5py.ExternalLink("absent.h5", "/runs")
    Path("real.h5").chmod(0o640)
    Path("link.h5").symlink_to("real.h5")
    pottsnuc("run", *MORE, "-o", "link.h5")
    with h5py.File("real.h5") as file:
        assert (file.attrs["sample"], list(file["mine/fit"])) == ("first try", [1.5, 2.5])
        assert file.get("away", getlink=True).filename == "absent.h5"
        assert len(file["runs"]) == 120
    assert Path("real.h5").stat().st_mode & 0o777 == 0o640
