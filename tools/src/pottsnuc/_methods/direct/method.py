"""How direct runs are stored, pooled and estimated."""

import numpy as np
import pandas as pd

from pottsnuc._methods.interface import Method, PointRows, Quantity
from pottsnuc._statistics.survival import Sample, moments, survival_curve, waiting_time
from pottsnuc._types import Array, Row

SEED_WARNING = "too few runs were seen in which the seed droplet dissolves"

_SAFE_WALLS = 8
_LEAST_SPREAD = 0.7
_FEWEST_LONG_RUNS = 10


def _sample(rows: PointRows) -> Sample:
    """Collect the times of finished and unfinished runs, since short runs finish first."""
    runs, unfinished = rows("runs"), rows("unfinished")
    nucleated = unfinished["time"].to_numpy() >= 0
    last_seen = np.where(nucleated, unfinished["time"], unfinished["sweeps"])
    times = np.concatenate([runs["time"], last_seen])
    decayed = np.concatenate([runs["censored"].to_numpy() == 0, nucleated])
    return Sample(times[times > 0].astype(float), decayed[times > 0])


def _may_get_trapped(point: Row) -> bool:
    """Apply the program's rule in methods/direct/lifetime.cpp, which gives the reasons."""
    walls = point["threshold"] * (1 - 1 / np.sqrt(point["q"])) * 2 * point["size"]
    return bool(point["lattice"] or (point["start"] == "disordered" and walls < _SAFE_WALLS))


def _estimate(point: Row, rows: PointRows) -> Row:
    sample = _sample(rows)
    complete = point["finished"] == point["replicas"]
    found = moments(sample, whole=complete, may_be_trapped=_may_get_trapped(point))
    row = {"decays": sample.decays, **found}
    if not point["seed_sites"]:
        return {**row, **waiting_time(sample)}
    # Most late decays can still be those of the seed, so they give no nucleation rate.
    if complete and _may_miss_dissolved_seeds(point, found, sample):
        row["warnings"] = [SEED_WARNING]
    return row


def _may_miss_dissolved_seeds(point: Row, found: Row, sample: Sample) -> bool:
    """Apply the program's rule in methods/direct/method.cpp, which gives the reasons."""
    if point["field"] == 0 or point["temperature"] >= 1 or not found.get("stderr", -1) >= 0:
        return False
    narrow = found["dispersion"] < _LEAST_SPREAD * found["mean"]
    return bool(narrow or (sample.times > found["mean"]).sum() < _FEWEST_LONG_RUNS)


def _cut_off(runs: pd.DataFrame, points: pd.DataFrame) -> Array:
    until = points["until"].to_numpy()
    unrelaxed = (runs["relaxation_time"] < 0) & (until == "relaxation")[runs["point"]]
    return np.asarray((runs["censored"] != 0) | unrelaxed | (until == "max-sweeps")[runs["point"]])


METHOD = Method(
    name="direct",
    label="direct runs",
    replica_noun="direct run",
    marker="o",
    measures=Quantity.DECAY_TIME,
    since=1,
    tables={
        "runs": "time censored sweeps winner relaxation_time",
        "nucleation_sites": "row column",
    },
    later_tables={"nucleation_sites": 3},
    lattices={"snapshots": 2},
    reproducible=("time", "sweeps"),
    cut_off=_cut_off,
    estimate=_estimate,
    survival=lambda _, rows: survival_curve(_sample(rows)),
)
