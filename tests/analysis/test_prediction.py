"""The time at any size: its formula, its errors, its limits, and real runs."""

import numpy as np
import pytest
from made_up import NO_RATE, MadeUp, nucleation_times, rates

import pottsnuc
from pottsnuc._cli import main
from pottsnuc._statistics.decay_law import DecayLaw


def add_field(made_up, rng, x, rate=None, **settings):
    """Add the classical rate and growth coefficient of one field."""
    rate = rate or 0.005 * x**-3 * np.exp(-6.55 * x)
    made_up.ffs(rates(rng, 36, 1 / (rate * 32**2)), size=32, field=1 / x, **settings)
    coefficients = rng.normal(0.4, 0.04, 25) / x**2
    made_up.growth(coefficients, size=300, field=1 / x, **settings)


def scattered_discs(rng, law, size, runs):
    """The times at which discs, born at random on a torus, cover enough of a grid of probes."""
    probes = (np.arange(233) + 0.5) / 233 + 1j * (np.arange(233) * 144 % 233 + 0.5) / 233
    times = []
    for _ in range(runs):
        births = np.cumsum(rng.exponential(law.wait(size), 40))
        apart = probes[:, None] - rng.random(40) - 1j * rng.random(40)
        distances = size * np.abs(apart - np.round(apart))
        reached = (births + law.age(np.sqrt(np.pi) * distances)).min(axis=1)
        times.append(np.quantile(reached, law.covered) - births[0])
    return law.wait(size) + np.array(times) + 0.5


@pytest.mark.parametrize("covered", [0.1, 0.5, 0.8])
@pytest.mark.parametrize("size", [200, 400, 800])
def test_the_formula_is_within_three_percent_of_scattered_discs(rng, size, covered):
    law = DecayLaw(1e-8, 0.13, 4.5, 11, covered)
    times = scattered_discs(rng, law, size, 400)
    assert times.std() / 20 < 0.008 * times.mean()
    assert law.time(size) == pytest.approx(times.mean(), rel=0.03)


def test_the_limits_are_the_wait_for_one_droplet_and_avramis_law():
    law = DecayLaw(1e-30, 0.01, 20, 50)
    assert law.time(1000) == pytest.approx(1e24)
    for size in (1e13, 1e300):
        assert law.time(size) == pytest.approx((3 * np.log(2) / 1e-32) ** (1 / 3), rel=1e-4)


def test_errors_are_those_of_the_rate_on_small_lattices_and_a_third_on_large(made_up, rng):
    add_field(made_up, rng, 6)
    analysis = made_up.analysis()
    (law,) = analysis.droplet_laws.to_dict("records")
    rate, growth = (law[f"{name}_error"] / law[name] for name in ("rate", "coefficient"))
    small, large = (analysis.predict(size).iloc[0] for size in (100, 10**12))
    assert (small["regime"], large["regime"]) == ("nucleation", "coalescence")
    assert small["stderr"] / small["mean"] == pytest.approx(rate, rel=0.01)
    assert large["stderr"] / large["mean"] == pytest.approx(np.hypot(rate, growth) / 3, rel=0.01)


def test_growth_is_interpolated_between_fields_and_never_extrapolated(made_up, rng):
    for x in (2, 3):
        made_up.growth(np.array([0.399, 0.401]) / x**2, size=300, field=1 / x)
    made_up.direct(nucleation_times(rng, 400, 1e7), field=1 / 2.5)
    made_up.ffs(rates(rng, 16, 1e12), field=1 / 4)
    made_up.ffs(rates(rng, 16, 1e6), field=1 / 2, order="random")
    analysis = made_up.analysis()
    found = analysis.predict(1000).set_index("inverse_field")
    assert list(found.index[found["mean"].notna()]) == [2.5]
    assert found["note"][[2, 4]].str.contains("--method growth").all()
    assert analysis.droplet_laws["coefficient"].max() == pytest.approx(0.4 / 2.5**2)


@pytest.mark.parametrize(
    ("settings", "size", "words"),
    [
        ({"x": 8}, 40, "too small for the critical droplet"),
        ({"x": 0.5}, 1000, "too strong"),
        ({"x": 2, "threshold": 0.05}, 1000, "threshold"),
    ],
)
def test_a_prediction_that_does_not_hold_has_a_note_and_no_mean(
    made_up, rng, settings, size, words
):
    add_field(made_up, rng, **settings)
    row = made_up.analysis().predict(size).iloc[0]
    assert words in row["note"]
    assert np.isnan(row["mean"])
    assert row["rough"] > 0


def test_every_field_is_predicted_or_named_and_few_replicas_are_enough(made_up, rng):
    for x in (2, 3, 4):
        made_up.growth(np.array([0.399, 0.401]) / x**2, size=300, field=1 / x)
    for x, replicas in ((2, 3), (3, 1)):
        made_up.ffs([1e-9] * replicas, field=1 / x, method="ensemble", warning="few replicas")
    made_up.direct(nucleation_times(rng, 12, 2e9), field=1 / 2)
    made_up.ffs(rates(rng, 9, 1e12), field=1 / 4, **NO_RATE)
    found = made_up.analysis().predict(62)
    assert list(found["mean"]) == pytest.approx([0.25e9, 0.25e9, np.nan], rel=1e-4, nan_ok=True)
    assert list(found["note"]) == ["", "", f"point 6 has no rate: {NO_RATE['note']}"]


def test_a_campaign_with_no_rates_predicts_nothing_and_a_bad_size_is_refused(made_up):
    made_up.growth([0.1, 0.2])
    analysis = made_up.analysis()
    assert analysis.predict(100).empty
    assert analysis.growth["coefficient"][0] == analysis.points["mean"][0] == pytest.approx(0.15)
    for size in (0, np.nan, np.inf):
        with pytest.raises(ValueError, match="size"):
            analysis.predict(size)


def test_the_local_slope_ratio_is_the_classical_one_within_its_errors(tmp_path, rng):
    deviations = []
    for number in range(8):
        made_up = MadeUp(tmp_path / f"{number}.h5")
        for x in (4, 4.5, 5, 5.5):
            add_field(made_up, rng, x)
        ratios = made_up.analysis().slope_ratios
        barrier = 6.55 * ratios["inverse_field"]
        deviations += list((ratios["R"] - 3 * (barrier + 3) / (barrier + 5)) / ratios["R_error"])
    assert np.sqrt(np.mean(np.square(deviations))) == pytest.approx(1, abs=0.5)


def test_real_runs_take_the_predicted_time_and_the_report_shows_it(run, tmp_path):
    point = "run --q 2 --inverse-fields 1.25,1.4 --seed 1"
    files = [
        run("rates.h5", point, "--method ffs --size 16 --replicas 40 --ffs-droplets 0"),
        run("growth.h5", point, "--method growth --size 200 --replicas 6"),
        run("direct.h5", point, "--size 200 --replicas 100"),
    ]
    predicted = pottsnuc.Analysis(pottsnuc.load(files[:2])).predict(200)
    direct = pottsnuc.Analysis(pottsnuc.load(files[2])).points
    assert list(predicted["mean"]) == pytest.approx(list(direct["mean"]), rel=0.1)

    assert main(["report", *map(str, files), "-o", str(tmp_path / "report")]) == 0
    page = (tmp_path / "report/index.html").read_text()
    for name in ("growth.png", "regimes-q2", "any-size-q2", "slope-ratio.png", "predicted.csv"):
        assert name in page
