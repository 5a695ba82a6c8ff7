import numpy as np
import pytest
from coverage_check import assert_covers
from made_up import NO_RATE, coalescence_times, nucleation_times, rates

import pottsnuc
from pottsnuc._methods.direct.avrami import fit_curves
from pottsnuc._results.fits import usable

WULFF = 6.5502
TRIALS = [60, pytest.param(1000, marks=pytest.mark.slow)]


def ising_time(x, size, exponent=3):
    return 200 * x**exponent * np.exp(WULFF * x) / size**2


def add_weak_fields(made_up, rng, exponent=3, **settings):
    for x in (1.4, 1.7):
        times = nucleation_times(rng, 400, ising_time(x, 31, exponent), 50)
        made_up.direct(times, field=1 / x, **settings)
    for x, size in ((2.5, 31), (4, 31), (6, 63), (8, 63), (10, 127)):
        made_up.ffs(
            rates(rng, 16, ising_time(x, size, exponent)), field=1 / x, size=size, **settings
        )


def add_lines(made_up, rng, sign=1, **settings):
    for x in (0.8, 0.9, 1.0, 1.1):
        wait = np.exp(-3 + 12 * x) / (1 if sign > 0 else 2)
        made_up.direct(nucleation_times(rng, 200, wait), q=3, field=sign / x, **settings)
        if sign > 0:
            times = coalescence_times(rng, 30, np.exp(2 + 4 * x))
            made_up.direct(times, q=3, field=1 / x, size=1001, **settings)


def result(fits, fit, quantity):
    return fits[(fits["fit"] == fit) & (fits["quantity"] == quantity) & (fits["sign"] > 0)]


def separate_families(trials):
    return [{"threshold": 0.5 + trial * 1e-6} for trial in range(trials)]


@pytest.mark.parametrize("trials", TRIALS)
def test_errors_of_the_prefactor_fits_cover_the_truth(made_up, rng, trials):
    for settings in separate_families(trials):
        add_weak_fields(made_up, rng, **settings)
    fits = made_up.analysis().fits
    for fit, quantity, truth in [
        ("full", "A", WULFF),
        ("full", "b+c", 3),
        ("full", "ln B", np.log(200)),
        ("fixed-exponent", "A", WULFF),
        ("wulff", "b+c", 3),
    ]:
        rows = result(fits, fit, quantity)
        assert_covers(rows["value"], rows["error"], truth)
        assert rows["value"].mean() == pytest.approx(truth, rel=0.02)


@pytest.mark.parametrize("trials", TRIALS)
def test_errors_of_the_slopes_and_their_ratios_cover_the_truth(made_up, rng, trials):
    for settings in separate_families(trials):
        add_lines(made_up, rng, 1, **settings)
        add_lines(made_up, rng, -1, **settings)
    fits = made_up.analysis().fits
    for fit, quantity, truth in [
        ("line", "slope", 12),
        ("coalescence", "slope", 4),
        ("slope-ratio", "R", 3),
        ("sign-ratio", "t1/t2", 2),
    ]:
        rows = result(fits, fit, quantity).dropna(subset=["value"])
        assert len(rows) > 0.95 * trials
        assert_covers(rows["value"], rows["error"], truth)
        assert rows["value"].mean() == pytest.approx(truth, rel=0.02)


def test_one_ensemble_is_enough_for_a_fit_but_not_three_forward_flux_estimates(made_up, rng):
    add_weak_fields(made_up, rng)
    points = made_up.analysis().points.query("method == 'ffs'")
    assert usable(points.assign(decays=3)).empty
    assert len(usable(points.assign(method="ensemble", decays=1))) == len(points) > 0


def test_each_site_order_gets_its_own_exponent(made_up, rng):
    add_weak_fields(made_up, rng, 2, order="sequential")
    add_weak_fields(made_up, rng, 3, order="random")
    rows = result(made_up.analysis().fits, "wulff", "b+c").set_index("order")
    assert dict(rows["value"]) == pytest.approx(
        {"sequential": 2, "random": 3}, abs=4 * rows["error"].max()
    )


