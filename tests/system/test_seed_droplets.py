"""Runs from a seed droplet that usually grows. The few in which it dissolves dominate the mean."""

import numpy as np
import pytest
from harness import table

RUN = ["run", "--q", 2, "--boundary", "periodic", "--seed", 1]
SEED = ["--lattice", "6*(6*2 10*1) 10*(16*1)"]


def measure(pottsnuc, name, *options):
    """Returns the log and the point's row of /estimates."""
    log = pottsnuc(*RUN, *options, "-o", f"{name}.h5").stderr
    return log, table(f"{name}.h5", "estimates")[0]


def agree(first, second, name="mean"):
    error = "stderr" if name == "mean" else f"{name}_error"
    return abs(first[name] - second[name]) < 4 * np.hypot(first[error], second[error])


@pytest.mark.parametrize("precision", [0.04, pytest.param(0.0025, marks=pytest.mark.slow)])
def test_the_ensemble_includes_the_runs_whose_seed_dissolves(pottsnuc, precision):
    point = ["--fields", 0.6, "--precision", precision]
    log, seeded = measure(pottsnuc, "seeded", *SEED, *point, "--method", "fastest")
    _, plain = measure(pottsnuc, "plain", "--size", 16, *point, "--method", "ensemble")
    trials = ["--fields", 0.6, "--method", "committor", "--replicas", round(20 / precision)]
    _, committor = measure(pottsnuc, "committor", *SEED, *trials)
    assert "warning" not in log

    growth = seeded["seed_growth_probability"]
    error = np.hypot(seeded["seed_growth_probability_error"], committor["stderr"])
    assert growth == pytest.approx(committor["mean"], abs=4 * error)
    dissolves = 1 - committor["mean"]
    expected = dissolves * plain["mean"] + seeded["seed_growth_time"]
    errors = [row["stderr"] / row["mean"] for row in (seeded, plain)]
    error = np.linalg.norm([*errors, committor["stderr"] / dissolves])
    assert seeded["mean"] == pytest.approx(expected, rel=4 * error)
    assert agree(seeded, plain, "wait")


def test_fastest_gives_the_exact_time_of_a_seed_on_a_cold_lattice(pottsnuc):
    point = ["--lattice", "2*(2*2 2*1) 2*(4*1)", "--temperature", 0.22, "--fields", 3]
    point += ["--threshold", 0.7, "--method", "fastest", "--precision", "3%"]
    _, found = measure(pottsnuc, "out", *point)
    # The time solves the Markov chain of the 2,517 states before the threshold.
    assert found["mean"] == pytest.approx(3.749724e8, abs=4 * found["stderr"])


def test_forward_flux_gives_no_time_for_a_seed(pottsnuc):
    log, found = measure(
        pottsnuc, "out", *SEED, "--fields", 0.6, "--method", "ffs", "--replicas", 2
    )
    assert found["estimate"] == b"none"
    assert "resume out.h5 --points 0 --method ensemble" in log


def test_direct_runs_give_a_bound_until_enough_seeds_have_dissolved(pottsnuc):
    point = [*SEED, "--fields", 0.7]
    _, truth = measure(pottsnuc, "truth", *point, "--method", "ensemble", "--precision", "5%")
    log, few = measure(pottsnuc, "few", *point, "--replicas", 50)
    assert few["estimate"] == b"lower bound"
    assert 10 < few["lower_bound"] < truth["mean"]
    assert "resume few.h5 --points 0 --method ensemble" in log
    assert agree(few, truth, "seed_growth_probability")
    assert agree(few, truth, "seed_growth_time")

    _, many = measure(pottsnuc, "many", *point, "--replicas", 5000)
    assert agree(many, truth)
    assert np.isnan(many["rate"])


@pytest.mark.parametrize(
    "point",
    [
        [*SEED, "--fields", 1.5],
        ["--lattice", "3*(3*2 13*1) 13*(16*1)", "--fields", 1.3],
        ["--lattice", "2*(2*2 14*1) 14*(16*1)", "--fields", 0.75],
    ],
    ids=["far above the critical size", "in a strong field", "that nearly always dissolves"],
)
def test_direct_runs_keep_their_mean_for_a_seed(pottsnuc, point):
    _, truth = measure(pottsnuc, "truth", *point, "--method", "ensemble", "--precision", "5%")
    _, direct = measure(pottsnuc, "direct", *point)
    assert agree(direct, truth)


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
