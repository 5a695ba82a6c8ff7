"""The estimate from censored runs against the same runs uncensored, over a wide range."""

import json
import subprocess

import numpy as np
import pytest
from coverage_check import FALSE_ALARM
from scipy import stats

import pottsnuc
from pottsnuc._methods.direct.method import _may_get_trapped
from pottsnuc._statistics.survival import Sample, moments

LIMIT = 2000


def random_scan(rng, disordered):
    q = rng.choice([2, 3, 5, 10, 20])
    temperature = rng.uniform(0.2, 0.99) if disordered else rng.uniform(0.4, 0.9)
    # About the field at which the lattice decays within some hundred sweeps.
    field = 1.5 * np.log(1 + np.sqrt(q)) * (1 / temperature - 1) * rng.uniform(0.8, 1.6)
    return f"""[[scan]]
q = {q}
size = {rng.choice([5, 8, 12, 16, 24])}
temperature = {temperature:.3f}
fields = {0 if disordered else field * rng.choice([-1, 1]):.3f}
threshold = {rng.choice([0.02, 0.1, 0.25, 0.5, 0.5, 0.8, 0.95])}
start = "{"disordered" if disordered else "ordered"}"
rule = "{rng.choice(["heat-bath", "metropolis"])}"
"""


@pytest.mark.parametrize("points", [40, pytest.param(500, marks=pytest.mark.slow)])
def test_a_mean_is_right_within_its_error_or_else_a_bound_holds(program, rng, tmp_path, points):
    scans = "".join(random_scan(rng, disordered=index % 2) for index in range(points))
    (tmp_path / "wide.toml").write_text(f"seed = 2\nreplicas = 300\nmax_sweeps = {LIMIT}\n{scans}")
    command = [program, "run", tmp_path / "wide.toml", "-o", tmp_path / "wide.h5"]
    subprocess.run(command, check=True, capture_output=True)
    campaign = pottsnuc.load(tmp_path / "wide.h5")

    missed = []
    for point in campaign.points.to_dict("records"):
        times = campaign.runs["time"][campaign.runs["point"] == point["point"]].to_numpy()
        limit = np.floor(np.quantile(times, rng.uniform(0.3, 0.95)))
        if limit >= min(LIMIT, times.max()):
            continue
        sample = Sample(np.minimum(times, limit).astype(float), times <= limit)
        found = moments(sample, may_be_trapped=_may_get_trapped(point))
        if "lower_bound" in found:
            assert found["lower_bound"] <= times.mean()
            continue
        # Where runs reached LIMIT, the true mean is only known to be above their average.
        pull = (found["mean"] - times.mean()) / found["stderr"]
        pull = min(pull, 0) if point["censored"] else pull
        assert abs(pull) < stats.norm.isf(FALSE_ALARM / (2 * points)), point
        missed.append(abs(pull) > 2)
    assert len(missed) > points / 5
    assert sum(missed) <= stats.binom.isf(FALSE_ALARM, len(missed), 2 * stats.norm.sf(2))


# The rate falls with time after this quench, and the uncensored mean is 201 ± 6.
TRAPPED = "--q 3 --size 16 --temperature 0.4 --start disordered --threshold 0.1 --max-sweeps 200"


@pytest.mark.parametrize(
    ("options", "figures"),
    [
        (f"{TRAPPED} --precision 3%", ["lower_bound"]),
        ("--q 12 --size 16 --temperature 0.95 --start disordered --max-sweeps 150", ["mean"]),
        ("--q 2 --size 16 --fields 1 --max-sweeps 900", ["mean", "rate", "rate_error"]),
        ("--q 2 --size 64 --fields 1.5", ["mean"]),
        (
            "--q 2 --size 16 --fields 0.7 --method ffs --replicas 3 --ffs-trials 200",
            ["mean", "rate", "rate_error", "critical_size", "critical_size_error"],
        ),
    ],
)
def test_the_program_and_the_package_give_the_same_figures(program, tmp_path, options, figures):
    path = tmp_path / "a.h5"
    command = [program, "run", *options.split(), "--seed", "1", "-o", path]
    subprocess.run(command, check=True, capture_output=True)
    (status,) = json.loads(subprocess.check_output([program, "status", path, "--json"]))["points"]
    point = pottsnuc.Analysis(pottsnuc.load(path)).points.iloc[0]
    for name, value in status["estimate"].items():
        if name not in ("provisional", "upper_bound"):
            assert point[name] == pytest.approx(np.nan if value is None else value, nan_ok=True), (
                name
            )
    assert np.isfinite(point[figures].astype(float)).all()
    if "lower_bound" in figures:
        assert point["lower_bound"] < 201
        assert np.isnan(point["mean"])
        assert "can get trapped" in status["advice"][0]
