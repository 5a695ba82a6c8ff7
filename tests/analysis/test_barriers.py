"""Analysis.free_energy, Analysis.barriers and their section of the report."""

import io
import subprocess

import numpy as np
import pandas as pd
import pytest

import pottsnuc

POINT = "--q 2 --size 16 --fields 0.6 --seed 1"


def test_the_tables_agree_with_the_program_and_with_each_other(run, program):
    points = "--q 2 --size 16 --fields 0.6,6,0.1"
    file = run("fe.h5", "run --method free-energy --replicas 4 --seed 1", points)
    analysis = pottsnuc.Analysis(pottsnuc.load(file))
    command = [program, "export", file, "--table", "free-energy"]
    exported = pd.read_csv(io.BytesIO(subprocess.check_output(command)))
    pd.testing.assert_frame_equal(analysis.free_energy, exported, rtol=1e-6, check_dtype=False)

    barriers = analysis.barriers
    stored = analysis.campaign.points
    np.testing.assert_allclose(barriers["barrier"], stored["mean"])
    np.testing.assert_allclose(barriers["barrier_error"], stored["stderr"])
    assert barriers["barrier"][1:].isna().all() and barriers["note"][1:].all()
    assert barriers["becker_doring_rate"][1:].isna().all()

    row = barriers.iloc[0]
    product = row["attachment_rate"] * row["zeldovich"] * np.exp(-row["barrier"])
    assert row["becker_doring_rate"] == pytest.approx(product)
    assert 0 < row["becker_doring_rate_error"] < 0.2 * product
    assert np.isnan(row["measured_rate"])


def test_the_report_sets_the_becker_doring_rate_beside_the_measured_one(run, tmp_path):
    files = [
        run("fe.h5", f"run --method free-energy {POINT} --replicas 4"),
        run("ffs.h5", f"run --method ffs {POINT} --replicas 4"),
    ]
    analysis = pottsnuc.Analysis(pottsnuc.load(files))
    assert analysis.barriers["measured_rate"][0] == analysis.points["rate"][1]
    page = analysis.report(tmp_path / "report").read_text()
    assert "times the measured rate" in page
    assert (tmp_path / "report" / "becker-doring.png").exists()
    assert (tmp_path / "report" / "free-energy-q2-positive-heat-bath.png").exists()


@pytest.mark.slow
def test_the_becker_doring_rate_is_near_a_published_ising_rate(run):
    """HubertJN/committor-predictor gives 1.044e-8. The formula is only good to tens of percent."""
    point = "--q 2 --size 48 --ising-beta 0.564 --ising-fields 0.08 --boundary periodic"
    dynamics = "--rule metropolis --order random --replicas 24 --seed 1"
    file = run("fe.h5", "run --method free-energy", point, dynamics)
    barriers = pottsnuc.Analysis(pottsnuc.load(file)).barriers
    assert abs(np.log(barriers["becker_doring_rate"][0] / 1.044e-8)) < np.log(1.5)
