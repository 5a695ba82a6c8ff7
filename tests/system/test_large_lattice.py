"""--method large-lattice."""

import numpy as np
import pytest
from harness import differences, table

LARGE = ("run", "--method", "large-lattice", "--seed", 1)
# Here the wait, the growth and further droplets all matter, and runs are still short.
CROSSOVER = ("--q", 2, "--size", 96, "--fields", 0.7)
BIAS = 0.004


def estimate_of(pottsnuc, *options, file="a.h5"):
    # The slow tests take longer than the harness allows one command.
    command = (*options, "--time-limit", "120s", "-o", file)
    while (done := pottsnuc(*command, expect=None)).returncode != 0:
        assert done.returncode == 3, done.stderr
    return table(file, "estimates")[0]


def kinds(file):
    return set(table(file, "large_lattice/replicas")["full_runs"].astype(str))


def assert_agreement(found, truth, sharpness):
    """Within four errors, which must be at most `sharpness` of the mean."""
    for quantity, error in (("mean", "stderr"), ("dispersion", "dispersion_error")):
        tolerance = 4 * np.hypot(found[error], truth[error])
        assert quantity != "mean" or tolerance < sharpness * truth["mean"]
        assert found[quantity] == pytest.approx(truth[quantity], abs=tolerance), quantity


def compare_with_ensemble(pottsnuc, point, precision, sharpness):
    found = estimate_of(pottsnuc, *LARGE, *point, "--precision", np.hypot(precision, BIAS))
    # The test is of the bias, so its tolerance leaves out the allowance for that.
    found["stderr"] = np.sqrt(found["stderr"] ** 2 - (BIAS * found["mean"]) ** 2)
    # With as many plain runs as others, the mean would be theirs.
    assert np.mean(table("a.h5", "large_lattice/replicas")["full_runs"] == b"plain") < 0.5
    options = ("run", "--method", "ensemble", "--seed", 2, "--precision", precision)
    truth = estimate_of(pottsnuc, *options, *point, file="truth.h5")
    print(point, *(f"{row['mean']:.5g} ± {row['stderr']:.2g}" for row in (found, truth)))
    assert_agreement(found, truth, sharpness)


def test_it_agrees_with_the_ensemble_on_the_whole_lattice(pottsnuc):
    compare_with_ensemble(pottsnuc, ("--q", 2, "--size", 40, "--fields", 0.8), 0.0035, 0.02)


@pytest.mark.slow
@pytest.mark.parametrize(
    "point",
    [
        "--q 2 --size 60 --fields 0.8",
        "--q 2 --size 48 --fields 0.22 --temperature 0.7 --rule metropolis --threshold 0.3",
        "--q 3 --size 64 --fields 1.1 --order random --boundary periodic",
        "--q 2 --size 16 --fields 0.46 --temperature 0.6 --geometry cubic",
    ],
)
def test_its_bias_is_under_one_percent_at_the_shortest_times_that_it_plants_for(pottsnuc, point):
    compare_with_ensemble(pottsnuc, point.split(), 0.0017, 0.01)


def test_a_precision_beyond_its_bias_is_not_claimed(pottsnuc):
    point = ("--q", 2, "--size", 40, "--fields", 0.8, "--precision", "0.1%", "--seed", 1)
    assert (
        "large-lattice" not in pottsnuc("run", "--method", "fastest", *point, "--forecast").stdout
    )
    found = estimate_of(pottsnuc, *LARGE, *point[:6], "--replicas", 200)
    assert found["stderr"] > BIAS * found["mean"]


def test_a_rare_decay_needs_no_run_on_the_full_lattice(pottsnuc):
    point = ("--q", 2, "--fields", 0.2, "--precision", "10%")
    large = estimate_of(pottsnuc, *LARGE, *point, "--size", 5000)
    assert kinds("a.h5") == {"bounded"}
    assert large["mean"] * large["rate"] * 5000**2 == pytest.approx(1, abs=0.004)


