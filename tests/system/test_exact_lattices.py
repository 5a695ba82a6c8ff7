"""The rows of exact_lattices.csv, from lattice files to /points, with every method."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from harness import ROOT, table

EXACT = pd.read_csv(ROOT / "tests/exact_lattices.csv", comment="#", dtype={"lattice": str})
# The errors come from as few as 20 replicas. With Student's t for that number, each of the
# comparisons below fails by chance about once in 1,000 seeds.
TOLERANCE = 4


def scan_of(row):
    """Saves a row's lattice and mask, and returns its [[scan]]."""
    cells = np.array([list(line) for line in row.lattice.split("/")])
    states = np.vectorize(lambda cell: " abc".index(cell) if cell.isalpha() else int(cell))(cells)
    np.savetxt(f"lattice{row.Index}.txt", states)
    np.save(f"pinned{row.Index}.npy", np.char.isalpha(cells))
    basin = "" if np.isnan(row.basin) else f"committor_basin = {row.basin}"
    return f"""
        [[scan]]
        q = {row.q}
        temperature = {row.temperature}
        fields = {row.field}
        rule = "{row.rule}"
        order = "{row.order}"
        boundary = "{row.boundary}"
        lattice = "lattice{row.Index}.txt"
        pinned = "pinned{row.Index}.npy"
        {basin}
    """


@pytest.mark.parametrize(
    ("method", "precision"),
    [
        *((method, 0.014) for method in ("direct", "ffs", "ensemble")),
        ("committor", 0.004),
        *(
            pytest.param(method, 0.004, marks=pytest.mark.slow)
            for method in ("direct", "ffs", "ensemble")
        ),
    ],
)
def test_every_method_gives_the_exact_values(pottsnuc, method, precision):
    rows = EXACT[EXACT["basin"].notna() == (method == "committor")]
    if (
        method == "ffs"
    ):  # It gives no time from a seed droplet, which is a free site in state 1 here.
        rows = rows[(rows["field"] > 0) | ~rows["lattice"].str.contains("1")]
    Path("exact.toml").write_text("".join(map(scan_of, rows.itertuples())))
    options = ["--method", method, "--precision", precision, "--seed", 2002]
    pottsnuc("run", "exact.toml", *options, "-o", "out.h5")

    points = table("out.h5", "points")
    deviations = points["mean"] / rows["value"].to_numpy() - 1
    errors = points["stderr"] / points["mean"]
    assert (errors <= precision).all()
    assert (abs(deviations) < TOLERANCE * errors).all(), deviations / errors
    # The rows together show an error of 2% that they share.
    pooled_tolerance = TOLERANCE * np.sqrt(np.sum(errors**2)) / len(rows)
    assert abs(deviations.mean()) < pooled_tolerance < 0.02
