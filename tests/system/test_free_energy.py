"""The free energy of clusters as an ordinary campaign."""

import io
import shutil
import signal

import numpy as np
import pandas as pd
import pytest
from harness import ROOT, differences, send, table

METHOD = ["--method", "free-energy"]
SMALL = [*METHOD, "--q", 2, "--size", 14, "--fields", "0.8,-0.9"]

ALL = ["mean", "critical_size", "zeldovich", "attachment_rate", "becker_doring_rate"]


def estimate(file, point=-1):
    row = pd.DataFrame(table(file, "estimates")).iloc[point]
    return row.map(lambda value: value.decode() if isinstance(value, bytes) else value)


def exported(pottsnuc, file):
    return pd.read_csv(io.StringIO(pottsnuc("export", file, "--table", "free-energy").stdout))


def test_the_curve_does_not_depend_on_ranks_or_on_extending_the_campaign(pottsnuc):
    done = pottsnuc("run", *SMALL, "--seed", 1, "--replicas", 5, "-o", "one.h5")
    assert "warning" not in done.stderr
    pottsnuc("run", *SMALL, "--seed", 1, "--replicas", 2, "-o", "many.h5")
    pottsnuc("run", *SMALL, "--replicas", 5, "-o", "many.h5", ranks=2)
    assert differences("one.h5", "many.h5") == []

    curves = exported(pottsnuc, "one.h5")
    assert list(curves) == ["point", "n", "free_energy", "stderr"]
    peaks = curves.loc[curves.groupby("point")["free_energy"].idxmax()]
    assert list(peaks["free_energy"]) == pytest.approx(table("one.h5", "points")["mean"])
    assert list(peaks["stderr"]) == pytest.approx(table("one.h5", "points")["stderr"])


@pytest.mark.slow
def test_a_killed_run_goes_on_from_its_checkpoint(pottsnuc):
    point = [*METHOD, "--q", 2, "--size", 44, "--fields", 0.15, "--replicas", 1, "--seed", 1]
    job = pottsnuc.start("run", *point, "--checkpoint-every", "0.1s", "-o", "cut.h5")
    pottsnuc.wait_for("cut.h5", lambda status: status["sweeps"] > 0)
    send(signal.SIGKILL, job.pid)
    job.finish(expect=None)
    assert not pottsnuc.status("cut.h5")["complete"]
    pottsnuc("resume", "cut.h5")
    pottsnuc("run", *point, "-o", "whole.h5")
    assert differences("cut.h5", "whole.h5") == []


def test_merging_pools_the_tallies_of_two_seeds_and_counts_none_twice(pottsnuc):
    for seed in (1, 2):
        pottsnuc("run", *SMALL, "--seed", seed, "--replicas", 2, "-o", f"{seed}.h5")
    pottsnuc("merge", "1.h5", "2.h5", "1.h5", "-o", "both.h5")
    assert list(table("both.h5", "points")["finished"]) == [4, 4]
    rows = np.concatenate([table(f"{seed}.h5", "free_energy/sizes") for seed in (1, 2)])
    total = pd.DataFrame(rows[rows["point"] == 0]).groupby("n").sum()
    ratios = (total["growth"] / total["time"]).shift() / (total["shrinkage"] / total["time"])
    merged = exported(pottsnuc, "both.h5").query("point == 0")["free_energy"]
    assert list(merged) == pytest.approx(list(-np.log(ratios[1:]).cumsum()))


def test_a_precision_is_reached_and_forecast(pottsnuc):
    point = [*METHOD, "--q", 2, "--size", 14, "--fields", 0.8, "--precision", 0.0006, "--seed", 1]
    assert "ΔG = 13" in pottsnuc("run", *point, "--forecast").stdout
    pottsnuc("run", *point, "-o", "out.h5")
    (row,) = table("out.h5", "points")
    assert row["finished"] > 20
    assert row["stderr"] <= 0.0006 * row["mean"]


