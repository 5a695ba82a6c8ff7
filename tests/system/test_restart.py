"""Stopping, killing and continuing."""

import os
import pty
import shlex
import shutil
import signal
import struct
from pathlib import Path

import h5py
import pytest
from campaigns import ENDLESS, SMALL, assert_ends_like_an_undisturbed_campaign, start_endless
from harness import NO_GRACE_PERIOD, differences, send, table, wait_until


@pytest.mark.parametrize(
    ("number", "ranks"),
    [(signal.SIGINT, None), (signal.SIGTERM, None), (signal.SIGUSR1, 3)],
)
def test_a_signal_stops_cleanly_and_names_the_command_that_continues(pottsnuc, number, ranks):
    job = start_endless(pottsnuc, "my out.h5", ranks=ranks)
    send(number, job.pid)
    command = next(line for line in job.finish().stderr.splitlines() if " resume " in line)
    assert shlex.split(command)[-2:] == ["resume", "my out.h5"]
    assert pottsnuc.files() == ["my out.h5"]
    unfinished = table("my out.h5", "unfinished")
    assert list(unfinished["saved_sweeps"]) == list(unfinished["sweeps"]) != []
    assert_ends_like_an_undisturbed_campaign(pottsnuc, "my out.h5", ranks=2)


def test_ctrl_c_saves_and_then_ends_the_loop_of_a_shell(pottsnuc):
    keyboard, terminal = pty.openpty()
    # A session leader acquires the first terminal that it opens.
    loop = f'exec <{os.ttyname(terminal)}; for n in 1 2; do "$@"; touch continued; done'
    shell = ("env", "--default-signal=INT", "bash", "-c", loop, "bash")
    job = start_endless(pottsnuc, launcher=shell, start_new_session=True)
    os.write(keyboard, b"\x03")
    wait_until(lambda: job.poll() is not None or Path("continued").exists())
    assert pottsnuc.files() == ["out.h5"]
    assert "stopping on a signal" in job.finish(expect=-signal.SIGINT).stderr
    assert pottsnuc.status("out.h5")["last_job"]["outcome"] == "signal"
    os.close(keyboard)
    os.close(terminal)


@pytest.mark.parametrize(
    ("victims", "number"),
    [
        *((victims, signal.SIGKILL) for victims in ("everything", "mpirun", "master", "worker")),
        *((victims, signal.SIGTERM) for victims in ("everything", "worker")),
        pytest.param("master", signal.SIGTERM, marks=pytest.mark.slow),
        pytest.param("mpirun", signal.SIGTERM, marks=pytest.mark.slow),
    ],
)
def test_a_killed_job_loses_nothing_that_it_saved(pottsnuc, number, victims):
    job = start_endless(pottsnuc, ranks=2, env=NO_GRACE_PERIOD if number == signal.SIGKILL else {})
    before, ranks = pottsnuc.status("out.h5"), job.ranks()
    chosen = {"mpirun": [job.pid], "master": [ranks[0]], "worker": [ranks[1]]}
    send(number, *chosen.get(victims, [job.pid, *ranks.values()]))
    job.finish(expect=None)
    after = pottsnuc.wait_for("out.h5", lambda status: not status["running"])
    assert after["sweeps"] >= before["sweeps"]
    assert len(table("out.h5", "points")) == 2
    assert_ends_like_an_undisturbed_campaign(pottsnuc)


def test_a_run_outlives_many_jobs_and_a_move_to_another_folder(pottsnuc):
    done = pottsnuc("run", *ENDLESS, "--time-limit", "0.2s", "-o", "first.h5")
    assert "time limit" in done.stderr
    Path("elsewhere").mkdir()
    shutil.copy("first.h5", "elsewhere/out.h5")
    for ranks in (None, 3, None):
        before = pottsnuc.status("elsewhere/out.h5")["sweeps"]
        job = pottsnuc.start(
            "resume", "elsewhere/out.h5", "--checkpoint-every", "0.1s", ranks=ranks
        )
        pottsnuc.wait_for("elsewhere/out.h5", lambda status, old=before: status["sweeps"] > old)
        send(signal.SIGUSR1, job.pid)
        job.finish()
    with h5py.File("elsewhere/out.h5") as file:
        assert len(file.attrs["jobs"]) == 4
    assert_ends_like_an_undisturbed_campaign(pottsnuc, "elsewhere/out.h5")


