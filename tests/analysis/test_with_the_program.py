"""The package on files that the program itself wrote."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import pottsnuc
from pottsnuc._cli import main

ROOT = Path(__file__).resolve().parents[2]


def analysed(path):
    return pottsnuc.Analysis(pottsnuc.load(path))


def test_estimates_of_a_merged_campaign_equal_the_programs(run):
    scan = "run --q 3 --size 15 --fields 1.5,-1.5 --replicas 50 --traces 1 --snapshots 1 --seed"
    analysis = analysed(run("merged.h5", "merge", run("a.h5", scan, "1"), run("b.h5", scan, "2")))
    campaign, columns = analysis.campaign, ["mean", "stderr", "dispersion"]
    assert list(analysis.points["decays"]) == [100, 100]
    assert analysis.points[columns].to_numpy() == pytest.approx(campaign.points[columns].to_numpy())
    assert campaign.trace(1).iloc[-1]["m2"] == pytest.approx(np.mean(campaign.snapshot(1) == 2))


def test_a_censored_point_gives_the_exact_time(run):
    # The exact mean is that of the absorbing Markov chain of all 512 lattices.
    scan = "run --q 2 --size 3 --fields 1.5 --replicas 100000 --max-sweeps 150 --seed 1"
    point = analysed(run("cut.h5", scan)).points.iloc[0]
    assert point["estimate"] == "censored"
    assert 4 * point["stderr"] < 0.02 * 190.4935
    assert point["mean"] == pytest.approx(190.4935, abs=4 * point["stderr"])


def test_forward_flux_gives_the_programs_time_and_droplets_of_the_stored_size(run):
    analysis = analysed(
        run("ffs.h5", "run --method ffs --q 3 --size 31 --fields -0.8 --replicas 4 --seed 1")
    )
    campaign, columns = analysis.campaign, ["mean", "stderr"]
    assert analysis.points[columns].to_numpy() == pytest.approx(campaign.points[columns].to_numpy())
    # Ours has its holes filled, and they are few.
    stored = campaign.ffs_droplets["size"].mean()
    assert stored <= analysis.droplets["area"][0] < 1.02 * stored


@pytest.mark.parametrize("name", ["complete", "interrupted"])
def test_files_of_format_version_1_are_read(name, tmp_path):
    analysis = analysed(shutil.copy(ROOT / f"tests/fixtures/v1/{name}.h5", tmp_path))
    campaign = analysis.campaign
    assert campaign.complete == (name == "complete")
    final = campaign.points["mean"].notna()
    assert list(analysis.points["mean"][final]) == pytest.approx(
        list(campaign.points["mean"][final])
    )
    assert (analysis.points["estimate"][~final] != "complete").all()


@pytest.mark.slow
def test_the_papers_campaign_gives_every_figure_and_measures_every_claim(run, tmp_path):
    path = run("paper.h5", "run", ROOT / "jobs/paper.toml")
    assert main(["paper", str(path), "-o", str(tmp_path)]) == 0
    assert len(list(tmp_path.glob("figure-*.pdf"))) == 11
    assert pd.read_csv(tmp_path / "claims.csv")["value"].notna().all()
    assert (tmp_path / "claims.md").read_text("utf-8") in (
        ROOT / "docs/results/paper.md"
    ).read_text("utf-8")
