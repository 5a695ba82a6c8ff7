"""Campaigns of the rows of a table of reference values, and the comparison with those values."""

from pathlib import Path

import numpy as np
import pandas as pd
from harness import ROOT, table

KEYS = ["geometry", "size", "boundary", "q", "coupling", "rule", "order", "waveform", "period"]
# Errors are widened so that they cover like a normal distribution's at two errors. At this many,
# one comparison in a few thousand fails by chance.
SIGMAS = 4.5


def read(name):
    return pd.read_csv(ROOT / "tests" / name, comment="#")


def estimates_of(pottsnuc, rows, method, precision):
    scans = [
        "[[scan]]\n"
        + "".join(f'{key} = "{row[key]}"\n' for key in KEYS if key in row)
        + f"fields = {row['field']}\n"
        for _, row in rows.iterrows()
    ]
    Path("rows.toml").write_text("".join(scans))
    options = ["--method", method, "--precision", precision, "--seed", 2003, "-o", f"{method}.h5"]
    # Each piece ends well within the harness's time limit.
    while pottsnuc("run", "rows.toml", *options, "--time-limit", "120s").stderr.count("time limit"):
        if pottsnuc.status(f"{method}.h5")["complete"]:
            break
    return table(f"{method}.h5", "estimates")


def assert_agree(found, rows, quantity="mean", power=0.02):
    """Each value agrees, and together they would show a shared relative error of `power`."""
    error_name = "stderr" if quantity == "mean" else f"{quantity}_error"
    known = rows[quantity].notna().to_numpy()
    truth = rows[quantity].to_numpy()[known]
    own = np.nan_to_num(rows[error_name].to_numpy()[known]) if error_name in rows else 0
    errors = np.hypot(found[error_name][known], own) / abs(truth)
    deviations = found[quantity][known] / truth - 1
    assert (abs(deviations) < SIGMAS * errors).all(), deviations / errors
    tolerance = SIGMAS / np.sqrt(np.sum(errors**-2.0))
    assert abs(np.average(deviations, weights=errors**-2.0)) < tolerance < power


def assert_near(found, quantity, truth, power=0.02):
    error = found["stderr" if quantity == "mean" else f"{quantity}_error"]
    assert abs(found[quantity] - truth) < SIGMAS * error < power * abs(truth), (
        found[quantity],
        truth,
    )
