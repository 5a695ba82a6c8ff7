"""What earlier releases stored opens and continues."""

import shutil
from pathlib import Path

import h5py
import pytest
from campaigns import SMALL
from harness import ROOT, differences, results
from numpy.lib import recfunctions

VERSIONS = sorted((ROOT / "tests/fixtures").glob("v*"))


@pytest.fixture(params=VERSIONS, ids=lambda folder: folder.name)
def stored(request, pottsnuc):
    shutil.copytree(request.param, pottsnuc.folder, dirs_exist_ok=True)
    return results(request.param / "complete.h5")


def assert_alike_once_continued(pottsnuc, first, second):
    """Saved states may be in different formats, so they are judged by what comes of them."""
    for name in (first, second):
        pottsnuc("resume", name, "--points", 1, "--max-sweeps", "1.2e6")
    assert differences(first, second) == []


def test_the_present_format_has_fixtures(pottsnuc):
    pottsnuc("run", *SMALL, "-o", "new.h5")
    with h5py.File("new.h5") as file:
        assert f"v{file.attrs['format_version']}" in [folder.name for folder in VERSIONS]


def test_a_complete_campaign_is_read_whole(pottsnuc, stored):
    pottsnuc("merge", "complete.h5", "-o", "rewritten.h5")
    assert stored.items() <= results("rewritten.h5").items()


@pytest.mark.parametrize("file", ["interrupted.h5", "killed.h5"])
def test_an_incomplete_campaign_ends_as_it_did_when_it_was_stored(pottsnuc, stored, file):
    assert not pottsnuc.status(file)["complete"]
    pottsnuc("resume", file)
    ended = {key: value for key, value in stored.items() if not key[0].startswith("checkpoints")}
    assert ended.items() <= results(file).items()
    assert_alike_once_continued(pottsnuc, file, "complete.h5")


@pytest.mark.usefixtures("stored")
def test_a_stored_campaign_can_be_repeated_from_its_seed(pottsnuc):
    with h5py.File("complete.h5") as file:
        Path("campaign.toml").write_text(file.attrs["campaign"])
    pottsnuc("run", "campaign.toml", "-o", "again.h5")
    pottsnuc("merge", "complete.h5", "-o", "rewritten.h5")
    assert_alike_once_continued(pottsnuc, "again.h5", "rewritten.h5")


def test_a_file_that_lacks_a_column_of_its_own_format_is_refused(pottsnuc, stored):
    columns = [column for name, column in stored if name == "points"]
    for column in columns:
        shutil.copy("complete.h5", "cut.h5")
        with h5py.File("cut.h5", "r+") as file:
            rows = recfunctions.drop_fields(file.pop("points")[()], column, usemask=False)
            file["points"] = rows
        assert f"has no column {column}" in pottsnuc("resume", "cut.h5", expect=2).stderr
    assert len(columns) >= 28