def test_points_without_a_rate_and_those_that_share_streams_change_no_fit(made_up, rng):
    add_weak_fields(made_up, rng)
    before = result(made_up.analysis().fits, "full", "A")
    made_up.ffs(rates(rng, 16, 1e9), field=0.05, **NO_RATE)
    same_runs = made_up.tables["runs"][1]["time"]
    for settings in ({"until": "relaxation"}, {"kernel": "reference"}, {"threshold": 0.6}):
        made_up.direct(same_runs, field=1 / 1.4, **settings)
    after = result(made_up.analysis().fits, "full", "A")
    columns = ["value", "error", "points"]
    assert list(after.iloc[0][columns]) == list(before.iloc[0][columns])


def test_strong_fields_that_miss_the_law_are_dropped_by_the_rule(made_up, rng):
    for x in range(2, 12):
        made_up.ffs(rates(rng, 16, ising_time(x, 31) * (5 if x < 4 else 1)), field=1 / x)
    fit = result(made_up.analysis().fits, "wulff", "b+c").iloc[0]
    assert fit["from"] == 4
    assert fit["value"] == pytest.approx(3, abs=4 * fit["error"])


def test_a_law_that_does_not_fit_says_so(made_up, rng):
    add_weak_fields(made_up, rng)
    fit = result(made_up.analysis().fits, "line", "slope").iloc[0]
    assert fit["p_value"] < 1e-6
    assert "poor fit" in fit["note"]


def test_the_users_range_replaces_the_rule_for_the_q_it_names(made_up, rng):
    add_lines(made_up, rng)
    add_weak_fields(made_up, rng)
    rows = result(made_up.analysis({"line": (4, 8), "line:q3": (0.9, 1.1)}).fits, "line", "slope")
    assert rows[["q", "from", "to", "points"]].to_numpy() == pytest.approx(
        np.array([[2, 4, 8, 3], [3, 0.9, 1.1, 3]])
    )


@pytest.mark.parametrize("ranges", [{"slope": (1, 2)}, {"line": (2, 1)}, {"avrami": (0.5, 2)}])
def test_a_bad_range_is_refused_by_name(made_up, ranges):
    with pytest.raises(ValueError, match=next(iter(ranges))):
        pottsnuc.Analysis(pottsnuc.load(made_up.write()), ranges)


def test_too_little_data_gives_advice_and_never_a_number(made_up, rng):
    for field in (0.9, 0.8):
        made_up.direct(nucleation_times(rng, 200, 1000), q=3, field=field)
    fits = made_up.analysis().fits
    assert fits["value"].isna().all()
    assert fits["note"].str.startswith("not determined").all()
    assert "run 1/|h| above 1.25" in result(fits, "line", "slope")["note"].iloc[0]


def test_fields_too_close_to_fix_a_slope_give_no_number(made_up, rng):
    for field in (0.800, 0.801, 0.802, 0.803, 0.804):
        made_up.direct(nucleation_times(rng, 200, 1000), field=field)
    fits = made_up.analysis().fits
    assert fits["value"].isna().all()
    assert "too narrow" in result(fits, "full", "A")["note"].iloc[0]


def avrami_curve(rng, exponent):
    """Like a real trace, it strays from the law smoothly, not sample by sample."""
    sweeps = np.arange(200.0)
    time, exponent = rng.normal([100, exponent], [2, 0.1])
    return sweeps, 0.98 * np.exp(-((sweeps / time) ** exponent)) + rng.normal(0, 1e-4, 200).cumsum()


def test_errors_of_the_avrami_fit_cover_the_truth(rng):
    fits = [fit_curves([avrami_curve(rng, 3) for _ in range(6)]) for _ in range(80)]
    for name, truth in (("exponent", 3), ("time", 100), ("plateau", 0.98)):
        assert_covers([fit[name] for fit in fits], [fit[f"{name}_error"] for fit in fits], truth)


def test_the_avrami_fit_follows_the_initial_state_and_needs_three_traces(made_up, rng):
    for field, traces in ((-1.0, 8), (-1.1, 2)):
        point = made_up.direct(coalescence_times(rng, 8, 90), field=field, size=1001)
        for replica in range(traces):
            sweeps, share = avrami_curve(rng, 2)
            made_up.trace(point, replica, sweeps, 1 - share, share)
    avrami = made_up.analysis().avrami
    assert avrami["exponent"][0] == pytest.approx(2, abs=4 * 0.1 / np.sqrt(8))
    assert np.isnan(avrami["exponent"][1])
    assert "--traces" in avrami["note"][1]
