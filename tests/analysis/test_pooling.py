"""The package repeats the program's rules for pooling and warnings, so each case tests both."""

import json
import pickle
import shutil
import subprocess
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pytest

import pottsnuc
from pottsnuc._cli import main
from pottsnuc._reading.layout import all_settings

DIRECT = "run --q 3 --size 9 --traces 1 --snapshots 1"
FLUX = "run --method ffs --q 2 --size 16 --fields 0.8"
ISING = "run --q 2 --size 16 --fields 1"
CASES = {
    "a job array": [f"{DIRECT} --fields 2,-2 --replicas 5 --seed {seed}" for seed in (1, 2, 3)],
    "one seed twice, and other points": [
        f"{DIRECT} --fields 2,3 --replicas 5 --seed {2**63 - 1}",
        f"{DIRECT} --fields 4,2 --replicas 7 --seed {2**63 - 2}",
        f"{DIRECT} --fields 3,2 --replicas 9 --seed {2**63 - 1}",
    ],
    "different limits": [
        f"{DIRECT} --fields 2 --replicas 30 --max-sweeps 100 --seed 1",
        f"{DIRECT} --fields 2 --replicas 30 --max-sweeps 200 --seed 2",
        f"{DIRECT} --fields 2 --replicas 10 --max-sweeps 200 --seed 1",
    ],
    "different precisions": [
        f"{DIRECT} --fields 2 --precision 30% --seed 1",
        f"{DIRECT} --fields 2 --precision 10% --seed 1",
        f"{DIRECT} --fields 2 --replicas 7 --seed 2",
    ],
    "a chosen and a given method": [
        f"{ISING} --method auto --seed 1",
        f"{ISING} --precision 10% --seed 1",
    ],
    "a chosen and a given method in one file": [
        f"{ISING} --replicas 20 --seed 1; resume --points 0 --method auto",
        f"{ISING} --replicas 20 --seed 2",
    ],
    "different boundaries": [
        f"{DIRECT} --fields 2 --replicas 5 --boundary helical,open --seed 1",
        f"{DIRECT} --fields 2 --replicas 5 --boundary periodic,open --seed 2",
        f"{DIRECT} --fields 2 --replicas 3 --boundary open --seed 1",
    ],
    "forward flux beside direct runs": [
        f"{FLUX} --replicas 2 --seed 1",
        f"{DIRECT} --fields 2 --replicas 5 --seed 1",
        f"{FLUX} --replicas 2 --seed 2",
        f"{FLUX} --replicas 3 --seed 1",
    ],
}
TABLES = "runs unfinished ffs_estimates ffs_stages ffs_droplets growth_estimates origins"


def assert_same(ours, theirs):
    pd.testing.assert_frame_equal(ours, theirs, check_dtype=False, check_index_type=False)


def assert_pooled_as_merged(run, paths):
    pooled, merged = pottsnuc.load(paths), pottsnuc.load(run("merged.h5", "merge", *paths))
    assert_same(pottsnuc.Analysis(pooled).points, pottsnuc.Analysis(merged).points)
    for name in TABLES.split():
        ours, theirs = (getattr(campaign, name) for campaign in (pooled, merged))
        shared = [column for column in ours if column != "seconds"]
        assert_same(ours[shared], theirs[shared])
    settings = [setting.name for setting in all_settings()]
    assert_same(pooled.points[settings], merged.points[settings])
    assert pooled.complete == merged.complete
    assert (pooled.traces, pooled.snapshots) == (merged.traces, merged.snapshots)
    for one in merged.traces:
        assert_same(pooled.trace(*one), merged.trace(*one))
    for one in merged.snapshots:
        assert np.array_equal(pooled.snapshot(*one), merged.snapshot(*one))
    for one in merged.ffs_droplets[["point", "replica"]].drop_duplicates().to_numpy():
        assert np.array_equal(pooled.critical_lattices(*one), merged.critical_lattices(*one))
    return pooled


@pytest.mark.parametrize("case", CASES)
def test_parts_pool_as_the_program_merges_them(run, program, case):
    paths = []
    for index, commands in enumerate(CASES[case]):
        command, _, change = commands.partition("; resume ")
        paths.append(run(f"part-{index}.h5", command))
        if change:
            subprocess.run([program, "resume", paths[-1], *change.split()], check=True)
    pooled = assert_pooled_as_merged(run, paths)
    assert any("count once" in note for note in pooled.notes) == (case != "a job array")
    assert len(pooled.unfinished) > 0 or case != "different limits"


