import numpy as np
import pytest
from coverage_check import assert_covers
from made_up import coalescence_times, nucleation_times, rates


def test_each_regime_gets_its_label(made_up, rng):
    made_up.direct([1, 2] * 10, field=6)
    made_up.direct(coalescence_times(rng, 100, 40), field=2, size=1001)
    made_up.direct(coalescence_times(rng, 4, 100), field=1, size=1001)
    made_up.direct(nucleation_times(rng, 1000, 100, 100), field=1)
    made_up.direct(nucleation_times(rng, 1000, 10_000, 100), field=0.7)
    made_up.direct(nucleation_times(rng, 5, 10_000), field=0.6)
    made_up.direct(nucleation_times(rng, 100, 100), field=0, size=3)
    made_up.direct(nucleation_times(rng, 100, 100), temperature=1.1)
    assert list(made_up.analysis().points["regime"]) == [
        *["strong field"] * 2,
        "coalescence",
        "crossover",
        "nucleation",
        "not determined",
        *["not metastable"] * 2,
    ]


def test_regimes_and_fits_of_a_field_leave_other_points_alone(made_up, rng):
    for x in (1, 2, 3, 4):
        times = nucleation_times(rng, 100, 100 * np.exp(x))
        made_up.direct(times, field=1 / x, start="disordered")
        made_up.ffs(rates(rng, 4, np.exp(9 * x)), field=1 / x, start="disordered")
        made_up.growth([0.1, 0.2], field=1 / x)
        made_up.direct([], field=1 / x, rng="lcg16807")
    made_up.direct(times, field=0, start="disordered")
    made_up.direct([], replicas=9, method="auto", chooser="auto")
    analysis = made_up.analysis()
    points = analysis.points
    labels = ["disordered start", "disordered start", "planted droplet", "not determined"]
    assert list(points["regime"]) == [*labels * 4, "disordered start", "not determined"]
    assert list(points["mean"].notna()) == [*[True, True, True, False] * 4, True, False]
    assert analysis.fits["value"].isna().all()
    assert set(analysis.fits["rng"]) == {"lcg16807"}
    assert analysis.crossovers["crossover_field"].isna().all()


def test_without_a_dispersion_the_share_of_growth_gives_the_regime(made_up):
    made_up.ffs([1e-3] * 4, field=0.9)
    made_up.ffs([1e-3] * 4, field=1.0, mean=1500.0)
    assert list(made_up.analysis().points["regime"]) == ["nucleation", "crossover"]


def test_one_noisy_point_does_not_break_the_order_of_the_regimes(made_up, rng):
    made_up.direct(nucleation_times(rng, 2000, 1000), field=0.9)
    made_up.direct([300, 1700] * 20, field=0.8)  # on its own, D/t = 0.7 is crossover
    assert list(made_up.analysis().points["regime"]) == ["nucleation"] * 2


def test_the_crossover_field_is_where_the_dispersion_is_half_the_mean(made_up, rng):
    for size in range(20, 170):
        for x in (0.76, 0.83):
            # The wait and a fixed growth time are equal at 1/h = 0.8.
            times = 1000 + nucleation_times(rng, 1000, 1000 * np.exp(6 * (x - 0.8)))
            made_up.direct(times, field=1 / x, size=size)
    crossovers = made_up.analysis().crossovers
    assert crossovers["crossover_field"].mean() == pytest.approx(1.25, rel=0.002)
    assert_covers(crossovers["crossover_field"], crossovers["error"], 1.25)


def test_a_crossover_outside_the_fields_says_which_way_to_go(made_up, rng):
    made_up.direct(nucleation_times(rng, 100, 1000), field=0.8)
    made_up.direct(coalescence_times(rng, 10, 100), field=0.8, size=1001)
    crossovers = made_up.analysis().crossovers
    assert crossovers["crossover_field"].isna().all()
    assert "stronger than |h| = 0.8" in crossovers["note"][0]
    assert "weaker than |h| = 0.8" in crossovers["note"][1]
