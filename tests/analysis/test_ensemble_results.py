"""Weighted-ensemble campaigns, read from files that the program made."""

import numpy as np
import pytest

import pottsnuc
from pottsnuc._cli import main

POINT = "run --method ensemble --q 2 --size 4 --fields 1.5 --replicas 20"


def test_the_survival_curve_sums_to_the_mean_and_two_files_pool(run):
    paths = [run(f"{seed}.h5", f"{POINT} --seed {seed}") for seed in (1, 2)]
    analysis = pottsnuc.Analysis(pottsnuc.load(*paths))
    (point,) = analysis.points.to_dict("records")
    assert (point["decays"], point["warning"]) == (40, "")
    curve = analysis.survival(0)
    times = np.arange(curve["time"].max())
    logarithms = np.interp(times, curve["time"], np.log(curve["survival"]), left=0)
    assert np.exp(logarithms).sum() == pytest.approx(point["mean"], rel=1e-3)
    # For an exponential tail, S(⟨t⟩) changes by the same fraction as ⟨t⟩ does.
    at_mean = curve.iloc[np.searchsorted(curve["time"], point["mean"])]
    expected = point["stderr"] / point["mean"]
    assert at_mean["error"] / at_mean["survival"] == pytest.approx(expected, rel=0.3)


@pytest.mark.slow
def test_ensemble_rates_enter_the_report_the_fits_and_the_prediction(run, tmp_path):
    fields = "--q 2 --fields 0.7,0.6,0.5,0.45,0.4 --seed 1"
    rates = run("rates.h5", f"run --method ensemble --size 20 {fields} --replicas 20")
    growth = run("growth.h5", f"run --method growth --size 200 {fields} --replicas 4")
    analysis = pottsnuc.Analysis(pottsnuc.load(rates, growth))
    assert analysis.fits["value"].notna().any()
    measured = analysis.points.query("method == 'ensemble'")
    # With one droplet at a time, the wait falls with the area.
    predicted = analysis.predict(60).set_index("field")["rough"]
    assert predicted[0.4] == pytest.approx(measured["mean"].iloc[-1] / 9, rel=0.01)
    assert main(["report", str(rates), "-o", str(tmp_path)]) == 0
    assert list(tmp_path.glob("survival-*.png"))