def test_a_short_growth_is_scaled_up_from_a_smaller_lattice(pottsnuc):
    point = ("--q", 2, "--size", 600, "--fields", 0.4, "--replicas", 2)
    estimate_of(pottsnuc, *LARGE, *point)
    replicas = table("a.h5", "large_lattice/replicas")
    assert replicas["full_runs"][0] == b"scaled"
    # The same growth in direct runs. Their disc has the size that the method plants.
    rows, columns = np.indices((600, 600)) - 300.3
    disc = np.pi * (rows**2 + columns**2) <= replicas["small_size"][0] ** 2 / 2
    np.save("disc.npy", 1 + disc)
    pottsnuc("run", *point[:2], *point[4:], "--lattice", "disc.npy", "--seed", 1, "-o", "b.h5")
    expected = replicas["lag"][0] + table("b.h5", "runs")["time"].mean()
    # Single runs scatter by 3%, and growth is 2% of the time here, so this bounds the bias by 0.3%.
    assert replicas["mean_time"][0] == pytest.approx(expected, rel=0.15)


def test_many_droplets_get_plain_runs_and_the_rate_of_the_small_lattice(pottsnuc):
    found = estimate_of(pottsnuc, *LARGE, "--q", 2, "--size", 200, "--fields", 1, "--replicas", 8)
    replicas = table("a.h5", "large_lattice/replicas")
    assert kinds("a.h5") == {"plain"}
    assert found["mean"] == pytest.approx(
        np.average(replicas["mean_time"], weights=replicas["runs"])
    )
    assert found["rate"] == pytest.approx(replicas["rate"].mean())


def test_a_time_that_is_all_growth_is_never_taken_for_a_wait(pottsnuc):
    point = ("--q", 2, "--size", 26, "--temperature", 0.84, "--fields=-0.37", "--order", "random")
    found = estimate_of(pottsnuc, *LARGE, *point, "--replicas", 12)
    assert kinds("a.h5") == {"plain"}
    truth = estimate_of(pottsnuc, "run", *point, "--seed", 2, "--replicas", 1000, file="truth.h5")
    assert_agreement(found, truth, 0.06)


def test_skewed_rates_get_as_many_replicas_as_their_scatter_needs(pottsnuc):
    # This seed's first replica looks smooth, and its rate is 40% too low.
    point = ("--q", 3, "--size", 300, "--fields=-0.4", "--precision", "10%", "--seed", 114)
    found = estimate_of(pottsnuc, *LARGE[:-2], *point)
    assert found["decays"] > 2
    # The truth is from 800 ensembles at L = 20.
    assert found["mean"] == pytest.approx(1.24e9, abs=4 * found["stderr"])


@pytest.mark.parametrize("field", [0.4, -0.4])
def test_a_threshold_below_the_noise_of_the_stable_phase_gives_no_time(pottsnuc, field):
    point = ("--q", 3, "--size", 1000, f"--fields={field}", "--threshold", 1e-5, "--replicas", 1)
    done = pottsnuc(*LARGE, *point, "--time-limit", "2s", "-o", "a.h5")
    assert "may never be reached" in done.stderr
    assert table("a.h5", "points")["finished"] == [0]


def test_stops_ranks_and_merges_change_nothing(pottsnuc):
    point = (*LARGE, *CROSSOVER, "--replicas", 4)
    pottsnuc(*point, "-o", "whole.h5")
    for _ in range(6):
        pottsnuc(*point, "--time-limit", "40ms", "-o", "stopped.h5")
    pottsnuc("resume", "stopped.h5", ranks=2)
    assert differences("whole.h5", "stopped.h5") == []
    pottsnuc(*LARGE[:-1], 2, *CROSSOVER, "--replicas", 2, "-o", "other.h5")
    pottsnuc("merge", "whole.h5", "other.h5", "-o", "both.h5")
    assert table("both.h5", "estimates")["decays"] == [6]


def test_fastest_takes_it_unless_many_droplets_make_direct_runs_cheap(pottsnuc):
    point = ("run", "--q", 2, "--size", 300, "--fields", "1.5, 0.4", "--method", "fastest")
    assert "large-lattice" in pottsnuc(*point, "--forecast").stdout
    pottsnuc(*point, "--seed", 1, "-o", "a.h5")
    assert list(table("a.h5", "points")["method"]) == [b"direct", b"large-lattice"]


@pytest.mark.parametrize(
    "options", [("--boundary", "open"), ("--temperature", 1.2), ("--start", "disordered")]
)
def test_what_it_cannot_do_is_refused(pottsnuc, options):
    done = pottsnuc(*LARGE, *CROSSOVER, *options, "--dry-run", expect=2)
    assert "method large-lattice needs" in done.stderr
    assert "fastest" in done.stderr
