"""--method rejection-free."""

import numpy as np
import pytest
from harness import differences, table

METHOD = ("run", "--method", "rejection-free")
ISING = ("--q", 2, "--rule", "glauber", "--order", "random")


def ising(size, kt, field):
    return (*ISING, "--size", size, "--ising-temperature", kt, "--ising-fields", field)


def estimate_of(pottsnuc, *options, file="a.h5"):
    # The slow tests take longer than the harness allows one command.
    command = (*options, "--time-limit", "120s", "-o", file)
    while (done := pottsnuc(*command, expect=None)).returncode != 0:
        assert done.returncode == 3, done.stderr
    return table(file, "estimates")[0]


def test_fastest_takes_it_in_the_cold_and_finds_the_low_temperature_rate(pottsnuc):
    options = ("run", "--method", "fastest", "--precision", "10%", "--seed", 1)
    found = estimate_of(pottsnuc, *options, *ising(24, 0.2, 0.75))
    assert table("a.h5", "points")["method"][0] == b"rejection-free"
    assert found["rate_error"] <= 0.1 * found["rate"]
    # The limit of Neves and Schonmann. Its next term is of the order of exp(-2.5).
    tolerance = 4 * found["rate_error"] / found["rate"] + np.exp(-2.5)
    assert np.log(found["rate"] / (20 / 3 * np.exp(-13.5 / 0.2))) == pytest.approx(0, abs=tolerance)
    assert found["mean"] * found["rate"] * 24**2 == pytest.approx(1)


def test_the_time_includes_the_growth_and_leaves_no_wait_if_that_is_long(pottsnuc):
    point = ising(20, 0.5, 1.9)
    found = estimate_of(pottsnuc, *METHOD, *point, "--precision", "0.8%", "--seed", 1)
    truth = estimate_of(pottsnuc, "run", *point, "--replicas", 20000, "--seed", 2, file="b.h5")
    for quantity, error in (("mean", "stderr"), ("dispersion", "dispersion_error")):
        tolerance = 4 * np.hypot(found[error], truth[error])
        assert found[quantity] == pytest.approx(truth[quantity], abs=tolerance)
    assert found["ratio"] < 0.85
    assert np.isnan(found["rate"])
    assert b"growth takes too much" in found["note"]


def test_stops_ranks_and_merges_change_nothing(pottsnuc):
    point = (*METHOD, *ising(16, 0.25, 0.75), "--replicas", 4)
    pottsnuc(*point, "--seed", 1, "-o", "whole.h5")
    for _ in range(3):
        pottsnuc(*point, "--seed", 1, "--time-limit", "20ms", "-o", "stopped.h5", expect=None)
    pottsnuc("resume", "stopped.h5", ranks=2)
    assert differences("whole.h5", "stopped.h5") == []
    pottsnuc(*point, "--seed", 2, "-o", "other.h5")
    pottsnuc("merge", "whole.h5", "other.h5", "-o", "both.h5")
    rows = table("both.h5", "rejection_free/replicas")
    assert len(rows) == 8
    mean = (rows["failure_time"] + rows["growth_time"]).sum() / rows["probability"].sum()
    assert table("both.h5", "estimates")["mean"][0] == pytest.approx(mean)


@pytest.mark.parametrize(
    ("point", "reason"),
    [(ising(5, 0.2, 0.3), b"wrap around"), (ising(8, 0.01, 1.5), b"too long")],
)
def test_a_time_that_it_cannot_establish_is_withheld(pottsnuc, point, reason):
    found = estimate_of(pottsnuc, *METHOD, *point, "--replicas", 1)
    assert np.isnan(found["mean"])
    assert reason in found["note"]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--q 2 --size 24 --temperature 0.1 --fields 7 --boundary open", "all alike"),
        ("--q 2 --size 24 --temperature 0.1 --fields 7 --kernel reference", "leave both out"),
        ("--q 2 --size 24 --temperature 0.1 --fields 7 --vacancies 0.1", "vacancies"),
        ("--q 2 --size 24 --temperature 0.5 --fields 7", "T/Tc up to 0.22"),
        ("--q 15 --size 24 --temperature 0.1 --fields 2", "|h| of at least 2.28"),
        ("--q 2 --size 999 --temperature 0.2 --fields 7", "smaller size"),
    ],
)
def test_what_it_cannot_do_is_refused(pottsnuc, options, words):
    assert words in pottsnuc(*METHOD, *options.split(), "--dry-run", expect=2).stderr


@pytest.mark.slow
@pytest.mark.parametrize(
    "point",
    [
        "--q 2 --size 10 --coupling 2 --fields 4.4 --rule metropolis",
        "--q 4 --size 10 --coupling 2 --fields=-4.4 --order random --boundary periodic",
    ],
)
def test_it_agrees_with_the_ensemble(pottsnuc, point):
    options = (*point.split(), "--precision", "0.33%", "--seed", 1)
    found = estimate_of(pottsnuc, *METHOD, *options)
    truth = estimate_of(pottsnuc, "run", "--method", "ensemble", *options, file="truth.h5")
    print(point, *(f"{row['mean']:.5g} ± {row['stderr']:.2g}" for row in (found, truth)))
    tolerance = 4 * np.hypot(found["stderr"], truth["stderr"])
    assert tolerance < 0.02 * truth["mean"]
    assert found["mean"] == pytest.approx(truth["mean"], abs=tolerance)


@pytest.mark.slow
@pytest.mark.parametrize(
    "point",
    [
        "--q 2 --size 12 --ising-temperature 0.2 --ising-fields 0.75 --rule glauber --order random",
        "--q 15 --size 12 --temperature 0.39 --fields=-2.3",
    ],
)
def test_its_errors_cover_the_mean_of_all_seeds(pottsnuc, point):
    seeds = 200
    options = (*METHOD, *point.split(), "--precision", "10%")
    files = [f"{seed}.h5" for seed in range(seeds)]
    found = np.array(
        [estimate_of(pottsnuc, *options, "--seed", seed, file=files[seed]) for seed in range(seeds)]
    )
    pottsnuc("merge", *files, "-o", "all.h5")
    distances = abs(found["mean"] - table("all.h5", "estimates")["mean"][0]) / found["stderr"]
    print(point, np.mean(distances < 1), np.mean(distances < 2))
    for errors, share in ((1, 0.683), (2, 0.954)):
        assert np.mean(distances < errors) > share - 3 * np.sqrt(share * (1 - share) / seeds)
    assert np.mean(distances < 1) < 0.9
