import fcntl

import h5py
import numpy as np
import pytest
from numpy.lib import recfunctions

import pottsnuc
from pottsnuc._methods.interface import Method, Quantity
from pottsnuc._methods.registry import METHODS


@pytest.fixture
def path(made_up):
    made_up.direct([5, 7], rule="heat-bath")
    made_up.trace(0, 1, [0, 7], [1, 0.4], [0, 0.6])
    made_up.arrays["snapshots/0/1"] = np.ones((31, 31), "u1")
    return made_up.write(comment="café")


def test_the_public_names_stay_as_released():
    names = "Analysis Campaign CampaignError Simulation load run save_movie theory"
    assert pottsnuc.__all__ == names.split()


def test_tables_have_real_strings_and_lattices_are_arrays(path):
    campaign = pottsnuc.load(str(path))
    assert list(campaign.points["rule"]) == ["heat-bath"]
    assert list(campaign.runs["time"]) == [5, 7]
    assert campaign.attributes["comment"] == "café"
    assert campaign.traces == campaign.snapshots == [(0, 1)]
    assert list(campaign.trace(0, 1)["m2"]) == [0, 0.6]
    assert campaign.snapshot(0, 1).shape == (31, 31)
    with pytest.raises(KeyError, match="no traces for point 0, replica 0"):
        campaign.trace(0)


def test_a_table_longer_than_one_read_arrives_whole(made_up):
    times = np.arange(1, 300_000)
    made_up.direct(times)
    assert np.array_equal(pottsnuc.load(made_up.write()).runs["time"], times)


def test_a_lock_that_someone_else_holds_is_no_obstacle(path):
    with path.open("rb") as stream:
        fcntl.flock(stream, fcntl.LOCK_EX)
        assert len(pottsnuc.load(path).trace(0, 1)) == 2


def test_the_users_own_handle_works_before_and_after_loading(path):
    with h5py.File(path):
        campaign = pottsnuc.load(path)
    with h5py.File(path, "r+") as file:
        file["notes"] = [1]
    assert len(campaign.trace(0, 1)) == 2


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda file: file.attrs.pop("format"), "not a pottsnuc campaign"),
        (lambda file: file.attrs.create("format", ["a", "b"]), "not a pottsnuc campaign"),
        (lambda file: file.attrs.create("format_version", 4), "format version 4"),
        (lambda file: file.attrs.create("format_version", "one"), "damaged"),
        (lambda file: file.pop("points"), "damaged"),
        (lambda file: (file.pop("runs"), file.copy("unfinished", "runs")), "no column censored"),
        (lambda file: file["runs"].__setitem__("point", np.array([0, 9])), "does not list"),
        (lambda file: file["runs"].__setitem__("time", np.array([0, 9])), "time"),
        (lambda file: file["points"].__setitem__("q", np.array([0])), "q"),
    ],
)
def test_a_foreign_newer_or_damaged_file_is_refused(path, spoil, message):
    with h5py.File(path, "r+") as file:
        spoil(file)
    with pytest.raises(pottsnuc.CampaignError, match=f"made-up.h5 .*{message}"):
        pottsnuc.load(path)


@pytest.mark.parametrize("share", [0, 0.01, 0.5, 0.99])
def test_a_file_that_was_cut_short_is_refused(path, share):
    path.write_bytes(path.read_bytes()[: int(share * path.stat().st_size)])
    with pytest.raises(pottsnuc.CampaignError, match="damaged"):
        pottsnuc.load(path)


def test_a_journal_without_its_file_is_explained(tmp_path):
    (tmp_path / "new.h5.journal").touch()
    with pytest.raises(pottsnuc.CampaignError, match="not published results yet"):
        pottsnuc.load(tmp_path / "new.h5")


@pytest.mark.parametrize(
    ("column", "since", "implied"),
    [
        ("start", 2, "ordered"),
        ("dropped", 2, False),
        ("boundary", 3, "helical"),
        ("free_sites", 3, 961),
    ],
)
def test_a_column_may_be_missing_only_from_older_formats(path, column, since, implied):
    with h5py.File(path, "r+") as file:
        points = recfunctions.drop_fields(file["points"][:], column, usemask=False)
        del file["points"]
        file["points"] = points
        file.attrs["format_version"] = since - 1
    assert pottsnuc.load(path).points[column][0] == implied
    with h5py.File(path, "r+") as file:
        file.attrs["format_version"] = since
    with pytest.raises(pottsnuc.CampaignError, match=f"/points has no column {column}"):
        pottsnuc.load(path)


def test_a_new_method_is_read_pooled_and_estimated_from_its_definition_alone(made_up, monkeypatch):
    def estimate(_, rows):
        pips = rows("dice/throws")["pips"]
        return {"decays": len(pips), "mean": pips.mean(), "warnings": ["loaded"]}

    names = {"name": "dice", "label": "dice", "replica_noun": "throw", "marker": "o"}
    storage = {"since": 3, "tables": {"dice/throws": "pips"}, "reproducible": ("pips",)}
    dice = Method(**names, **storage, measures=Quantity.OTHER, estimate=estimate)
    monkeypatch.setitem(METHODS, "dice", dice)
    made_up.direct([], method="dice", replicas=2)
    paths = []
    for seed, pips in enumerate([(1, 2), (6, 3)]):
        throws = [(0, replica, value) for replica, value in enumerate(pips)]
        made_up.arrays["dice/throws"] = np.rec.fromrecords(throws, names="point,replica,pips")
        origin = "point,first_replica,replicas,seed"
        made_up.arrays["origins"] = np.rec.fromrecords([(0, 0, 2, seed)], names=origin)
        paths.append(made_up.write().rename(made_up.path.with_name(f"{seed}.h5")))
    campaign = pottsnuc.load([*paths, paths[0]])
    assert list(campaign.table("dice/throws")["replica"]) == [0, 1, 2, 3]
    point = pottsnuc.Analysis(campaign).points.iloc[0]
    assert list(point[["estimate", "mean", "warning"]]) == ["complete", 3, "loaded"]


def test_a_users_column_in_an_older_format_is_not_taken_for_a_setting(made_up):
    made_up.direct([5], boundary="my own")
    point = pottsnuc.load(made_up.write(format_version=2)).points.iloc[0]
    assert (point["boundary"], point["user_boundary"]) == ("helical", "my own")
