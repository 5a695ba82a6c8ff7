"""Several files at once, and files of older formats: the two things that need the program."""

import pickle
import shutil
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pytest

import pottsnuc
from pottsnuc._cli import main

DIRECT = "run --q 3 --size 9 --traces 1 --snapshots 1"
FIXTURES = sorted((Path(__file__).parents[1] / "fixtures").glob("v[123]/*.h5"))


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_parts_pool_as_the_program_merges_them_and_nothing_is_left_or_changed(
    run, tmp_path, tmp_path_factory, monkeypatch
):
    scans = ["2,3 --replicas 5 --seed 1", "4,2 --replicas 7 --seed 2", "3,2 --replicas 9 --seed 1"]
    paths = [run(f"-{n}.h5", f"{DIRECT} --fields {scan}") for n, scan in enumerate(scans)]
    merged, before = pottsnuc.load(run("merged.h5", "merge", *paths)), contents(tmp_path)
    monkeypatch.setattr("tempfile.tempdir", str(temporary := tmp_path_factory.mktemp("pool")))
    monkeypatch.chdir(tmp_path)
    pooled = pickle.loads(pickle.dumps(pottsnuc.load(path.name for path in paths)))
    assert (contents(tmp_path), contents(temporary)) == (before, {})
    assert list(pooled.points["finished"]) == [16, 9, 7]
    assert pottsnuc.Analysis(pooled).points.equals(pottsnuc.Analysis(merged).points)
    assert pooled.paths == paths
    assert pooled.notes[0].startswith("10 runs are in more than one file")
    assert pooled.traces == merged.traces != []
    for one in merged.traces:
        assert pooled.trace(*one).equals(merged.trace(*one))
        assert np.array_equal(pooled.snapshot(*one), merged.snapshot(*one))


@pytest.mark.parametrize("fixture", FIXTURES, ids=lambda path: f"{path.parent.name}-{path.stem}")
def test_an_older_format_opens_without_the_program_and_has_estimates_with_it(
    fixture, run, tmp_path, monkeypatch
):
    path = Path(shutil.copytree(fixture.parent, tmp_path / "old"), fixture.name)
    before = contents(path.parent)
    with monkeypatch.context() as patch:
        patch.setenv("POTTSNUC", "no-such-program")
        campaign = pottsnuc.load(path)
        with h5py.File(path) as file:
            names = []
            file.visit(names.append)
            for name in names:
                if "point" in (getattr(file[name], "dtype", np.dtype(int)).names or ()):
                    assert len(campaign.table(name)) == len(file[name])
        for needs_it in (
            lambda: pottsnuc.Analysis(campaign).points,
            lambda: pottsnuc.load(path, path),
        ):
            with pytest.raises(
                pottsnuc.CampaignError, match=f"`pottsnuc merge {path}.* -o NEW.h5`"
            ):
                needs_it()
    points = pottsnuc.Analysis(campaign).points
    assert contents(path.parent) == before
    new = run("new.h5", "merge", path)
    monkeypatch.setenv("POTTSNUC", "no-such-program")
    expected = pottsnuc.Analysis(pottsnuc.load(new)).points
    shared = ["point", "field", "method", "estimate", "decays", "mean", "rate", "regime", "lattice"]
    pd.testing.assert_frame_equal(points[shared], expected[shared], check_dtype=False)
    assert set(points) == set(expected)


def test_files_that_disagree_about_a_run_are_refused(run):
    first, second = (
        run(name, f"{DIRECT} --fields 2 --replicas 5 --seed 1") for name in ("a.h5", "b.h5")
    )
    with h5py.File(second, "r+") as file:
        file["runs"]["time"] = file["runs"]["time"] + 1
    with pytest.raises(pottsnuc.CampaignError, match="the inputs disagree about replica 0"):
        pottsnuc.load(first, second)


def test_a_glob_that_matches_nothing_is_an_error(tmp_path):
    with pytest.raises(pottsnuc.CampaignError, match="no file"):
        pottsnuc.load(tmp_path.glob("part-*.h5"))


def test_the_command_takes_parts(run, tmp_path):
    paths = [run(f"{n}.h5", f"run --q 2 --size 9 --fields 2 --replicas 5 --seed {n}") for n in "12"]
    assert main(["report", *map(str, paths), "-o", str(tmp_path)]) == 0
    assert list(pd.read_csv(tmp_path / "points.csv")["decays"]) == [10]
    assert "1.h5 and 1 other file" in (tmp_path / "index.html").read_text("utf-8")
