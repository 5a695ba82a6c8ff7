"""The program's estimate from censored runs against the same runs uncensored, over a wide range."""

import numpy as np
import pytest
from coverage_check import FALSE_ALARM, assert_covers
from scipy import stats

import pottsnuc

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
def test_a_mean_is_right_within_its_error_or_else_a_bound_holds(run, rng, tmp_path, points):
    def campaign(name, scans):
        (tmp_path / "job.toml").write_text("seed = 2\nreplicas = 300\n" + "".join(scans))
        return pottsnuc.load(run(name, "run", tmp_path / "job.toml"))

    scans = [random_scan(rng, disordered=index % 2) for index in range(points)]
    whole = campaign("whole.h5", [f"{scan}max_sweeps = {LIMIT}\n" for scan in scans])
    times = whole.runs.groupby("point")["time"]
    limits = times.apply(lambda one: int(np.quantile(one, rng.uniform(0.3, 0.95))))
    cut = campaign("cut.h5", [f"{scan}max_sweeps = {limits[n]}\n" for n, scan in enumerate(scans)])

    missed = []
    for found in cut.estimates[limits < times.max()].to_dict("records"):
        truth, is_bound = times.mean()[found["point"]], whole.points["censored"][found["point"]]
        if np.isnan(found["mean"]):
            assert 0 < found["lower_bound"] <= truth
            continue
        # Where runs reached LIMIT, the true mean is only known to be above their average.
        pull = (found["mean"] - truth) / found["stderr"]
        pull = min(pull, 0) if is_bound else pull
        assert abs(pull) < stats.norm.isf(FALSE_ALARM / (2 * points)), found
        missed.append(abs(pull) > 2)
    assert len(missed) > points / 10
    assert sum(missed) <= stats.binom.isf(FALSE_ALARM, len(missed), 2 * stats.norm.sf(2))


@pytest.mark.slow
def test_the_errors_of_whole_and_of_censored_runs_cover_the_truth(run):
    # Fields that differ in the ninth digit have the same times, from independent random numbers.
    fields = ",".join(f"{1 + step * 1e-9:.9f}" for step in range(150))
    scan = f"run --q 2 --size 16 --fields {fields} --replicas 1000 --seed 1"
    whole = pottsnuc.load(run("whole.h5", scan))
    times = whole.runs["time"]
    cut = pottsnuc.load(run("cut.h5", scan, f"--max-sweeps {int(times.quantile(0.7))}"))
    late = times[times > times.median()]
    for found in (whole.estimates, cut.estimates):
        assert_covers(found["mean"], found["stderr"], times.mean())
        assert_covers(found["dispersion"], found["dispersion_error"], times.std())
        assert_covers(found["ratio"], found["ratio_error"], times.std() / times.mean())
        assert_covers(found["wait"], found["wait_error"], late.mean() - late.min() + 1)
        assert stats.kstest(found["exponential_p"], "uniform").pvalue > FALSE_ALARM