@pytest.mark.parametrize(
    ("options", "words", "kind", "rows"),
    [
        ([6], "does not stay in the metastable state", "none", 0),
        ([0], "the barrier has no top", "lower bound", 36),
        ([0.2], "too large for the lattice", "lower bound", 36),
        ([0.6, "--largest-cluster", 50], "", "complete", 36),
        ([0.6, "--largest-cluster", 10], "before it has passed the top", "lower bound", 10),
        ([1, "--largest-cluster", 24], "crowd the lattice", "none", 0),
    ],
)
def test_only_what_the_curve_establishes_is_given(pottsnuc, options, words, kind, rows):
    point = ["--q", 2, "--size", 12, "--replicas", 2, "--seed", 1, "--fields", *options]
    pottsnuc("run", *METHOD, *point, "-o", "out.h5")
    found = estimate("out.h5")
    assert (found["estimate"], found["warning"]) == (kind, "")
    assert words in found["note"]
    assert found[ALL].notna().tolist() == [kind == "complete"] * len(ALL)
    assert len(exported(pottsnuc, "out.h5")) == rows


def test_a_curve_that_ends_too_soon_can_be_lengthened(pottsnuc):
    point = [*METHOD, "--q", 2, "--size", 14, "--fields", 0.8, "--replicas", 2, "--seed", 1]
    pottsnuc("run", *point, "--largest-cluster", 10, "-o", "out.h5")
    pottsnuc("resume", "out.h5", "--points", 0, "--largest-cluster", 20)
    assert exported(pottsnuc, "out.h5")["n"].max() == 20
    assert np.isfinite(table("out.h5", "points")["mean"][-1])


def pore(size, field):
    """The options for a pore of 5 × 4 sites in a wall of vacancies."""
    lattice = f"{size - 6}*({size}*1) 5*(6*0 4*1 {size - 10}*0) 1*({size}*0)"
    model = ["--q", 2, "--temperature", 0.3, "--fields", field, "--boundary", "periodic"]
    return [*model, "--lattice", lattice, "--seed", 1]


@pytest.mark.parametrize(("options", "least"), [([], 16), (["--largest-cluster", 14], 14)])
def test_the_first_peak_of_a_pore_is_not_taken_for_the_barrier(pottsnuc, options, least):
    # Filling the pore takes 14.68 kT, and leaving it takes more than this lattice has room for.
    pottsnuc("run", *METHOD, *pore(16, 0.65), *options, "--replicas", 4, "-o", "out.h5")
    found = estimate("out.h5")
    assert found[ALL].isna().all()
    assert found["lower_bound"] > least


@pytest.mark.slow
def test_the_default_curve_reaches_the_second_peak_where_there_is_room(pottsnuc):
    point = ["run", *METHOD, *pore(32, 0.65), "--replicas", 8]
    pottsnuc(*point, "-o", "auto.h5")
    pottsnuc(*point, "--largest-cluster", 90, "-o", "long.h5")
    found, long = estimate("auto.h5"), estimate("long.h5")
    assert found["critical_size"] > 20
    assert abs(found["mean"] - long["mean"]) < 4 * np.hypot(found["stderr"], long["stderr"])


@pytest.mark.parametrize(
    "point", [pore(16, 1), ["--q", 5, "--size", 24, "--fields=-1.4", "--seed", 1]]
)
def test_the_becker_doring_rate_is_near_the_measured_one(pottsnuc, point):
    """The formula is good to a factor of 1.5."""
    pottsnuc("run", *METHOD, *point, "--replicas", 8, "-o", "out.h5")
    found = estimate("out.h5")
    pottsnuc("run", *point, "--replicas", 600, "-o", "time.h5")
    (measured,) = table("time.h5", "points")
    ratio = found["becker_doring_rate"] * measured["free_sites"] * measured["mean"]
    error = np.hypot(
        found["becker_doring_rate_error"] / found["becker_doring_rate"],
        measured["stderr"] / measured["mean"],
    )
    assert abs(np.log(ratio)) < np.log(1.5) + 3 * error


