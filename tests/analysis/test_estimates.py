import numpy as np
import pytest
from coverage_check import FALSE_ALARM, assert_covers
from made_up import coalescence_times, nucleation_times, rates
from scipy import stats

from pottsnuc._statistics.survival import Sample, moments, waiting_time

WAIT, GROWTH = 1000, 100
DISPERSION = np.sqrt(WAIT * (WAIT - 1) + GROWTH**2 / 25)
CUTS = {
    "complete": lambda rng, count: np.full(count, np.inf),
    "censored": lambda rng, count: np.full(count, WAIT),
    "stopped at many sweeps": lambda rng, count: rng.integers(1, 2 * WAIT, count),
}


def cut_off(times, limits):
    return Sample(np.minimum(times, limits).astype(float), times <= limits)


@pytest.mark.parametrize("cut", CUTS)
def test_errors_of_mean_dispersion_and_wait_cover_the_truth(rng, cut):
    samples = [
        cut_off(nucleation_times(rng, 1000, WAIT, GROWTH), CUTS[cut](rng, 1000)) for _ in range(150)
    ]
    rows = [{**moments(sample), **waiting_time(sample)} for sample in samples]
    for value, error, truth in [
        ("mean", "stderr", WAIT + GROWTH),
        ("dispersion", "dispersion_error", DISPERSION),
        ("ratio", "ratio_error", DISPERSION / (WAIT + GROWTH)),
        ("wait", "wait_error", WAIT),
    ]:
        values = [row[value] for row in rows]
        assert_covers(values, [row[error] for row in rows], truth)
        assert np.mean(values) == pytest.approx(truth, abs=4 * stats.sem(values))
    assert stats.kstest([row["exponential_p"] for row in rows], "uniform").pvalue > FALSE_ALARM


def test_a_job_that_stops_does_not_bias_the_mean_toward_short_runs(rng):
    naive, ours = [], []
    for _ in range(60):
        ends = np.cumsum(nucleation_times(rng, (200, 30), WAIT, GROWTH), axis=1)
        times = np.diff(ends, prepend=0)
        left = 3 * WAIT - (ends - times)
        sample = cut_off(times[left > 0], left[left > 0])
        naive.append(sample.times[sample.decayed].mean())
        ours.append(moments(sample)["mean"])
    assert np.mean(naive) < 0.8 * (WAIT + GROWTH)
    assert np.mean(ours) == pytest.approx(WAIT + GROWTH, abs=4 * stats.sem(ours))


def test_unfinished_runs_do_not_give_coalescence_an_exponential_tail(rng):
    times = coalescence_times(rng, 1000, 300)
    estimate = moments(
        cut_off(times, np.where(np.arange(1000) < 400, np.inf, rng.integers(1, 250, 1000)))
    )
    assert estimate["mean"] == pytest.approx(times[:400].mean())
    assert estimate["dispersion"] == pytest.approx(times[:400].std())


def test_ties_in_whole_sweeps_do_not_fail_the_exponential_test(rng):
    assert (
        waiting_time(cut_off(nucleation_times(rng, 200_000, 6), np.inf))["exponential_p"]
        > FALSE_ALARM
    )


@pytest.mark.parametrize(
    "draw",
    [
        lambda rng: coalescence_times(rng, 500, 1000),
        lambda rng: np.ceil(1000 * rng.weibull(1.5, 1000)),
        lambda rng: rng.geometric(rng.choice([1e-3, 2e-4], 2000)),
    ],
    ids=["coalescence", "a rising rate", "two rates"],
)
def test_the_exponential_test_rejects_other_laws(rng, draw):
    assert waiting_time(cut_off(draw(rng), np.inf))["exponential_p"] < 1e-3


def test_a_complete_point_has_the_plain_statistics(made_up):
    made_up.direct([1, 2, 3, 6])
    point = made_up.analysis().points.iloc[0]
    assert point["estimate"] == "complete"
    assert list(point[["mean", "dispersion", "stderr"]]) == pytest.approx(
        [3, 3.5**0.5, (3.5 / 3) ** 0.5]
    )


def test_few_runs_give_no_figure_that_needs_more(made_up):
    made_up.direct([42])
    made_up.direct([40, 50], field=0.9)
    made_up.direct([11_000], under_way=[(900, -1)], replicas=200, field=0.8)
    made_up.ffs([1e-9], field=0.3)
    points = made_up.analysis().points
    given = points[["mean", "stderr", "dispersion", "dispersion_error", "ratio_error"]].notna()
    assert list(given.sum(axis=1)) == [1, 3, 0, 1]


def test_each_estimate_says_what_it_rests_on(made_up, rng):
    times = nucleation_times(rng, 100, WAIT)
    made_up.direct(times, limit=WAIT)
    made_up.direct(times, under_way=[(50, -1), (900, 700), (0, -1)], field=0.9)
    made_up.direct([10, 500, 500], limit=100, field=0.8)
    made_up.direct([], under_way=[(7000, -1)], field=0.7)
    made_up.direct([], replicas=5, field=0.6)
    made_up.direct([42], field=0.5)
    points = made_up.analysis().points
    kinds = ["censored", "provisional", "lower bound", "lower bound", "none", "complete"]
    assert list(points["estimate"]) == kinds
    assert points["decays"][1] == 101
    # So few runs bound the mean only as far as luck allows.
    assert list(points["lower_bound"][2:4]) == pytest.approx(
        [70 - 1.645 * 600**0.5, 7000 / -np.log(0.05)], rel=0.01
    )
    assert points["mean"][2:5].isna().all()
    assert points["mean"][5] == 42
    assert np.isnan(points["stderr"][5])


def test_the_survival_curve_is_kaplan_meiers(made_up):
    made_up.direct([1, 3, 3, 9], under_way=[(2, -1)])
    curve = made_up.analysis().survival(0)
    assert list(curve["time"]) == [1, 2, 3, 9]
    assert list(curve["survival"]) == pytest.approx([4 / 5, 4 / 5, 4 / 15, 0])
    assert curve["error"][0] == pytest.approx(np.sqrt(0.8 * 0.2 / 5))


def test_forward_flux_averages_rates_and_keeps_the_zeros(made_up, rng):
    made_up.ffs([2e-200, 1e-200, 0])
    made_up.ffs([0, 0], field=0.5)
    made_up.ffs(rates(rng, 4, 1e9), warnings=["large_droplet"], field=0.3)
    points = made_up.analysis().points
    assert list(points.loc[0, ["mean", "stderr"]]) == pytest.approx([1e200, 1e200 / 3**0.5])
    assert np.isnan(points["mean"][1])
    assert points["warning"][1] == "no trial got through"
    assert "too large for the lattice" in points["warning"][2]
    assert list(points["regime"]) == ["nucleation", "not determined", "not determined"]
