"""How committor trials are stored, pooled and estimated.

src/methods/committor/method.cpp has the same estimator and the same warnings.
"""

import numpy as np
import pandas as pd

from pottsnuc._methods.interface import Method, PointRows, Quantity
from pottsnuc._settings import Setting
from pottsnuc._types import Row

TRIALS = "committor/trials"


def _estimate(_: Row, rows: PointRows) -> Row:
    replicas = rows(TRIALS)
    if replicas.empty:
        return {"decays": 0}
    row = _committor(replicas)
    late = replicas["late_decays"].sum()
    has_late_decays = late >= 10 and late > 0.05 * replicas["decayed"].sum()
    # A replica without a decay ends too soon to show late decays.
    may_hide_them = not has_late_decays and (replicas["decayed"] > 0).mean() < 0.5
    flags = {
        "the metastable state is not steady": replicas["basin_drifts"].any(),
        "the lattice starts within the basin": may_hide_them and replicas["starts_in_basin"].any(),
        "trials decayed after falling back": has_late_decays,
        "trials were left undecided": "mean" not in row and replicas["undecided"].any(),
    }
    return {**row, "decays": len(replicas), "warnings": [text for text in flags if flags[text]]}


def _committor(replicas: pd.DataFrame) -> Row:
    count, trials = len(replicas), replicas["trials"].sum()
    decayed, undecided = replicas["decayed"].sum() / trials, replicas["undecided"].sum() / trials
    if undecided == 0 and decayed in (0, 1):
        # The 95% bound counts replicas, because the trials of one replica are correlated.
        unseen = 1 - 0.05 ** (1 / count)
        return {"lower_bound": 1 - unseen} if decayed else {"upper_bound": unseen}

    # A few replicas can agree by chance, so the error is at least that of independent trials.
    error = np.sqrt(decayed * (1 - decayed) / trials)
    if count > 1:
        error = max(error, (replicas["decayed"] / replicas["trials"]).sem())
    # The undecided trials may end either way. They are negligible only while within the error.
    if undecided > error / 2:
        return {
            "lower_bound": max(0.0, decayed - 2 * error),
            "upper_bound": min(1.0, decayed + undecided + 2 * error),
        }
    return {"mean": decayed, "stderr": error if count > 1 else np.nan}


METHOD = Method(
    name="committor",
    label="committor",
    replica_noun="committor estimate",
    marker="X",
    measures=Quantity.OTHER,
    since=3,
    tables={TRIALS: "trials decayed undecided late_decays basin basin_drifts starts_in_basin"},
    settings=(
        Setting("committor_basin", since=3, default=-1),
        Setting("committor_sweeps", since=3, default=100_000),
    ),
    reproducible=("decayed", "undecided"),
    estimate=_estimate,
)
