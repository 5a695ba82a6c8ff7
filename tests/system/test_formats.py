"""What earlier releases stored opens and continues."""

import shutil

import h5py
import numpy as np
import pytest
from campaigns import SMALL
from harness import ROOT, table
from numpy.lib import recfunctions

VERSIONS = sorted((ROOT / "tests/fixtures").glob("v*"))
# These columns of /points follow from the settings and the runs.
DERIVED = {"censored", "mean", "stderr", "dispersion", "automatic", "policy", "stream"}
DERIVED |= {"free_sites", "seed_sites", "exposed_sites"}


@pytest.fixture(params=VERSIONS, ids=lambda folder: folder.name)
def stored(request, pottsnuc):
    shutil.copytree(request.param, pottsnuc.folder, dirs_exist_ok=True)
    return request.param


def finished_runs(path):
    """Maps (point, replica) to the bytes of each column and array that the run has."""
    runs = {}

    def take(name, item):
        if not isinstance(item, h5py.Dataset) or name.startswith(("checkpoints", "unfinished")):
            return
        data, parts = item[()], name.split("/")
        if parts[-1].isdigit() and parts[-2].isdigit():
            runs.setdefault((int(parts[-2]), int(parts[-1])), {})[parts[0]] = data.tobytes()
        elif "replica" in (data.dtype.names or ()):
            for row in data:
                run = runs.setdefault((row["point"], row["replica"]), {})
                for column in set(data.dtype.names) - {"seconds"}:
                    run.setdefault((name, column), []).append(row[column].tobytes())

    with h5py.File(path) as file:
        file.visititems(take)
    return runs


def assert_kept(before, after):
    assert before
    for run, parts in before.items():
        assert parts.items() <= after[run].items(), run


def streams(path):
    """Maps (point, replica) to the name of the run's random stream."""
    points = table(path, "points")
    return {
        (row["point"], row["first_replica"] + index): (
            row if "stream" in row.dtype.names else points[row["point"]]
        )["stream"]
        for row in table(path, "origins")
        for index in range(row["replicas"])
    }


def test_the_present_format_has_fixtures(pottsnuc):
    pottsnuc("run", *SMALL, "-o", "new.h5")
    with h5py.File("new.h5") as file:
        assert f"v{file.attrs['format_version']}" in [folder.name for folder in VERSIONS]


def test_a_complete_campaign_is_read_whole(pottsnuc, stored):
    pottsnuc("merge", "complete.h5", "-o", "new.h5")
    assert_kept(finished_runs(stored / "complete.h5"), finished_runs("new.h5"))
    assert streams(stored / "complete.h5").items() <= streams("new.h5").items()
    before, after = table(stored / "complete.h5", "points"), table("new.h5", "points")
    for column in set(before.dtype.names) - DERIVED - {"replicas"}:
        np.testing.assert_array_equal(before[column], after[column], column)
    assert table("new.h5", "estimates")["mean"][0] == pytest.approx(before["mean"][0], rel=1e-12)


@pytest.mark.parametrize("file", ["interrupted.h5", "killed.h5"])
def test_an_incomplete_campaign_keeps_its_runs_and_completes(pottsnuc, stored, file):
    before = pottsnuc.status(file)
    assert not before["complete"]
    pottsnuc("merge", file, "-o", "with-journal.h5")
    assert "_user" not in pottsnuc("resume", file).stderr
    assert pottsnuc.status(file)["complete"]
    ended = finished_runs(file)
    assert_kept(finished_runs(stored / file), ended)
    assert_kept(finished_runs("with-journal.h5"), ended)
    # A stream that has kept its name must still give the runs that it gave.
    then, now = streams(stored / "complete.h5"), streams(file)
    methods = [table(path, "points")["method"] for path in (stored / "complete.h5", file)]
    expected = finished_runs(stored / "complete.h5")
    same = [run for run in expected if then[run] == now.get(run) and run in ended]
    assert_kept(
        {run: expected[run] for run in same if methods[0][run[0]] == methods[1][run[0]]}, ended
    )


def test_a_censored_run_goes_on_from_its_stored_lattice(pottsnuc, stored):
    pottsnuc("resume", "complete.h5", "--points", 1, "--max-sweeps", "1.2e6")
    before, after = table(stored / "complete.h5", "traces/1/0"), table("complete.h5", "traces/1/0")
    assert after["sweep"][-1] == 1_200_000
    assert set(after[after["sweep"] < 1_100_000].tolist()) <= set(before.tolist())


@pytest.mark.usefixtures("stored")
def test_a_file_that_lacks_a_setting_of_its_own_format_is_refused(pottsnuc):
    columns = set(table("complete.h5", "points").dtype.names) - DERIVED
    for column in columns:
        shutil.copy("complete.h5", "cut.h5")
        with h5py.File("cut.h5", "r+") as file:
            rows = recfunctions.drop_fields(file.pop("points")[()], column, usemask=False)
            file["points"] = rows
        assert f"has no column {column}" in pottsnuc("resume", "cut.h5", expect=2).stderr
    assert len(columns) >= 23
