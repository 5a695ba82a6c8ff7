"""Campaigns whose random stream this release does not have."""

import shutil

import h5py
import numpy as np
import pytest
from harness import table

TINY = ("run", "--q", 2, "--size", 4, "--fields", 1.5, "--seed", 1)


def rename_stream(path):
    with h5py.File(path, "r+") as file:
        rows = file["origins"][()]
        rows["stream"], rows["release"] = b"gone-1", b"1.9.0"
        file["origins"][...] = rows


def test_censored_runs_continue_beyond_their_limit(pottsnuc):
    runs = 300
    pottsnuc(*TINY, "--replicas", runs, "--max-sweeps", 200, "-o", "a.h5")
    before = table("a.h5", "runs")
    rename_stream("a.h5")
    pottsnuc("resume", "a.h5", "--max-sweeps", "none", ranks=2)
    after, censored = table("a.h5", "runs"), before["censored"]
    assert (after[~censored] == before[~censored]).all()
    assert (after["time"][censored] > 200).all()
    origins = table("a.h5", "origins")
    names = np.repeat(origins["stream"], origins["replicas"])
    assert set(names[~censored]) == {b"gone-1"}
    assert {name.split(b" then ")[0] for name in names[censored] if b" then " in name} == {
        b"gone-1"
    }
    assert (origins["origin_replica"] == origins["first_replica"]).all()


def test_a_stored_run_is_never_repeated_on_another_stream(pottsnuc):
    pottsnuc(*TINY, "--replicas", 5, "--traces", 2, "-o", "a.h5")
    rename_stream("a.h5")
    refusal = pottsnuc("resume", "a.h5", "--traces", 3, expect=2).stderr
    assert "'gone-1'. Only pottsnuc 1.9.0 can repeat it" in refusal
    with h5py.File("a.h5", "r+") as file:
        del file["traces/0/1"]
    before = table("a.h5", "runs")
    pottsnuc("resume", "a.h5", "--replicas", 8)
    assert (table("a.h5", "runs")[:5] == before).all()
    with h5py.File("a.h5") as file:
        assert list(file["traces/0"]) == ["0"]
    assert [row["stream"] == b"gone-1" for row in table("a.h5", "origins")] == [True, False]


def test_a_merge_keeps_each_run_with_its_stream(pottsnuc):
    pottsnuc(*TINY, "--replicas", 5, "-o", "old.h5")
    shutil.copy("old.h5", "new.h5")
    pottsnuc("resume", "new.h5", "--replicas", 8)
    rename_stream("old.h5")
    with h5py.File("old.h5", "r+") as file:
        rows = file["runs"][()]
        rows["time"] = rows["sweeps"] = 7
        file["runs"][...] = rows
    pottsnuc("merge", "new.h5", "old.h5", "-o", "both.h5")
    times = table("both.h5", "runs")["time"].tolist()
    assert times == [7] * 5 + table("new.h5", "runs")["time"][5:].tolist()
    assert table("both.h5", "origins")["replicas"].tolist() == [5, 3]


def test_a_merge_keeps_the_copy_that_came_furthest_on_the_earlier_stream(pottsnuc):
    # Taking whichever copy has a decay would favour short runs.
    for name, limit in (("near.h5", 100), ("far.h5", 300)):
        pottsnuc(*TINY, "--replicas", 100, "--max-sweeps", limit, "-o", name)
        rename_stream(name)
        pottsnuc("resume", name, "--max-sweeps", "none")
    far = table("far.h5", "runs")["time"]
    assert (table("near.h5", "runs")["time"] != far).any()
    for number, inputs in enumerate([("near.h5", "far.h5"), ("far.h5", "near.h5")]):
        pottsnuc("merge", *inputs, "-o", f"{number}.h5")
        assert (table(f"{number}.h5", "runs")["time"] == far).all()


def test_an_unfinished_estimate_starts_again(pottsnuc):
    point = ("run", "--q", 2, "--size", 64, "--fields", 0.5, "--method", "ensemble", "--seed", 1)
    pottsnuc(*point, "--replicas", 1, "-o", "whole.h5")
    for limit in (2**step for step in range(12)):  # milliseconds, until the run has been saved
        pottsnuc(*point, "--replicas", 1, "--time-limit", f"{limit}ms", "-o", "a.h5")
        if len(table("a.h5", "unfinished")):
            break
    rename_stream("a.h5")
    with h5py.File("a.h5", "r+") as file:
        file["checkpoints/0/0"][:64] = 255  # as if another sampler had written it
    pottsnuc("resume", "a.h5")
    assert table("a.h5", "estimates")["mean"] == pytest.approx(
        table("whole.h5", "estimates")["mean"], nan_ok=True
    )
    assert table("a.h5", "origins")["stream"] == table("whole.h5", "origins")["stream"]