@pytest.mark.parametrize(
    ("options", "given", "words"),
    [
        (["--size", 16, "--temperature", 0.2, "--fields", 2.5], 3, "single smooth peak"),
        (["--size", 9, "--temperature", 0.25, "--fields", 3.6], 3, "single smooth peak"),
        (["--size", 32, "--temperature", 0.9, "--fields", 0.08], 0, "Use a weaker field"),
        (["--fields", 0.7, "--lattice", "1*(0 4*1 0 8*1) 13*(14*1)"], 4, "several defects"),
    ],
)
def test_the_becker_doring_rate_is_withheld_where_its_picture_fails(
    pottsnuc, options, given, words
):
    pottsnuc("run", *METHOD, "--q", 2, *options, "--replicas", 2, "--seed", 1, "-o", "out.h5")
    found = estimate("out.h5")
    assert np.isnan(found["becker_doring_rate"])
    assert found[ALL].notna().sum() == given
    assert words in found["note"]


def test_supercritical_neighbours_in_other_states_are_excluded_or_withheld(pottsnuc):
    point = [*METHOD, "--q", 15, "--size", 12, "--fields", -2, "--replicas", 4, "--seed", 1]
    done = pottsnuc("run", *point, "--largest-cluster", 14, "-o", "out.h5")
    assert "pairs of large clusters" in done.stderr
    assert np.isnan(estimate("out.h5")["mean"])
    pottsnuc("resume", "out.h5", "--points", 0, "--largest-cluster", "auto")
    assert estimate("out.h5")["stderr"] < 0.1


def test_a_campaign_that_could_not_be_written_is_rescued(pottsnuc):
    for file in (ROOT / "tests/fixtures/unwritable").glob("campaign.h5*"):
        shutil.copy(file, ".")
    assert "0 of 14 runs to do" in pottsnuc("resume", "campaign.h5").stderr
    assert list(table("campaign.h5", "points")["finished"]) == [1, 5, 2, 2, 2, 2]
    assert table("campaign.h5", "free_energy/sizes")[0].tolist() == (0,) * 6
    kinds = [kind.decode() for kind in table("campaign.h5", "estimates")["estimate"]]
    assert kinds == ["none", "complete", "none", "complete", "lower bound", "none"]

    # What the earlier runs do not establish, further replicas do.
    pottsnuc("resume", "campaign.h5", "--points", "2,4,5", "--replicas", 4)
    large, small = (estimate("campaign.h5", point) for point in (2, 3))
    assert abs(large["mean"] - small["mean"]) < 4 * np.hypot(large["stderr"], small["stderr"])
    assert estimate("campaign.h5", 4)["lower_bound"] > 16
    assert estimate("campaign.h5", 5)["decays"] == 2
    assert np.isfinite(estimate("campaign.h5", 5)["mean"])


def test_a_replica_ends_when_its_lattice_decays_and_its_empty_rows_are_stored(pottsnuc):
    point = ["--q", 2, "--size", 20, "--fields", "1,3", "--largest-cluster", 80, "--replicas", 2]
    pottsnuc("run", *METHOD, *point, "--seed", 2, "-o", "out.h5")
    runs = table("out.h5", "free_energy/estimates")
    assert runs["decayed"].all()
    # The limit on work is above 25,000 sweeps.
    assert runs["sweeps"].max() < 5_000
    assert (table("out.h5", "free_energy/sizes")["time"] == 0).any()
    pottsnuc("merge", "out.h5", "-o", "copy.h5")
    assert (table("copy.h5", "free_energy/sizes") == table("out.h5", "free_energy/sizes")).all()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--fields", 1, "--start", "disordered"], "start ordered"),
        (["--fields", 1, "--temperature", 0.01], "0.05 or more"),
        (["--fields", 1000], "between -100 and 100"),
        (["--fields", 1, "--largest-cluster", 101], "only 100 free sites"),
    ],
)
def test_what_cannot_be_measured_is_refused(pottsnuc, options, words):
    done = pottsnuc("run", *METHOD, "--q", 2, "--size", 10, *options, "-o", "out.h5", expect=2)
    assert words in done.stderr


def test_a_small_defect_is_crowded_long_before_a_large_lattice_is(pottsnuc):
    lattice = np.ones((64, 64), int)
    lattice[6:14:2, 6:14:2] = 0
    np.save("defect.npy", lattice)
    point = [*METHOD, "--q", 2, "--fields", 0.6, "--lattice", "defect.npy", "--replicas", 4]
    done = pottsnuc("run", *point, "--seed", 1, "-o", "out.h5")
    assert "crowd the lattice or its defects" in done.stderr
    assert np.isnan(estimate("out.h5")["mean"])