def test_a_run_goes_on_from_its_checkpoint_and_not_from_the_start(pottsnuc):
    point = ("--q", 2, "--size", 31, "--fields", 0.1, "--replicas", 1, "-o", "out.h5")
    job = pottsnuc.start("run", *point)
    pottsnuc.wait_for("out.h5", lambda status: status["points"][0]["longest_run"])
    send(signal.SIGUSR1, job.pid)
    job.finish()
    far = 10**15  # years of work from the start
    with h5py.File("out.h5", "r+") as file:
        file["checkpoints/0/0"][9:17] = list(struct.pack("<q", far))
    pottsnuc("run", *point, "--max-sweeps", far + 100)
    assert list(table("out.h5", "runs")["sweeps"]) == [far + 100]


def test_a_failure_on_a_worker_ends_all_ranks(pottsnuc):
    job = start_endless(pottsnuc)
    send(signal.SIGUSR1, job.pid)
    job.finish()
    with h5py.File("out.h5", "r+") as file:
        file["checkpoints/0/0"][0] = 99  # its version
    done = pottsnuc("resume", "out.h5", "--free-master", ranks=3, expect=1)
    assert done.stderr.count("error: replica 0 of point 0") == 1
    assert pottsnuc.files() == ["out.h5"]


def test_running_a_complete_campaign_again_changes_nothing(pottsnuc):
    pottsnuc("run", *SMALL[:-2], "-o", "out.h5")  # with a drawn seed
    before = Path("out.h5").read_bytes()
    assert "is complete" in pottsnuc("run", *SMALL[:-2], "-o", "out.h5").stderr
    assert "is complete" in pottsnuc("resume", "out.h5").stderr
    assert Path("out.h5").read_bytes() == before


@pytest.mark.parametrize("until", ["nucleation", "relaxation", "max-sweeps"])
def test_an_extended_campaign_equals_one_that_was_asked_for_whole(pottsnuc, until):
    common = ("--q", 3, "--size", 12, "--until", until, "--seed", 5)
    less = ("--fields", -1.5, "--replicas", 20, "--max-sweeps", 100, "--traces", 2)
    more = ("--fields", "-1.5,2", "--replicas", 30, "--max-sweeps", 250, "--traces", 9)
    pottsnuc("run", *common, *less, "-o", "grown.h5")
    assert 0 < table("grown.h5", "points")["censored"][0] < 20
    for file in ("grown.h5", "whole.h5"):
        pottsnuc("run", *common, *more, "--snapshots", 12, "-o", file)
    assert differences("grown.h5", "whole.h5") == []


def test_a_long_censored_run_keeps_its_state_for_a_higher_limit(pottsnuc):
    point = ("--q", 2, "--size", 31, "--fields", 0.1, "--replicas", 1, "--traces", 1, "--seed", 5)
    pottsnuc("run", *point, "--max-sweeps", "1.1e6", "-o", "grown.h5")
    assert len(table("grown.h5", "checkpoints/0/0")) > 0
    for file in ("grown.h5", "whole.h5"):
        pottsnuc("run", *point, "--max-sweeps", "1.2e6", "-o", file)
    assert differences("grown.h5", "whole.h5") == []


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        ({"--size": 17}, "size was 16 and is now 17"),
        ({"--rule": "glauber"}, "rule was heat-bath and is now glauber"),
        ({"--fields": "1.5"}, "no longer asked for"),
        ({"--replicas": 19}, "replicas was 20 and is now 19"),
        ({"--seed": 12}, "seed was 11 and is now 12"),
        ({"--max-sweeps": 5}, "max_sweeps was none and is now 5"),
        ({"--traces": 1}, "traces was 2 and is now 1"),
        ({"--snapshots": 0}, "snapshots was 2 and is now 0"),
        ({"--trace-every": 3}, "trace_every was automatic and is now 3"),
    ],
)
def test_an_edit_that_would_change_stored_runs_is_refused(pottsnuc, edit, message):
    pottsnuc("run", *SMALL, "-o", "out.h5")
    before = Path("out.h5").read_bytes()
    options = dict(zip(SMALL[::2], SMALL[1::2], strict=True)) | edit
    words = [word for pair in options.items() for word in pair]
    assert message in pottsnuc("run", *words, "-o", "out.h5", expect=2).stderr
    assert Path("out.h5").read_bytes() == before


def test_the_file_is_published_while_a_job_runs(pottsnuc):
    start_endless(pottsnuc)
    assert wait_until(lambda: len(table("out.h5", "unfinished")))
