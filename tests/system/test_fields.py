"""Ramps, periodic fields, and method hysteresis."""

import numpy as np
import pytest
from exact_chain import Chain, options_of, wave
from harness import differences, table
from references import SIGMAS, assert_agree, assert_near, estimates_of, read

ROWS = read("fields.csv")
IS_EXACT = ROWS["stderr"].isna() & ROWS["loop_area_error"].isna()
TINY = {"geometry": "square", "size": "2x3", "boundary": "open", "q": 2, "coupling": 0.9}
TINY |= {"rule": "heat-bath", "order": "sequential"}


@pytest.mark.parametrize("method", ["direct", "ensemble", "fastest"])
def test_times_and_switching_fields_are_exact(pottsnuc, method):
    found = estimates_of(pottsnuc, ROWS[IS_EXACT], method, 0.008)
    assert_agree(found, ROWS[IS_EXACT])
    assert_agree(found, ROWS[IS_EXACT], "switching_field")
    assert np.isnan(found["rate"]).all()


def test_fastest_takes_direct_runs_where_a_ramp_makes_them_scatter_little(pottsnuc):
    ramp = {"waveform": "ramp", "period": 1000, "method": "fastest", "precision": "3%"}
    pottsnuc("run", *options_of(q=2, size=24, temperature=0.8, fields=0.5, **ramp), "-o", "a.h5")
    assert table("a.h5", "points")["method"] == [b"direct"]


def test_runs_in_a_rising_ramp_are_not_called_endless(pottsnuc):
    ramp = options_of(q=2, size=8, fields=0.3, waveform="ramp", period=10**11, replicas=1)
    done = pottsnuc("run", *ramp, "--time-limit", "1s", "-o", "a.h5")
    assert table("a.h5", "unfinished")["sweeps"] > 100_000
    assert "never finish" not in done.stderr


def test_errors_allow_for_a_rare_run_that_misses_the_first_period(pottsnuc):
    wave = {"waveform": "sine", "period": 20, "fields": 1.1282, "rule": "metropolis"}
    point = options_of(geometry="honeycomb", q=2, size=30, temperature=0.74, seed=1, **wave)
    pottsnuc("run", *point, "--replicas", 20_000, "-o", "many.h5")
    pottsnuc("run", *point, "--replicas", 15, "-o", "few.h5")
    (truth,), (found,) = table("many.h5", "estimates"), table("few.h5", "estimates")
    assert table("few.h5", "runs")["time"].max() < 20 < table("many.h5", "runs")["time"].max()
    assert abs(found["dispersion"] - truth["dispersion"]) < 2 * found["dispersion_error"]


def test_loop_areas_are_exact(pottsnuc):
    rows = ROWS[IS_EXACT & ROWS["loop_area"].notna()]
    found = estimates_of(pottsnuc, rows, "hysteresis", 0.004)
    assert_agree(found, rows, "loop_area")
    assert_agree(found, rows, "q_squared")


@pytest.mark.slow
def test_larger_lattices_agree_with_a_plain_simulation(pottsnuc):
    ramps, waves = ROWS[ROWS["stderr"].notna()], ROWS[ROWS["loop_area_error"].notna()]
    for method in ("direct", "ensemble"):
        assert_agree(estimates_of(pottsnuc, ramps, method, 0.004), ramps)
    found = estimates_of(pottsnuc, waves, "hysteresis", 0.01)
    assert_agree(found, waves, "loop_area")
    assert_agree(found, waves, "absolute_q")


@pytest.mark.parametrize(
    ("changes", "waveform", "period"),
    [
        ({}, "square", 12),
        ({"order": "random", "rule": "metropolis"}, "square", 7),
        ({"geometry": "triangular", "size": "2x2", "q": 3, "coupling": 0.7}, "sine", 10),
        ({"geometry": "cubic", "size": "2x2x2", "coupling": 0.5, "kernel": "general"}, "sine", 8),
    ],
)
def test_the_whole_steady_state_is_exact(pottsnuc, changes, waveform, period):
    model = TINY | changes
    fields = 1.1 * wave(waveform, period)
    options = options_of(**model, fields=1.1, waveform=waveform, period=period, precision=0.002)
    pottsnuc("run", "--method", "hysteresis", *options, "--seed", 1, "-o", "a.h5")
    model.pop("kernel", None)
    loop, values, shares = Chain(**model).steady_state(fields)
    (found,) = table("a.h5", "estimates")
    assert_near(found, "mean", -loop @ (np.roll(fields, -1) - fields))
    assert_near(found, "absolute_q", shares @ abs(values))
    assert_near(found, "cumulant", 1 - shares @ values**4 / (3 * (shares @ values**2) ** 2))
    samples = table("a.h5", "hysteresis/loops")
    assert list(samples["sweep"]) == list(range(1, period + 1))
    assert samples["field"] == pytest.approx(fields)
    assert (abs(samples["magnetization"] - loop) < SIGMAS * samples["stderr"]).all()
    assert SIGMAS * samples["stderr"].max() < 0.04


