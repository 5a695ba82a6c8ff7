"""pottsnuc.run, which drives the real program."""

import fcntl
import json
import os
import pty
import re
import signal
import struct
import subprocess
import sys
import termios
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest

import pottsnuc

SMALL = {"q": 3, "size": 15, "fields": [2, 1.5], "replicas": 20, "seed": 7}
# These runs practically never nucleate.
ENDLESS = {"q": 2, "size": 64, "fields": 0.1, "replicas": 2, "seed": 7}


@pytest.mark.parametrize("ranks", [1, 2])
def test_the_results_are_those_of_the_command_line(ranks, program, capsys):
    options = "--q 3 --size 15 --fields 2,1.5 --replicas 20 --seed 7"
    subprocess.run([program, "run", *options.split(), "-o", "expected.h5"], check=True)
    campaign = pottsnuc.run(Path("-my runs.h5"), ranks, **SMALL)
    assert campaign.complete
    assert re.search(r"\r-my runs.h5: 100%.*40/40 runs", capsys.readouterr().err)
    assert json.loads(campaign.attributes["jobs"][0])["ranks"] == ranks
    assert campaign.runs["time"].tolist() == pottsnuc.load("expected.h5").runs["time"].tolist()


def test_numpy_values_reach_the_program_exactly():
    fields = 1 / np.linspace(0.3, 0.6, 3)
    keys = {"q": np.int64(2), "size": range(8, 10), "replicas": 1e0, "temperature": np.array(0.6)}
    points = pottsnuc.run("a.h5", fields=fields, **keys).points
    assert points["field"].tolist() == 2 * fields.tolist()
    assert (points["temperature"] == 0.6).all()


def test_several_arrays_scan(capsys):
    lattices = np.ones((3, 8, 8), int)
    lattices[1, 0, :2] = lattices[2, 0, :4] = 2
    campaign = pottsnuc.run("a.h5", q=2, fields=2, lattice=lattices, replicas=2)
    stored = [campaign.stored_lattice(name) for name in campaign.points["lattice"]]
    np.testing.assert_array_equal(stored, lattices)
    assert ".npy" not in capsys.readouterr().err


def test_a_campaign_is_extended_by_the_same_keys_or_by_the_changes_alone():
    first = pottsnuc.run("a.h5", **SMALL).runs
    assert len(pottsnuc.run("a.h5", **SMALL | {"replicas": 25}).runs) == 50
    runs = pottsnuc.run("a.h5", replicas=30).runs
    assert len(runs) == 60
    assert runs[runs["replica"] < 20]["time"].tolist() == first["time"].tolist()
    assert list(pottsnuc.run("a.h5", points=[1], size=9).points["dropped"]) == [0, 1, 0]


def test_keys_override_a_toml_file():
    Path("a.toml").write_text("q = 2\nsize = 8\nfields = 2\nreplicas = 50\n")
    assert len(pottsnuc.run("a.h5", campaign="a.toml", replicas=3).runs) == 3


@pytest.mark.parametrize(
    "wrong, message",
    [
        ({"q": 1}, "^--q: 1 is not a whole number from 2 to 255$"),
        pytest.param({"q": 1, "ranks": 2}, "^--q: 1 is not .* to 255$", marks=pytest.mark.slow),
        ({"replcas": 3}, "--replicas"),
        ({"temperature": []}, "--temperature: a number is missing"),
        ({"ranks": 0}, "ranks: 0 is not"),
        ({"dry_run": True}, "pottsnuc run --dry-run"),
    ],
    ids=str,
)
def test_bad_input_raises_the_message_and_writes_nothing(wrong, message):
    with pytest.raises(ValueError, match=message):
        pottsnuc.run("a.h5", **SMALL | wrong)
    assert not list(Path().iterdir())


def test_a_failing_launcher_is_quoted():
    with pytest.raises(RuntimeError, match=r"status 3.*\nno nodes$"):
        pottsnuc.run("a.h5", 2, launcher=["sh", "-c", "echo no nodes >&2; exit 3"], **SMALL)


def test_a_time_limit_returns_an_incomplete_campaign_and_only_warnings_are_shown(capsys):
    assert not pottsnuc.run("a.h5", **ENDLESS, time_limit="0.2s", progress=False).complete
    assert "runs" not in re.sub(r"warning: .*", "", capsys.readouterr().err, flags=re.DOTALL)
    pottsnuc.run("b.h5", **SMALL | {"fields": "2,3"}, progress=False)
    assert capsys.readouterr().err.startswith("warning: --fields: '2,3' is read as")


@pytest.fixture
def in_terminal():
    """Starts pottsnuc.run on a terminal of its own, and returns once the bar shows progress."""
    processes = []
    ours, theirs = pty.openpty()
    fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack("4H", 24, 100, 0, 0))

    def take_terminal():
        fcntl.ioctl(0, termios.TIOCSCTTY, 0)
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    def start(**keys):
        process = subprocess.Popen(
            [sys.executable, "-c", f"import pottsnuc; pottsnuc.run('a.h5', **{keys})"],
            stdin=theirs,
            stdout=theirs,
            stderr=theirs,
            start_new_session=True,
            preexec_fn=take_terminal,
        )
        processes.append(process)
        os.close(theirs)
        screen = b""
        while screen.count(b"0/2 runs") < 3:
            screen += os.read(ours, 4096)
        assert b"\ra.h5:   0%|" in screen
        return process, ours

    yield start
    for process in processes:
        process.kill()
        process.wait()
    with suppress(OSError):
        os.close(ours)


@pytest.mark.parametrize("ranks", [1, 2])
def test_ctrl_c_saves_the_runs_in_progress(ranks, in_terminal):
    process, keyboard = in_terminal(ranks=ranks, **ENDLESS)
    os.write(keyboard, b"\x03")
    assert process.wait(60) == -signal.SIGINT
    assert [file.name for file in Path().iterdir()] == ["a.h5"]
    saved = pottsnuc.load("a.h5").unfinished["sweeps"]
    assert len(saved) >= ranks and (saved > 0).all()


def test_the_job_stops_cleanly_if_python_is_killed(in_terminal):
    process, _ = in_terminal(**ENDLESS)
    process.kill()
    deadline = time.monotonic() + 60
    while Path("a.h5.lock").exists():
        assert time.monotonic() < deadline
        time.sleep(0.02)
    assert (pottsnuc.load("a.h5").unfinished["sweeps"] > 0).any()
