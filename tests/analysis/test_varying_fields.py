"""Hysteresis loops, the crossing of cumulants, and switching fields under ramps."""

import numpy as np
import pandas as pd
import pytest
from coverage_check import FALSE_ALARM, assert_covers
from made_up import figures_of
from scipy import stats

import pottsnuc
from pottsnuc._methods.direct import report as direct
from pottsnuc._methods.hysteresis.crossings import _crossing
from pottsnuc._methods.hysteresis.report import hysteresis
from pottsnuc._pages.report import ramps
from pottsnuc._statistics.ramp_law import RampLaw

PERIODS = np.array([90, 110, 125, 140, 155, 180, 220])


def cumulant(period, size):
    """All sizes have 0.6 at the period 137."""
    return 2 / 3 / (1 + np.exp(size / 8 * np.log(period / 137)) / 9)


def test_the_error_of_a_crossing_covers_the_true_period(rng):
    def curve(size):
        values = rng.normal(cumulant(PERIODS, size), 0.003)
        return pd.DataFrame({"period": PERIODS, "cumulant": values, "cumulant_error": 0.003})

    found = pd.DataFrame([_crossing(curve(32), curve(64)) for _ in range(60)])
    assert_covers(found["critical_period"], found["critical_period_error"], 137)


def test_successive_sizes_of_one_series_cross_or_are_said_not_to(made_up):
    for period in PERIODS:
        for size in (16, 32, 64):
            made_up.hysteresis(cumulant(period, size), 1e-3, size=size, period=period)
        made_up.hysteresis(0.1, 1e-3, size=32, shape="32x64", period=period)
    for period in PERIODS[-3:]:
        for size in (16, 32):
            made_up.hysteresis(cumulant(period, size), 1e-3, size=size, period=period, field=2.0)
    analysis = made_up.analysis()
    *crossed, uncrossed = analysis.critical_periods.to_dict("records")
    assert [(row["smaller"], row["larger"]) for row in crossed] == [
        ("16x16", "32x32"),
        ("32x32", "64x64"),
    ]
    for row in crossed:
        assert abs(row["critical_period"] - 137) < row["critical_period_error"] < 3
        assert abs(row["cumulant"] - 0.6) < row["cumulant_error"] < 0.01
    assert np.isnan(uncrossed["critical_period"])
    assert "do not cross" in uncrossed["note"] and "shorter periods" in uncrossed["note"]
    assert analysis.fits.empty and analysis.predict(100).empty  # The loop area is not a time.
    figures = figures_of(analysis, hysteresis)
    crossing, none = (figures[name] for name in figures if name.startswith("cumulant"))
    assert len(crossing.axes[0].containers) == 4 and len(none.axes) == 1
    assert (
        f"32 and 64: $P_c$ = {crossed[1]['critical_period']:.1f}"
        in crossing.axes[1].get_legend().get_texts()[1].get_text()
    )


def test_the_loops_of_pooled_files_enclose_the_area_and_are_drawn(run):
    scan = "run --q 2 --size 6 --fields 2 --waveform sine --period 20,40 --method hysteresis"
    parts = [run(f"{seed}.h5", scan, f"--replicas 1 --seed {seed}") for seed in (1, 2)]
    analysis = pottsnuc.Analysis(pottsnuc.load(parts))
    assert list(analysis.loops) == ["point", "sweep", "field", "magnetization", "stderr"]
    assert list(analysis.points["decays"]) == [2, 2]
    figures = analysis.figures()
    drawn = figures["loops-q2-positive-heat-bath-waveform-sine-L6"].axes[0].lines
    for (point, loop), line in zip(analysis.loops.groupby("point"), drawn, strict=True):
        area = -loop["magnetization"] @ (np.roll(loop["field"], -1) - loop["field"])
        assert area == pytest.approx(analysis.points["loop_area"][point], rel=1e-3)
        assert np.array_equal(line.get_xydata()[1:], loop[["field", "magnetization"]])
    areas = figures["area-period-q2-positive-heat-bath-waveform-sine"].axes[0].containers[0][0]
    assert np.array_equal(areas.get_xydata(), analysis.points[["period", "loop_area"]])