@pytest.mark.parametrize(("coupling", "period"), [(1.2, 30), (1.7, 200), (2.5, 16)])
def test_the_ensemble_has_the_exact_moments_in_a_periodic_field(pottsnuc, coupling, period):
    """The decay takes from a few periods to thousands."""
    model = TINY | {"coupling": coupling}
    mean, square = Chain(**model).time_moments(1.5, wave("sine", period))
    options = options_of(**model, fields=1.5, waveform="sine", period=period, precision=0.004)
    pottsnuc("run", "--method", "ensemble", *options, "--seed", 1, "-o", "a.h5")
    (found,) = table("a.h5", "estimates")
    assert_near(found, "mean", mean)
    assert_near(found, "dispersion", np.sqrt(square - mean**2), power=0.03)


@pytest.mark.parametrize("method", ["direct", "ensemble"])
def test_the_spread_of_the_switching_field_is_exact(pottsnuc, method):
    chain, length = Chain(**TINY), 40
    alive = chain.remaining(-1) > 3
    weights, fields, losses = (
        1.0 * (chain.remaining(-1) == 6),
        -np.arange(1, length + 1) / length,
        [],
    )
    for field in fields:
        weights = weights @ chain.sweep(field)
        losses.append(weights[~alive].sum())
        weights *= alive
    losses[-1] += weights.sum()
    options = options_of(**TINY, fields=-1, waveform="ramp", period=length, precision=0.003)
    pottsnuc("run", "--method", method, *options, "--seed", 1, "-o", "a.h5")
    (found,) = table("a.h5", "estimates")
    assert_near(found, "switching_field", fields @ losses)
    assert_near(found, "switching_spread", np.sqrt(fields**2 @ losses - (fields @ losses) ** 2))


def test_censored_runs_are_not_extrapolated_and_traces_have_the_field(pottsnuc):
    options = options_of(q=2, size=16, fields=1.2, waveform="ramp", period=400, max_sweeps=330)
    pottsnuc("run", *options, "--replicas", 200, "--traces", 1, "--seed", 1, "-o", "a.h5")
    (found,), trace = table("a.h5", "estimates"), table("a.h5", "traces/0/0")
    assert np.isnan([found["mean"], found["switching_field"]]).all()
    assert 200 < found["lower_bound"] < 330
    assert trace["field"] == pytest.approx(1.2 * trace["sweep"] / 400)


def test_lattices_that_remember_their_start_give_no_result(pottsnuc):
    options = options_of(q=3, size=12, fields=0.3, waveform="square", period=10, max_periods=100)
    done = pottsnuc("run", "--method", "hysteresis", *options, "--seed", 1, "-o", "a.h5")
    assert "--max-periods 1000" in done.stdout + done.stderr
    (found,) = table("a.h5", "estimates")
    assert np.isnan([found[name] for name in ("mean", "absolute_q", "cumulant")]).all()
    assert len(table("a.h5", "hysteresis/loops")) == 0


@pytest.mark.parametrize(
    "options",
    [
        "--method hysteresis --size 10 --replicas 2 --vacancies 0,3%",
        "--method hysteresis --size 10 --replicas 2 --kernel general --order random",
        "--method ensemble --size 10 --replicas 3 --temperature 0.6 --order sequential,random",
        "--geometry cubic --size 12 --replicas 40 --vacancies 1% --temperature 0.6",
    ],
)
def test_kills_ranks_and_merges_change_nothing(pottsnuc, options):
    command = ["run", *options.split(), *options_of(q=2, fields=0.6, waveform="sine", period=300)]
    command += ["--checkpoint-every", "0.02s"] + ["--temperature", 0.7] * ("--temp" not in options)
    pottsnuc(*command, "--seed", 1, "-o", "alone.h5")
    job = pottsnuc.start(*command, "--seed", 1, "-o", "killed.h5")
    pottsnuc.wait_for("killed.h5", lambda status: status["sweeps"] > 0)
    job.destroy()
    pottsnuc("resume", "killed.h5", "--time-limit", "0.05s")
    pottsnuc("resume", "killed.h5", ranks=2)
    assert differences("alone.h5", "killed.h5") == []
    pottsnuc(*command, "--seed", 2, "-o", "other.h5")
    pottsnuc("merge", "alone.h5", "other.h5", "-o", "both.h5")
    means = [table(f"{name}.h5", "estimates")["mean"][0] for name in ("alone", "both", "other")]
    assert sorted(means)[1] == means[1] != means[0]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--waveform ramp", "needs its length"),
        ("--period 100", "use waveform ramp"),
        ("--waveform sine --period 1", "never changes"),
        ("--waveform sine --period 2.5", "whole number"),
        ("--waveform sine --period 8 --until relaxation", "method hysteresis"),
        ("--waveform ramp --period 8 --method hysteresis", "square or sine"),
        ("--waveform ramp --period 1e8 --method ensemble", "method direct"),
        *(
            (f"--waveform ramp --period 8 --method {method}", "one constant field")
            for method in ("ffs", "growth", "committor", "free-energy", "large-lattice")
        ),
    ],
)
def test_a_waveform_that_cannot_be_run_is_refused_with_the_remedy(pottsnuc, options, words):
    point = options_of(q=2, size=64, fields=1)
    assert words in pottsnuc("run", *point, *options.split(), "-o", "a.h5", expect=2).stderr
