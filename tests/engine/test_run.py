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
import pandas as pd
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
    assert list(campaign.points["label"]) == [f"lattice[{index}].npy" for index in range(3)]
    assert ".pottsnuc-input" not in capsys.readouterr().err


@pytest.mark.parametrize(
    "keys, shapes",
    [
        ({"size": "4x6"}, ["4x6"]),
        ({"size": (4, 6), "geometry": "triangular"}, ["4x6"]),
        ({"size": (3, 4, 5), "geometry": "cubic"}, ["3x4x5"]),
        ({"size": [3, (3, 4, 5)], "geometry": "cubic"}, ["3x3x3", "3x4x5"]),
        ({"size": (4, 5, 6)}, ["4x4", "5x5", "6x6"]),
        ({"lattice": np.ones((3, 4, 5)), "geometry": "cubic"}, ["3x4x5"]),
        ({"lattice": np.ones((3, 4, 5)).tolist(), "geometry": "cubic"}, ["3x4x5"]),
        (
            {"lattice": [np.ones((3, 4, 5)), np.ones((4, 4, 4))], "geometry": "cubic"},
            ["3x4x5", "4x4x4"],
        ),
        ({"lattice": np.ones((1, 3, 4, 5)), "geometry": "cubic"}, ["3x4x5"]),
    ],
)
def test_shapes_and_cubic_arrays_are_told_from_scans(keys, shapes):
    campaign = pottsnuc.run("a.h5", q=2, fields=4, replicas=1, progress=False, **keys)
    assert list(campaign.points["shape"]) == shapes


def test_a_bare_pair_of_sizes_scans_with_a_warning():
    with pytest.warns(UserWarning, match="scans two sizes"):
        campaign = pottsnuc.run("a.h5", q=2, size=(4, 6), fields=4, replicas=1)
    assert list(campaign.points["shape"]) == ["4x4", "6x6"]


def test_a_bad_array_is_named_by_its_argument():
    with pytest.raises(ValueError, match=r"^lattice\[1\]\[0, 0\]: the state 3 is above"):
        pottsnuc.run("a.h5", q=2, fields=2, lattice=[np.ones((4, 4)), np.full((4, 4), 3)])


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


def test_lattices_come_from_any_collection_and_their_names_may_hold_commas():
    lattices = [np.ones((6, 6), int) + np.eye(6, k=shift, dtype=int) for shift in range(2)]
    names = ["-r=0,c=4.txt", "r=1,c=4.txt"]
    for name, lattice in zip(names, lattices, strict=True):
        np.savetxt(name, lattice)
    keys = {"q": 2, "fields": 3, "replicas": 1, "progress": False}
    forms = [names, Path().glob("*.txt"), np.array(names), map(pd.DataFrame, lattices)]
    found = [pottsnuc.run(f"{n}.h5", lattice=form, **keys).points for n, form in enumerate(forms)]
    assert len({frozenset(points["lattice"]) for points in found}) == 1
    assert found[0]["lattice"].nunique() == 2
    masked = pottsnuc.run(
        "m.h5", lattice=pd.DataFrame(lattices[0]), pinned=[None, np.eye(6)], **keys
    )
    assert list(masked.points["free_sites"]) == [36, 30]
    with pytest.raises(ValueError, match="lattice is an empty list"):
        pottsnuc.run("e.h5", lattice=Path().glob("*.csv"), **keys)


@pytest.mark.parametrize("scale", [1, pytest.param(10, marks=pytest.mark.slow)])
def test_lists_that_are_too_long_for_a_command_run(scale):
    keys = {"q": 2, "replicas": 1, "progress": False}
    fields = np.linspace(3, 4, 800 * scale)
    assert pottsnuc.run("a.h5", size=3, fields=fields, **keys).points["field"].tolist() == list(
        fields
    )
    lattices = np.ones((300 * scale, 6, 6), np.int8)
    lattices[:, :2] += (
        (np.arange(len(lattices))[:, None] >> np.arange(12) & 1).reshape(-1, 2, 6).astype(np.int8)
    )
    campaign = pottsnuc.run("b.h5", fields=3, lattice=lattices, **keys)
    np.testing.assert_array_equal(
        campaign.stored_lattice(campaign.points["lattice"].iloc[-1]), lattices[-1]
    )
    with pytest.raises(ValueError, match=r"^fields: .*nan"):
        pottsnuc.run("c.h5", size=3, fields=[*fields, np.nan], **keys)
    Path("a.toml").write_text("size = 3")
    with pytest.raises(ValueError, match="write it into the `campaign` file"):
        pottsnuc.run("c.h5", campaign="a.toml", fields=np.linspace(3, 4, 8000), **keys)
    assert sorted(path.name for path in Path().iterdir()) == ["a.h5", "a.toml", "b.h5"]


def test_arrays_reach_a_rank_that_does_not_share_the_temporary_folder(monkeypatch):
    Path("local").mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(Path("local").absolute()))
    # The launcher hides the folder, and drops its own `-n 2`.
    launcher = ["sh", "-c", 'mv local hidden; shift; exec "$@"']
    keys = {"q": 2, "fields": 3, "replicas": 1, "lattice": np.ones((6, 6))}
    assert pottsnuc.run("a.h5", 2, launcher=launcher, **keys).complete


def ranks_of(path):
    return json.loads(pottsnuc.load(path).attributes["jobs"][0])["ranks"]


def test_two_ranks_start_in_a_slurm_job_of_one_task_with_two_cpus(monkeypatch):
    # mpirun learns of the allocation from these alone, and needs srun only for other nodes.
    Path("srun").write_text("#!/bin/sh\necho slurm 22.05\n")
    Path("srun").chmod(0o755)
    monkeypatch.setenv("PATH", f"{Path.cwd()}:{os.environ['PATH']}")
    job = {"JOBID": "7", "NODELIST": "localhost", "TASKS_PER_NODE": "1", "NTASKS": "1"}
    for name, value in (job | {"CPUS_PER_TASK": "2", "JOB_CPUS_PER_NODE": "2"}).items():
        monkeypatch.setenv(f"SLURM_{name}", value)
    for name in [name for name in os.environ if re.search("_MCA_(rmaps|hwloc)", name)]:
        monkeypatch.delenv(name)
    assert pottsnuc.run("a.h5", 2, **SMALL).complete
    assert ranks_of("a.h5") == 2


@pytest.mark.parametrize("launcher", [[], ["mpirun", "-n", "1"]], ids=["alone", "under mpirun"])
def test_jobs_start_from_a_python_that_has_initialized_mpi(launcher):
    # `from mpi4py import MPI` does the same.
    script = f"""
import ctypes, ctypes.util, pottsnuc
mpi = ctypes.CDLL(ctypes.util.find_library("mpi"), ctypes.RTLD_GLOBAL)
assert mpi.MPI_Init(None, None) == 0
pottsnuc.run("a.h5", 2, **{SMALL})
mpi.MPI_Finalize()
"""
    subprocess.run([*launcher, sys.executable, "-c", script], check=True, timeout=120)
    assert ranks_of("a.h5") == 2