@pytest.mark.parametrize("dimensions", [2, 3])
def test_the_ramp_law_gives_the_sum_over_sweeps_and_only_within_its_fields(dimensions):
    def log_wait(field):
        return 8 / field ** (dimensions - 1) - 2

    fields, speed = np.array([0.3, 0.6, 1.2, 2]), 1e-4
    law = RampLaw(fields, log_wait(fields), np.full(4, 0.01), dimensions)
    ramp = speed * np.arange(1, 20_000)
    shares = -np.diff(np.exp(-np.cumsum(np.exp(-log_wait(ramp)))), prepend=1)
    mean = shares @ ramp
    assert law.limitation(speed, 2) == ""
    assert law.moments(speed, 2) == pytest.approx(
        [mean, (shares @ (ramp - mean) ** 2) ** 0.5], rel=1e-3
    )
    delayed = RampLaw(fields, law.log_waits, law.errors, dimensions, growth_time=500)
    assert delayed.moments(speed, 2)[0] == pytest.approx(mean + 500 * speed, rel=1e-3)
    assert law.moments(speed, 0.4) == pytest.approx([0.4, 0], abs=1e-3)
    assert "stronger than |h| = 2" in law.limitation(1, 3)
    assert "weaker than |h| = 0.3" in law.limitation(1e-45, 3)


def test_constant_fields_predict_the_switching_fields_of_their_own_lattice(run, tmp_path):
    (tmp_path / "a.toml").write_text(
        "q = 2\nsize = 8\nreplicas = 4000\nseed = 1\n"
        "[[scan]]\nwaveform = 'ramp'\nfields = -3\nperiod = [20, 3000]\n"
        "[[scan]]\nwaveform = 'ramp'\nfields = -3\nperiod = 3000\nsize = 6\n"
        "replicas = 5\ntraces = 1\n"
        "[[scan]]\nfields = [-0.85, -1, -1.2, -1.4, -1.6, -1.8]\n"
    )
    analysis = pottsnuc.Analysis(pottsnuc.load(run("a.h5", "run", tmp_path / "a.toml")))
    fast, slow, other = analysis.switching.to_dict("records")
    assert slow["ramp_rate"] == 1e-3 and slow["note"] == ""
    error = np.hypot(slow["switching_field_error"], slow["predicted_field_error"])
    tolerance = stats.norm.isf(FALSE_ALARM / 2) * error
    assert abs(slow["predicted_field"] - slow["switching_field"]) < tolerance < 0.015
    assert np.isnan([fast["predicted_field"], other["predicted_field"]]).all()
    assert "fields stronger than" in fast["note"] and "two or more" in other["note"]
    figures = figures_of(analysis, ramps.ramps, direct.single_runs)
    top = figures["switching-q2-negative-heat-bath-waveform-ramp-L8"].axes[0]
    assert list(top.containers[0][0].get_ydata()) == [
        -one["switching_field"] for one in (fast, slow)
    ]
    (curve,) = (line for line in top.lines if line.get_label() == "predicted, with growth")
    assert dict(curve.get_xydata())[1e-3] == pytest.approx(-slow["predicted_field"])
    (traces,) = figures["traces"].axes
    assert traces.lines[-1].get_label() == "$h$"
    field = analysis.campaign.trace(2)["field"].to_numpy()
    assert traces.lines[-1].get_ydata() == pytest.approx(1 - field / field[-1])


def test_the_survival_over_vacancies_continues_each_lattice_at_its_own_rate(run):
    scan = "run --q 2 --size 8 --fields 0.5 --vacancies 3% --method ensemble --replicas 10 --seed 1"
    analysis = pottsnuc.Analysis(pottsnuc.load(run("a.h5", scan)))
    curve = analysis.survival(0)
    area = np.diff(curve["time"], prepend=0) @ curve["survival"].rolling(2, 1).mean()
    own = analysis.campaign.table("ensemble/estimates")
    assert area == pytest.approx((own["area"] + own["survival"] / own["rate"]).mean(), rel=0.005)
