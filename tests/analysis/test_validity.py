"""Outside the range in which a figure is valid, the package gives a note or no number."""

import re

import numpy as np
import pytest
from made_up import NO_RATE, drawn_droplet, nucleation_times, rates

import pottsnuc
from pottsnuc._methods.ffs.droplets import largest_droplet
from pottsnuc._pages.opening import notices
from pottsnuc._pages.report import findings

QUENCH = {"start": "disordered", "field": 0.0, "rule": "heat-bath"}
NOT_UNIFORM = [{"boundary": "open"}, {"lattice": "lattice-01234567"}, {"pinned": "pinned-76543210"}]


def ising_time(x, size=31):
    return 200 * x**3 * np.exp(6.5502 * x) / size**2


def amplitude(analysis, law="fixed-exponent"):
    return analysis.fits.query("fit == @law and quantity == 'A'").iloc[0]


def test_the_report_says_where_a_rate_depends_on_its_definition(made_up, rng):
    made_up.direct(nucleation_times(rng, 40_000, 1000, growth=500), free_sites=900)
    analysis = made_up.analysis()
    rate, growth = findings.on_rates(analysis.points)
    assert "per site and sweep" in rate
    assert re.match(r"Growth takes 3[34]% .* is 7\.[34]\d?e-07", growth)


def test_fits_use_the_most_precise_valid_estimate_of_each_point(made_up, rng):
    for x in (1.5, 2, 2.5, 3):
        # A few runs that were too fast, as those of a point that was given up are.
        made_up.direct(nucleation_times(rng, 30, ising_time(x) / x**2), field=1 / x, dropped=True)
        made_up.ffs(rates(rng, 400, ising_time(x)), field=1 / x, warning="a remark")
        made_up.ffs(rates(rng, 4000, 1e3), field=1 / x, **NO_RATE)
        # The error of these four estimates is the smallest, but only by luck.
        made_up.ffs(np.array([0.98, 0.99, 1.01, 1.02]) / 1e4, field=1 / x)
    fit = amplitude(made_up.analysis())
    assert fit["points"] == 4
    assert fit["error"] < 0.02
    assert fit["value"] == pytest.approx(6.5502, abs=4 * fit["error"])


def test_a_lattice_without_a_rate_stays_out_of_the_fits(made_up, rng):
    for x in (1.2, 1.4, 1.6):
        made_up.direct(nucleation_times(rng, 2000, ising_time(x)), field=1 / x)
    made_up.direct(
        nucleation_times(rng, 2000, ising_time(1.8, 8) / 3), field=1 / 1.8, size=8, **NO_RATE
    )
    analysis = made_up.analysis()
    assert amplitude(analysis)["to"] == pytest.approx(1.6)
    assert analysis.fits.query("fit == 'line'")["to"].max() == pytest.approx(1.6)
    assert "The fits leave out point 3, where" in notices(analysis)[0]


def test_a_mean_is_fitted_although_too_few_decays_show_its_rate(made_up, rng):
    for x in (1.2, 1.4, 1.6):
        made_up.direct(nucleation_times(rng, 2000, ising_time(x)), field=1 / x, wait=np.nan)
    assert made_up.analysis().fits.query("quantity == 'slope'")["points"].iloc[0] == 3


def test_quenches_with_too_large_a_droplet_or_too_low_a_barrier_are_left_out(made_up, rng):
    for temperature, size in [(0.992, 64), (0.996, 128), (0.997, 64), (0.997, 128)]:
        times = nucleation_times(rng, 100, 1e4)
        withheld = NO_RATE if (temperature, size) == (0.997, 64) else {}
        made_up.direct(times, q=12, temperature=temperature, size=size, **QUENCH, **withheld)
    quenches = made_up.analysis().quenches
    assert list(quenches["fitted"]) == [False, True, False, True]
    assert "barrier is under 3 kT" in quenches["note"][0]
    assert quenches["note"][2] == NO_RATE["note"]


def test_a_quench_fit_that_finds_no_barrier_is_not_determined(made_up, rng):
    for temperature in (0.95, 0.96, 0.97):
        made_up.ffs(rates(rng, 20, 1e5), q=100, temperature=temperature, **QUENCH)
    analysis = made_up.analysis()
    assert analysis.quenches["fitted"].all()
    assert analysis.quenches["barrier"].isna().all()
    assert analysis.quench_fits["note"].str.startswith("not determined").all()


