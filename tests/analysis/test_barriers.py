"""Analysis.free_energy, Analysis.barriers and their section of the report."""

import io
import subprocess

import h5py
import numpy as np
import pandas as pd
import pytest

import pottsnuc
from pottsnuc._statistics import cluster_energy

POINT = "--q 2 --size 16 --fields 0.6 --seed 1"


def test_the_zeldovich_factor_is_that_of_a_classical_droplet_with_a_logarithmic_term():
    n = np.arange(1, 161)
    energies = np.concatenate([[0], 3 + 2.9 * np.sqrt(n) - 0.133 * n + 1.25 * np.log(n)])
    peak = cluster_energy.peak_size(energies)
    curvature = 2.9 / 4 / peak**1.5 + 1.25 / peak**2
    expected = np.sqrt(curvature / (2 * np.pi))
    assert cluster_energy.zeldovich_factor(energies) == pytest.approx(expected, rel=0.02)


def test_the_tables_agree_with_the_program_and_with_each_other(run, program):
    points = "--q 2 --size 16 --fields 0.6,6,0.1"
    file = run("fe.h5", "run --method free-energy --replicas 4 --seed 1", points)
    analysis = pottsnuc.Analysis(pottsnuc.load(file))
    command = [program, "export", file, "--table", "free-energy"]
    exported = pd.read_csv(io.BytesIO(subprocess.check_output(command)))
    pd.testing.assert_frame_equal(analysis.free_energy, exported, rtol=1e-6)

    barriers = analysis.barriers
    stored = analysis.campaign.points
    np.testing.assert_allclose(barriers["barrier"], stored["mean"])
    np.testing.assert_allclose(barriers["barrier_error"], stored["stderr"])
    assert list(barriers["warning"]) == ["", "no barrier", "the curve ends before its peak"]
    assert barriers["becker_doring_rate"][1:].isna().all()

    row = barriers.iloc[0]
    product = row["attachment_rate"] * row["zeldovich"] * np.exp(-row["barrier"])
    assert row["becker_doring_rate"] == pytest.approx(product)
    assert 0 < row["becker_doring_rate_error"] < 0.2 * product
    assert np.isnan(row["measured_rate"])


def test_the_program_and_the_package_leave_out_a_replica_that_decayed(run, program):
    file = run("fe.h5", f"run --method free-energy {POINT} --replicas 4")
    three = run("three.h5", f"run --method free-energy {POINT} --replicas 3")
    with h5py.File(file, "r+") as stored:
        rows = stored["free_energy/estimates"][:]
        rows["decayed"][3] = True
        stored["free_energy/estimates"][:] = rows
    export = [program, "export", "--table", "free-energy"]
    assert subprocess.check_output([*export, file]) == subprocess.check_output([*export, three])
    found, expected = (pottsnuc.Analysis(pottsnuc.load(one)).barriers for one in (file, three))
    pd.testing.assert_frame_equal(found.drop(columns="warning"), expected.drop(columns="warning"))
    assert "left out" in found["warning"][0]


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
