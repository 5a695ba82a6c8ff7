"""Runs from a seed droplet that usually grows. The few in which it dissolves dominate the mean."""

import numpy as np
import pytest
from harness import table

import pottsnuc as package

RUN = ["run", "--q", 2, "--boundary", "periodic", "--seed", 1]
SEED = ["--lattice", "6*(6*2 10*1) 10*(16*1)"]


def measure(pottsnuc, name, *options):
    """Returns the log and the point as the Python package gives it."""
    log = pottsnuc(*RUN, *options, "-o", f"{name}.h5").stderr
    return log, package.Analysis(package.load(f"{name}.h5")).points.iloc[0]


@pytest.mark.parametrize("precision", [0.04, pytest.param(0.0025, marks=pytest.mark.slow)])
def test_the_ensemble_includes_the_runs_whose_seed_dissolves(pottsnuc, precision):
    point = ["--fields", 0.6, "--precision", precision]
    log, seeded = measure(pottsnuc, "seeded", *SEED, *point, "--method", "fastest")
    _, plain = measure(pottsnuc, "plain", "--size", 16, *point, "--method", "ensemble")
    trials = ["--fields", 0.6, "--method", "committor", "--replicas", round(20 / precision)]
    _, committor = measure(pottsnuc, "committor", *SEED, *trials)
    assert "warning" not in log
    assert (seeded["method"], seeded["warning"]) == ("ensemble", "")

    # The seed grows or dissolves in about 40 sweeps, which adds 0.2% to the mean.
    dissolves = 1 - committor["mean"]
    expected = dissolves * plain["mean"] + 40
    errors = [row["stderr"] / row["mean"] for row in (seeded, plain)]
    error = np.linalg.norm([*errors, committor["stderr"] / dissolves])
    assert seeded["mean"] == pytest.approx(expected, rel=4 * error)
    assert seeded["rate"] == pytest.approx(plain["rate"], rel=4 * error)


def test_forward_flux_warns_of_a_seed_unless_it_nearly_always_dissolves(pottsnuc):
    point = ["--fields", 0.6, "--method", "ffs", "--replicas", 20]
    log, _ = measure(pottsnuc, "large", *SEED, *point)
    assert "contains a seed droplet" in log
    assert "--method ensemble" in log

    log, small = measure(pottsnuc, "small", "--lattice", "2*(2*2 14*1) 14*(16*1)", *point)
    _, plain = measure(pottsnuc, "plain", "--size", 16, *point)
    assert "warning" not in log
    error = np.hypot(small["stderr"], plain["stderr"])
    assert small["mean"] == pytest.approx(plain["mean"], abs=4 * error)


@pytest.mark.parametrize(("replicas", "warned"), [(50, True), (5000, False)])
def test_direct_runs_warn_until_enough_seeds_have_dissolved(pottsnuc, replicas, warned):
    log, point = measure(pottsnuc, "out", *SEED, "--fields", 0.7, "--replicas", replicas)
    assert ("seed droplet dissolves" in log) == warned
    assert ("seed droplet dissolves" in point["warning"]) == warned
    assert np.isnan(point["rate"])
    assert "rate per site" not in pottsnuc("status", "out.h5").stdout
    assert table("out.h5", "points")["seed_sites"][0] == 36
    if warned:
        assert "resume out.h5 --points 0 --method ensemble" in log


@pytest.mark.parametrize(
    "options",
    [
        [*SEED, "--fields", 0.7],
        ["--lattice", "3*(3*2 13*1) 13*(16*1)", "--fields", 0.2, "--method", "committor"],
    ],
)
def test_a_forecast_that_may_have_missed_the_rare_outcome_is_a_lower_bound(pottsnuc, options):
    row = pottsnuc(*RUN, *options, "--precision", "5%", "--forecast").stdout.splitlines()[1]
    assert "≥" in row
