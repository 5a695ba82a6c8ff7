"""Quenches from disorder: the exact values, the tables and the report."""

import numpy as np
import pytest
from made_up import NO_RATE, coalescence_times, nucleation_times, rates

import pottsnuc
from pottsnuc._statistics import first_order

QUENCH = {"start": "disordered", "q": 20, "field": 0.0, "rule": "heat-bath", "kernel": "dense"}
# q: Baxter's jump in like bonds a site, and Buffenoir and Wallon's correlation length 1/(2σ).
EXACT = {5: (0.052919, 2512.2), 10: (0.696049, 10.5595), 20: (1.194155, 2.6955)}
CLASSICAL_A = np.pi / (2 * EXACT[20][1]) ** 2


def force(temperature):
    return EXACT[20][0] * np.log(1 + 20**0.5) * (1 / temperature - 1)


def wait(temperature, size, amplitude, power=0):
    return 1e6 * force(temperature) ** -power * np.exp(amplitude / force(temperature)) / size**2


@pytest.mark.parametrize("q", EXACT)
def test_the_latent_heat_and_the_tension_are_the_published_ones(q):
    assert first_order.latent_bonds(q) == pytest.approx(EXACT[q][0], abs=1e-6)
    assert 1 / (2 * first_order.tension(q)) == pytest.approx(EXACT[q][1], rel=3e-5)


@pytest.mark.parametrize(("name", "power"), [("classical", 0), ("fluctuating", 3)])
def test_a_barrier_that_differs_from_theory_is_measured_as_it_is(made_up, rng, name, power):
    for temperature, size in [(0.99, 48), (0.993, 64), (0.995, 64), (0.997, 96)]:
        time = wait(temperature, size, 1.3 * CLASSICAL_A, power)
        made_up.ffs(rates(rng, 400, time), temperature=temperature, size=size, **QUENCH)
    fit = made_up.analysis().quench_fits.set_index("fit").loc[name]
    assert 4 * fit["over_theory_error"] < 0.02 * 1.3
    assert fit["over_theory"] == pytest.approx(1.3, abs=4 * fit["over_theory_error"])


def test_only_the_wait_for_one_droplet_is_fitted(made_up, rng, tmp_path):
    sound = [0.99, 0.993, 0.995]
    for temperature in sound:
        times = nucleation_times(rng, 4000, wait(temperature, 96, CLASSICAL_A), growth=500)
        made_up.direct(times, temperature=temperature, size=96, **QUENCH)
    made_up.direct(coalescence_times(rng, 400, 160), temperature=0.96, **QUENCH)
    made_up.ffs(rates(rng, 16, 50), temperature=0.999, **QUENCH, **NO_RATE)
    quenches = made_up.analysis().quenches
    assert list(quenches["fitted"]) == [True, True, True, False, False]
    for row in quenches[:3].to_dict("records"):
        barrier = CLASSICAL_A / force(row["temperature"])
        assert row["classical_size"] == pytest.approx(barrier / force(row["temperature"]), rel=1e-4)
        assert row["classical_barrier"] == pytest.approx(barrier, rel=1e-4)
        assert row["barrier"] == pytest.approx(barrier, abs=4 * row["barrier_error"])
    assert "times the classical one" in made_up.analysis().report(tmp_path).read_text("utf-8")


def test_the_plateau_is_that_of_the_wait_however_the_samples_crowd(made_up):
    point = made_up.direct([1000], temperature=0.98, **QUENCH)
    sweeps = np.array([0, 1, 2, 3, 4, 5, 10, 900, *range(990, 1001)])
    like = np.interp(sweeps, [0, 10, 900, 1000], [0.05, 0.35, 0.35, 0.62])
    made_up.trace(point, 0, sweeps, *[np.full(len(sweeps), 0.05)] * 20, like_bonds=like)
    assert made_up.analysis().quenches["plateau"].iloc[0] == pytest.approx(0.35)


def test_theory_is_left_out_where_it_has_no_meaning(made_up, rng, tmp_path):
    times = nucleation_times(rng, 10, 100)
    for settings in [{"q": 4}, {"field": 0.1}, {"temperature": 1.0}, {"temperature": 1.1}]:
        made_up.direct(times, **{**QUENCH, "temperature": 0.9, **settings})
    made_up.direct(
        [], estimate="lower bound", lower_bound=1.0, **{**QUENCH, "temperature": 0.99, "q": 3}
    )
    analysis = made_up.analysis()
    assert analysis.quenches["classical_barrier"].isna().all()
    assert analysis.quench_fits.empty
    page = analysis.report(tmp_path).read_text("utf-8")
    assert "Quenches from disorder" in page
    assert "classical theory" not in page


def test_the_report_of_real_quenches_has_their_figures_and_no_law_of_a_field(run, tmp_path):
    job = tmp_path / "job.toml"
    job.write_text(
        "seed = 1\nstart = 'disordered'\nq = 100\nsize = 16\n"
        "[[scan]]\ntemperature = [0.945, 0.95]\nreplicas = 30\ntraces = 1\nsnapshots = 1\n"
        "[[scan]]\ntemperature = 0.955\nsize = 20\nmethod = 'ffs'\nreplicas = 2\nffs_trials = 50\n"
    )
    analysis = pottsnuc.Analysis(pottsnuc.load(run("quench.h5", "run", job)))
    assert set(analysis.points["regime"]) == {"disordered start"}
    assert analysis.fits.empty
    assert analysis.crossovers.empty
    page = analysis.report(tmp_path / "report").read_text("utf-8")
    assert analysis.quenches["fitted"].equals(analysis.points["rate_error"] > 0)
    assert "the critical droplet at 0.955 Tc" in page
    figures = [path.name.split("-q100")[0] for path in (tmp_path / "report").glob("*.png")]
    assert sorted(figures) == [
        *("quench-droplets.png", "quench-plateau", "quench-theory", "quench-times"),
        *("survival", "traces.png"),
    ]
