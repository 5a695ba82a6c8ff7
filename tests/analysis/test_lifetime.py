"""The estimate from cut-off runs: its cases, and how often its errors cover the truth."""

import json
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from coverage_check import FALSE_ALARM, assert_covers
from scipy import stats

import pottsnuc
from pottsnuc._statistics import lifetime
from pottsnuc._statistics.survival import Sample, moments

CASES = pd.read_csv(Path(__file__).parents[1] / "lifetime_cases.csv", index_col="case")
FIGURES = ["mean", "stderr", "dispersion", "lower_bound"]
REGIMES = {
    "one droplet": "--q 2 --size 31 --fields 1",
    "a few droplets": "--q 3 --size 31 --fields -1.6",
    "many droplets": "--q 2 --size 64 --fields 1.5",
    "strong field": "--q 2 --size 31 --fields 2.5",
}
RUNS, SAMPLES = 200, 300


@pytest.mark.parametrize("case", CASES.index)
def test_the_cases_that_it_shares_with_the_program(case):
    words = [word.partition("x") for word in CASES["runs"][case].split()]
    runs = np.repeat([time for time, _, _ in words], [int(count or 1) for _, _, count in words])
    times, decayed = np.char.rstrip(runs, "+").astype(float), ~np.char.endswith(runs, "+")
    found = moments(Sample(times[times > 0], decayed[times > 0]))
    assert [found.get(name, np.nan) for name in FIGURES] == pytest.approx(
        list(CASES.loc[case, FIGURES]), rel=1e-8, nan_ok=True
    )


def campaign(program, path, options):
    subprocess.run([program, "run", *options.split(), "-o", path], check=True, capture_output=True)
    return pottsnuc.load(path)


@pytest.fixture(scope="module", params=REGIMES)
def times(request, program, tmp_path_factory):
    """Real times. Samples are drawn from them, so their mean is the truth."""
    options = f"{REGIMES[request.param]} --replicas 6000 --seed 1"
    return campaign(program, tmp_path_factory.mktemp("times") / "a.h5", options).runs["time"].values


def estimates(rng, times, limits):
    """The means with their errors, and the bounds, of many samples cut off at `limits()`."""
    means, bounds = [], []
    for _ in range(SAMPLES):
        drawn, limit = rng.choice(times, RUNS), limits()
        tally = Sample(np.minimum(drawn, limit).astype(float), drawn <= limit).tally()
        if tail := lifetime.choose_tail(tally):
            means.append(lifetime.completed(tally, tail)[:2])
        else:
            bounds.append(lifetime.lower_bound(tally))
    return np.reshape(means, (-1, 2)), np.array(bounds)


@pytest.mark.parametrize("cut", ["censored", "unfinished"])
def test_after_light_censoring_the_errors_cover_the_truth(rng, times, cut):
    limits = {
        "censored": lambda: np.floor(np.quantile(times, 0.85)),
        "unfinished": lambda: rng.integers(1, 4 * times.mean(), RUNS),
    }
    means, bounds = estimates(rng, times, limits[cut])
    assert len(bounds) == 0
    assert_covers(*means.T, times.mean())
    assert means[:, 0].mean() == pytest.approx(times.mean(), rel=0.02)


@pytest.mark.parametrize("decayed", [0.05, 0.25, 0.5])
def test_after_heavy_censoring_the_errors_cover_the_truth_or_a_bound_holds(rng, times, decayed):
    limit = np.floor(np.quantile(times, decayed))
    means, bounds = estimates(rng, times, lambda: limit)
    assert (bounds <= times.mean()).all()
    assert (bounds > 0.8 * limit).all()
    missed = np.abs(means[:, 0] - times.mean()) > 2 * means[:, 1]
    assert missed.sum() <= stats.binom.isf(FALSE_ALARM, SAMPLES, 2 * stats.norm.sf(2))
    one_droplet = times.std() > 0.7 * times.mean()
    if one_droplet and decayed == 0.5:
        assert len(bounds) == 0
        assert_covers(*means.T, times.mean())


# The truths are means of 100,000 and of 6,000 whole runs.
@pytest.mark.parametrize(
    ("options", "truth", "kind"),
    [
        ("--size 31 --fields 1 --replicas 2000 --max-sweeps 60", 196, "lower bound"),
        ("--size 31 --fields 1 --replicas 2000 --max-sweeps 150", 196, "censored"),
        ("--size 200 --fields 1.5 --replicas 200 --max-sweeps 23", 25.4, "lower bound"),
        ("--size 200 --fields 1.5 --replicas 200 --max-sweeps 24", 25.4, "lower bound"),
        ("--size 200 --fields 1.5 --replicas 200 --max-sweeps 26", 25.4, "censored"),
    ],
)
def test_the_table_status_and_python_agree(program, tmp_path, options, truth, kind):
    path = tmp_path / "cut.h5"
    point = pottsnuc.Analysis(campaign(program, path, f"--q 2 --seed 1 {options}")).points.iloc[0]
    table, status = (
        subprocess.check_output([program, "status", path, *flags], text=True)
        for flags in ([], ["--json"])
    )
    theirs = pd.Series(json.loads(status)["points"][0]["estimate"])[FIGURES].astype(float)
    assert list(point[FIGURES]) == pytest.approx(list(theirs), rel=1e-9, nan_ok=True)
    assert point["estimate"] == kind
    if kind == "lower bound":
        assert point["lower_bound"] < truth
        assert f"≥ {point['lower_bound']:.4g} " in table
    else:
        assert point["mean"] == pytest.approx(truth, abs=3 * point["stderr"])
        shown = float(table.split("~ ")[1].split()[0])
        assert shown == pytest.approx(point["mean"], abs=0.05 * point["stderr"])