def test_a_small_lattice_gives_no_quench_barrier(run, tmp_path):
    scan = "run --q 20 --size 12 --start disordered --temperature 0.95,0.96,0.97 --replicas 300"
    analysis = pottsnuc.Analysis(pottsnuc.load(run("small.h5", scan, "--seed 1")))
    assert analysis.quench_fits["A"].isna().all()
    assert "the barrier is not determined" in analysis.report(tmp_path).read_text("utf-8")


def test_sequential_metropolis_is_predicted_only_where_growth_hardly_matters(made_up, rng):
    for order in ("random", "sequential"):
        settings = {"field": 0.5, "rule": "metropolis", "order": order, "threshold": 0.2}
        made_up.ffs(rates(rng, 36, ising_time(2)), **settings)
        made_up.growth(rng.normal(0.5, 0.02, 20), size=300, **settings)
    analysis = made_up.analysis()
    small, large = (analysis.predict(size).set_index("order") for size in (50, 3000))
    assert list(small["note"]) == ["", ""]
    assert list(large["mean"].notna()) == [True, False]
    assert "growth law is inaccurate" in large["note"]["sequential"]
    assert large["systematic_error"]["random"] == pytest.approx(0.03 * large["mean"]["random"])
    assert [bool(note) for note in analysis.regime_borders["note"]] == [False, True]


@pytest.mark.parametrize("lattice", NOT_UNIFORM)
def test_theory_and_predictions_leave_out_lattices_that_are_not_uniform(made_up, rng, lattice):
    for settings, speedup in (({}, 0), ({"boundary": "periodic"}, 0), (lattice, 3)):
        for x in (2, 3, 4, 5):
            times = ising_time(x) / np.exp(speedup * x)
            made_up.ffs(rates(rng, 40, times), field=1 / x, **settings)
            made_up.growth(rng.normal(0.4, 0.02, 9) / x**2, size=300, field=1 / x, **settings)
    made_up.ffs(rates(rng, 40, 1e3), field=1 / 6, size=64, **lattice)
    analysis = made_up.analysis()
    ((name, value),) = lattice.items()
    fits, amplitudes, predicted = analysis.fits, analysis.amplitudes, analysis.predict(1000)
    own = fits[fits[name] == value]
    assert set(own["fit"]) == {"line", "full", "coalescence", "slope-ratio"}
    assert own["to"].max() == 5  # L² does not relate different sizes here.
    assert list(amplitudes["wulff"].isna()) == list(amplitudes[name] == value)
    assert list(amplitudes["A"] < 5) == list(amplitudes[name] == value)
    assert list(predicted["mean"].isna()) == list(predicted[name] == value)
    assert "needs a uniform L × L square lattice" in predicted["note"].max()
    assert "so they leave out 5 points with " in notices(analysis)[0]


def test_a_droplet_across_both_periodic_edges_is_found_whole():
    lattice = drawn_droplet(lambda z: (abs(z.real) < 6) & (abs(z.imag) < 3), 21)
    whole = largest_droplet(lattice, 1, "periodic")
    across = largest_droplet(np.roll(lattice, (10, 10), (0, 1)), 1, "periodic")
    assert len(whole) == 55
    assert np.array_equal(across - across[0], whole - whole[0])


def test_the_headline_and_all_figures_use_one_law_and_compare_it_with_theory(made_up, rng):
    wulff = pottsnuc.theory.wulff_amplitude(q=3)
    for sign, factor, fields in ((1, 3, (1, 2, 3, 4)), (-1, 1, (1, 2, 3))):
        for x in fields:
            time = factor * x**3 * np.exp(1.1 * wulff * x)
            made_up.ffs(rates(rng, 100, time), q=3, field=sign / x)
    analysis = made_up.analysis()
    law, theory, ratio = findings.on_fits(analysis)
    assert "with b+c fixed at 3" in law
    assert re.search("2 differ from the Wulff droplet's A = 9.935 .* is 10% above it", theory)
    assert re.search(r"is (4[5-9]|5[0-5])% above q − 1 = 2, a difference of \d+ standard", ratio)
    legends = [axes.get_legend() for one in analysis.figures().values() for axes in one.axes]
    texts = [text.get_text() for legend in legends if legend for text in legend.get_texts()]
    drawn = [text.partition("$A$ = ")[2] for text in texts if text.startswith("fit")]
    assert len(drawn) == 4
    assert set(drawn) == set(re.findall(r"\S+ ± \S+", law))
