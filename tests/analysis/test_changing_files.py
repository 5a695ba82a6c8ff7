"""Files that jobs replace while they are read, that are reached by links, or that users edited."""

import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest
from made_up import MadeUp, drawn_droplet

import pottsnuc


@pytest.fixture
def path(made_up):
    made_up.direct([5, 7])
    made_up.trace(0, 1, [0, 7], [1, 0.4], [0, 0.6])
    made_up.arrays["snapshots/0/1"] = np.ones((31, 31), "u1")
    lattices = [[drawn_droplet(lambda z: abs(z) < 4, 31)]] * 4
    made_up.ffs([1e-9] * 4, lattices=lattices, field=0.3)
    return made_up.write(comment="kept", revision=1)


def contents(path):
    campaign = pottsnuc.load(path)
    lists = [campaign.runs["time"], campaign.ffs_droplets["replica"], campaign.trace(0, 1)["m2"]]
    return [*map(list, lists), campaign.traces, campaign.snapshots, campaign.attributes]


def test_a_trace_is_its_points_own_after_a_job_has_renumbered_the_points(path):
    campaign = pottsnuc.load(path)
    later = MadeUp(path)
    for point, field in enumerate([2.0, 1.0]):
        later.direct([5, 7], field=field)
        later.trace(point, 1, [0, 7], [1, 0], [0, field])
    later.write(revision=2)
    assert list(campaign.trace(0, 1)["m2"]) == [0, 1]
    with pytest.raises(KeyError):
        campaign.trace(1, 1)


def test_a_link_finds_the_journal_of_its_file(path, tmp_path):
    (link := tmp_path / "link.h5").symlink_to(path)
    assert not pottsnuc.load(link).has_journal
    Path(f"{path}.journal").touch()
    assert pottsnuc.load(link).has_journal
    assert pottsnuc.load(link).notes == pottsnuc.load(path).notes != []
    path.unlink()
    with pytest.raises(pottsnuc.CampaignError, match="not published results yet"):
        pottsnuc.load(link)


@pytest.mark.parametrize(
    "name",
    ["traces", "traces/0/1", "snapshots/0", "unfinished", "ffs/lattices", "runs"],
)
def test_deleting_what_is_bulky_leaves_the_times(path, name):
    before = pottsnuc.Analysis(pottsnuc.load(path)).points
    with h5py.File(path, "r+") as file:
        del file[name]
    analysis = pottsnuc.Analysis(pottsnuc.load(path))
    assert analysis.points.equals(before)
    assert analysis.campaign.complete
    assert len(analysis.campaign.traces) == (0 if name.startswith("traces") else 1)
    assert list(analysis.droplets["droplets"]) == [0 if name == "ffs/lattices" else 4]


def test_what_a_user_added_is_passed_over(path):
    whole = contents(path)
    with h5py.File(path, "r+") as file:
        for name in [
            "traces/0/mean",
            "traces/old/0",
            "traces/0/01",
            "traces/0/2",
            "traces/9/0",
            "traces/1",
        ]:
            file[name] = [1.0]
        for name in ["traces/0/0/fit", "snapshots/²/0", "notes", "ffs/mine"]:
            file[name] = [1.0]
        file["snapshots/0/0"] = h5py.SoftLink("/nowhere")
        file["runs"].attrs["unit"] = "sweeps"
        # h5py can write the time type of HDF5, and cannot read it.
        h5py.h5a.create(file.id, b"when", h5py.h5t.UNIX_D32LE, h5py.h5s.create(h5py.h5s.SCALAR))
    assert contents(path) == whole


def test_another_thing_under_one_of_the_programs_names_is_passed_over(path):
    with h5py.File(path, "r+") as file:
        for name in ["traces/0/1", "snapshots/0/1", "ffs/lattices/1/0", "unfinished"]:
            del file[name]
            file[name] = [[1.0, 2.0]]
    campaign = pottsnuc.load(path)
    assert campaign.traces == campaign.snapshots == []
    assert list(pottsnuc.Analysis(campaign).droplets["droplets"]) == [3]


def test_sorted_rows_and_deleted_attributes_change_no_result(path):
    before = pottsnuc.load(path)
    with h5py.File(path, "r+") as file:
        stray = file["runs"][:1]
        stray["point"] = 1
        file["runs"] = np.concatenate([stray, file.pop("runs")[()][::-1]])
        del file.attrs["complete"], file.attrs["comment"]
    after = pottsnuc.load(path)
    assert after.runs[:2].equals(before.runs)
    assert after.complete


def test_a_user_of_format_1_keeps_the_names_that_later_formats_took(tmp_path):
    path = shutil.copy(Path(__file__).parents[1] / "fixtures/v1/complete.h5", tmp_path)
    with h5py.File(path, "r+") as file:
        file["growth/estimates"] = [3.0]
        file["estimates"] = np.rec.fromrecords([(0, -1.0)], names="point,mean")
    campaign = pottsnuc.load(path)
    assert campaign.growth_estimates.empty
    assert campaign.estimates["mean"][0] == pytest.approx(campaign.points["mean"][0])
    assert set(campaign.points["start"]) == {"ordered"}
