import fcntl

import h5py
import numpy as np
import pytest
from numpy.lib import recfunctions

import pottsnuc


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
        (lambda file: file.attrs.create("format_version", 5), "format version 5"),
        (lambda file: file.attrs.create("format_version", "one"), "damaged"),
        (lambda file: file.pop("points"), "damaged"),
        (lambda file: (file.pop("runs"), file.copy("unfinished", "runs")), "no column censored"),
        (lambda file: file["runs"].__setitem__("point", np.array([0, 9])), "does not list"),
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


def test_an_unknown_method_keeps_its_table_its_estimates_and_its_place_in_the_report(
    made_up, tmp_path
):
    made_up.direct([], method="dice", decays=2, mean=3.5, stderr=0.5, warning="loaded")
    throws = np.rec.fromrecords([(0, 0, 1), (0, 1, 6)], names="point,replica,pips")
    made_up.arrays["dice/throws"] = throws
    with h5py.File(made_up.write(), "r+") as file:
        file["estimates"] = recfunctions.append_fields(
            file.pop("estimates")[:], "sixes", [0.5], usemask=False
        )
    analysis = pottsnuc.Analysis(pottsnuc.load(made_up.path))
    assert list(analysis.campaign.table("dice/throws")["pips"]) == [1, 6]
    shown = analysis.points.loc[0, ["estimate", "mean", "sixes", "warning"]]
    assert list(shown) == ["complete", 3.5, 0.5, "loaded"]
    assert "<td>3.50 ± 0.50</td>" in analysis.report(tmp_path).read_text("utf-8")