@pytest.mark.parametrize("order", [1, -1])
def test_a_part_that_stopped_before_its_probe_joins_the_method_that_another_chose(run, order):
    stopped = run("stopped.h5", ISING, "--method auto --seed 1 --time-limit 0.001s")
    assert list(pottsnuc.load(stopped).points["method"]) == ["auto"]
    paths = [stopped, run("whole.h5", ISING, "--method auto --seed 2")][::order]
    assert list(assert_pooled_as_merged(run, paths).points["method"]) == ["direct"]


def test_an_interrupted_file_of_format_1_pools_with_a_new_one(run, tmp_path):
    old = Path(shutil.copy(Path(__file__).parents[1] / "fixtures/v1/interrupted.h5", tmp_path))
    assert_pooled_as_merged(run, [run("new.h5", CASES["a job array"][0]), old])


def test_files_that_disagree_about_a_run_are_refused(run):
    first, second = (run(name, CASES["a job array"][0]) for name in ("a.h5", "b.h5"))
    with h5py.File(second, "r+") as file:
        file["runs"]["time"] = file["runs"]["time"] + 1
    with pytest.raises(pottsnuc.CampaignError, match=r"a\.h5 and .*b\.h5 disagree"):
        pottsnuc.load(first, second)


def test_a_glob_that_matches_nothing_is_an_error(tmp_path):
    with pytest.raises(pottsnuc.CampaignError, match="no file"):
        pottsnuc.load(tmp_path.glob("part-*.h5"))


def test_the_command_takes_parts_and_a_pool_can_be_pickled(run, tmp_path):
    paths = [run(f"{n}.h5", f"run --q 2 --size 9 --fields 2 --replicas 5 --seed {n}") for n in "12"]
    assert main(["report", *map(str, paths), "-o", str(tmp_path)]) == 0
    assert list(pd.read_csv(tmp_path / "points.csv")["decays"]) == [10]
    assert "1.h5 and 1 other file" in (tmp_path / "index.html").read_text("utf-8")
    assert len(pickle.loads(pickle.dumps(pottsnuc.load(paths))).runs) == 10


# Each case sets a column of the first rows of a point's 20 replicas, and says whether that calls
# for a warning. The program and the package must both agree with it.
WARNING_CASES = {
    "ffs": [
        *((flag, True, 9, False) for flag in ("no_barrier", "slow_growth", "large_droplet")),
        *((flag, True, 10, True) for flag in ("no_barrier", "slow_growth", "large_droplet")),
        ("rate", 0, 9, False),
        ("rate", 0, 10, True),
    ],
    "growth": [
        *((flag, True, 10, False) for flag in ("small_lattice", "crowded")),
        *((flag, True, 11, True) for flag in ("small_lattice", "crowded")),
        ("coefficient", np.nan, 1, True),
    ],
}


@pytest.mark.parametrize(("method", "size"), [("ffs", "12 --ffs-droplets 0"), ("growth", "150")])
def test_the_program_and_the_package_warn_and_estimate_alike(run, program, method, size):
    point = f"run --method {method} --q 2 --size {size} --fields 0.8 --replicas 20 --seed 1"
    original = run("original.h5", point)
    for column, value, count, warns in WARNING_CASES[method]:
        path = shutil.copy(original, original.with_name("edited.h5"))
        with h5py.File(path, "r+") as file:
            rows = file[f"{method}/estimates"][:]
            rows[column][:count] = value
            file[f"{method}/estimates"][:] = rows
        output = subprocess.run(
            [program, "status", path, "--json"], capture_output=True, check=True
        )
        (theirs,) = json.loads(output.stdout)["points"]
        analysis = pottsnuc.Analysis(pottsnuc.load(path))
        names = {"coefficient": "mean", "coefficient_error": "stderr"}
        ours = (analysis.points if method == "ffs" else analysis.growth.rename(columns=names)).iloc[
            0
        ]
        assert (bool(theirs["advice"]), bool(ours["warning"])) == (warns, warns), (column, count)
        for name in names.values():
            assert ours[name] == pytest.approx(theirs["estimate"][name])
