"""The program computes each estimate once, and every way to read it shows the same."""

import io
import json
import subprocess

import h5py
import numpy as np
import pandas as pd
import pytest

import pottsnuc

CAMPAIGN = """seed = 1
q = 2
[[scan]]
size = 16
fields = [0.5, 1, 1.2]
replicas = 200
max_sweeps = 1500
[[scan]]
size = 64
fields = 1.5
replicas = 20
[[scan]]
method = "growth"
size = 150
fields = 0.8
replicas = 3
""" + "".join(
    f"[[scan]]\nmethod = '{method}'\nsize = 24\nfields = 0.6\nreplicas = 4\n"
    for method in ("ffs", "ensemble", "free-energy")
)


def test_the_terminal_json_export_h5py_and_analysis_agree(run, program, tmp_path):
    (tmp_path / "all.toml").write_text(CAMPAIGN)
    path = run("all.h5", "run", tmp_path / "all.toml")
    table, status, exported = (
        subprocess.check_output([program, command, path, *options], text=True)
        for command, *options in (["status"], ["status", "--json"], ["export", "--table=estimates"])
    )
    with h5py.File(path) as file:
        stored = pd.DataFrame(file["estimates"][:])
    texts = ["estimate", "note", "warning"]
    stored[texts] = stored[texts].apply(lambda column: column.str.decode("utf-8"))
    points = pottsnuc.Analysis(pottsnuc.load(path)).points[stored.columns]
    pd.testing.assert_frame_equal(points, stored, check_exact=True)

    in_json = pd.DataFrame(point["estimate"] for point in json.loads(status)["points"])
    for other in (in_json, pd.read_csv(io.StringIO(exported))):
        numbers = stored.columns.drop(["point", *texts])
        np.testing.assert_allclose(other[numbers].astype(float), stored[numbers], rtol=1e-12)
        assert other[texts].fillna("").equals(stored[texts])

    assert {"lower bound", "censored", "complete"} <= set(points["estimate"])
    assert points["rate"].notna().any() and points["stall_width"].notna().any()
    lines = {line.split()[0]: line for line in reversed(table.splitlines()) if line.strip()}
    for point in points.to_dict("records"):
        if point["estimate"] == "lower bound":
            assert f"≥ {point['lower_bound']:.4g}" in lines[str(point["point"])]
        else:
            shown = float(lines[str(point["point"])].split("±")[0].split()[-1])
            assert shown == pytest.approx(point["mean"], abs=0.1 * point["stderr"])


def test_the_survival_curve_is_kaplan_meiers(made_up):
    made_up.direct([1, 3, 3, 9], under_way=[(2, -1)])
    made_up.direct([], field=0.5)
    analysis = made_up.analysis()
    curve = analysis.survival(0)
    assert list(curve["time"]) == [1, 2, 3, 9]
    assert list(curve["survival"]) == pytest.approx([4 / 5, 4 / 5, 4 / 15, 0])
    assert curve["error"][0] == pytest.approx(np.sqrt(0.8 * 0.2 / 5))
    assert analysis.survival(1).empty
