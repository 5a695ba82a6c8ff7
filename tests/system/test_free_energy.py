"""The free energy of clusters as an ordinary campaign."""

import io
import signal

import numpy as np
import pandas as pd
import pytest
from harness import differences, send, table

import pottsnuc as package

METHOD = ["--method", "free-energy"]
SMALL = [*METHOD, "--q", 2, "--size", 14, "--fields", "0.8,-0.9"]


def exported(pottsnuc, file):
    return pd.read_csv(io.StringIO(pottsnuc("export", file, "--table", "free-energy").stdout))


def test_the_curve_does_not_depend_on_ranks_or_on_extending_the_campaign(pottsnuc):
    done = pottsnuc("run", *SMALL, "--seed", 1, "--replicas", 4, "-o", "one.h5")
    assert "warning" not in done.stderr
    pottsnuc("run", *SMALL, "--seed", 1, "--replicas", 2, "-o", "many.h5")
    pottsnuc("run", *SMALL, "--replicas", 4, "-o", "many.h5", ranks=2)
    assert differences("one.h5", "many.h5") == []

    curves = exported(pottsnuc, "one.h5")
    assert list(curves) == ["point", "n", "free_energy", "stderr"]
    peaks = curves.loc[curves.groupby("point")["free_energy"].idxmax()]
    assert list(peaks["free_energy"]) == pytest.approx(table("one.h5", "points")["mean"])
    assert list(peaks["stderr"]) == pytest.approx(table("one.h5", "points")["stderr"])


@pytest.mark.slow
def test_a_killed_run_goes_on_from_its_checkpoint(pottsnuc):
    point = [*METHOD, "--q", 2, "--size", 44, "--fields", 0.15, "--replicas", 1, "--seed", 1]
    job = pottsnuc.start("run", *point, "--checkpoint-every", "0.1s", "-o", "cut.h5")
    pottsnuc.wait_for("cut.h5", lambda status: status["sweeps"] > 0)
    send(signal.SIGKILL, job.pid)
    job.finish(expect=None)
    assert not pottsnuc.status("cut.h5")["complete"]
    pottsnuc("resume", "cut.h5")
    pottsnuc("run", *point, "-o", "whole.h5")
    assert differences("cut.h5", "whole.h5") == []


def test_merging_pools_the_tallies_of_two_seeds_and_counts_none_twice(pottsnuc):
    for seed in (1, 2):
        pottsnuc("run", *SMALL, "--seed", seed, "--replicas", 2, "-o", f"{seed}.h5")
    pottsnuc("merge", "1.h5", "2.h5", "1.h5", "-o", "both.h5")
    assert list(table("both.h5", "points")["finished"]) == [4, 4]
    rows = np.concatenate([table(f"{seed}.h5", "free_energy/sizes") for seed in (1, 2)])
    total = pd.DataFrame(rows[rows["point"] == 0]).groupby("n").sum()
    ratios = (total["growth"] / total["time"]).shift() / (total["shrinkage"] / total["time"])
    merged = exported(pottsnuc, "both.h5").query("point == 0")["free_energy"]
    assert list(merged) == pytest.approx(list(-np.log(ratios[1:]).cumsum()))


def test_a_precision_is_reached_and_forecast(pottsnuc):
    point = [*METHOD, "--q", 2, "--size", 14, "--fields", 0.8, "--precision", 0.0006, "--seed", 1]
    assert "ΔG = 13" in pottsnuc("run", *point, "--forecast").stdout
    pottsnuc("run", *point, "-o", "out.h5")
    (row,) = table("out.h5", "points")
    assert row["finished"] > 20
    assert row["stderr"] <= 0.0006 * row["mean"]


@pytest.mark.parametrize(
    ("options", "words", "has_barrier"),
    [
        (["--fields", 6], "there is no barrier", False),
        (["--fields", 0], "the barrier has no top", False),
        (["--fields", 0.2], "too large for the lattice", False),
        (["--fields", 0.6, "--largest-cluster", 50], "too large for the lattice", True),
        (["--fields", 0.6, "--largest-cluster", 10], "--largest-cluster 20", False),
        (["--fields", 1, "--largest-cluster", 24], "crowd the lattice", True),
    ],
)
def test_a_doubtful_barrier_is_warned_of(pottsnuc, options, words, has_barrier):
    point = ["--q", 2, "--size", 12, "--replicas", 2, "--seed", 1, *options]
    assert words in " ".join(pottsnuc("run", *METHOD, *point, "-o", "out.h5").stderr.split())
    assert np.isfinite(table("out.h5", "points")["mean"][0]) == has_barrier
    assert len(exported(pottsnuc, "out.h5")) > 0


def test_a_curve_that_ends_too_soon_can_be_lengthened(pottsnuc):
    point = [*METHOD, "--q", 2, "--size", 14, "--fields", 0.8, "--replicas", 2, "--seed", 1]
    pottsnuc("run", *point, "--largest-cluster", 10, "-o", "out.h5")
    pottsnuc("resume", "out.h5", "--points", 0, "--largest-cluster", 20)
    assert exported(pottsnuc, "out.h5")["n"].max() == 20
    assert np.isfinite(table("out.h5", "points")["mean"][-1])


def test_a_low_barrier_between_competing_states_is_warned_of(pottsnuc):
    point = [*METHOD, "--q", 15, "--size", 12, "--replicas", 4, "--seed", 1]
    assert "rare pairs" in pottsnuc("run", *point, "--fields", -2, "-o", "minus.h5").stderr
    assert "warning" not in pottsnuc("run", *point, "--fields", 2, "-o", "plus.h5").stderr


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--fields", 1, "--start", "disordered"], "start ordered"),
        (["--fields", 1, "--temperature", 0.01], "0.05 or more"),
        (["--fields", 1000], "between -100 and 100"),
        (["--fields", 1, "--largest-cluster", 101], "only 100 free sites"),
    ],
)
def test_what_cannot_be_measured_is_refused(pottsnuc, options, words):
    done = pottsnuc("run", *METHOD, "--q", 2, "--size", 10, *options, "-o", "out.h5", expect=2)
    assert words in done.stderr


def test_a_small_defect_is_crowded_long_before_a_large_lattice_is(pottsnuc):
    lattice = np.ones((64, 64), int)
    lattice[6:14:2, 6:14:2] = 0
    np.save("defect.npy", lattice)
    point = [*METHOD, "--q", 2, "--fields", 0.6, "--lattice", "defect.npy", "--replicas", 4]
    done = pottsnuc("run", *point, "--seed", 1, "-o", "out.h5")
    assert "crowd the lattice or its defects" in done.stderr
    found = package.Analysis(package.load("out.h5")).points.iloc[0]
    assert "crowd the lattice" in found["warning"]
    assert found["exposed_sites"] == 40
