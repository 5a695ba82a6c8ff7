"""Switching fields under ramps, beside what the decay rates in constant fields predict."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import stats

from pottsnuc._frames import grouped, matching, row_at
from pottsnuc._results.points import independent, timed
from pottsnuc._settings import FAMILY, dimensions, without
from pottsnuc._statistics.ramp_law import RampLaw
from pottsnuc._types import Row

# The ramps of one series differ only in their length and amplitude.
SERIES = [*without(FAMILY, "period"), "size"]

_VALUES = ["switching_field", "switching_spread", "predicted_field", "predicted_spread"]
_COLUMNS = ["point", *FAMILY, "size", "field", "method", "ramp_rate"]
_COLUMNS += [*(name + end for name in _VALUES for end in ("", "_error")), "warning", "note"]
_NO_RATES = "needs this lattice's τ in two or more constant fields"


def switching_table(points: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each ramp. Its `note` says why a value or a prediction is missing."""
    ramps = timed(points[(points["waveform"] == "ramp") & (points["field"] != 0)])
    rows = []
    for labels, series in grouped(ramps, SERIES):
        law = ramp_law(points, labels)
        rows += [{**point, **_prediction(law, point)} for point in series.to_dict("records")]
    return pd.DataFrame(rows, columns=_COLUMNS).sort_values("point", ignore_index=True)


def ramp_law(points: pd.DataFrame, series: Row) -> RampLaw | None:
    """Return the law that the constant fields on a series' own lattice give, if there are two."""
    # A seed droplet decides the time without waiting for nucleation.
    same = matching(timed(points), {**series, "waveform": "constant", "seed_sites": 0})
    same = independent(same[same["wait_error"] > 0], "wait")[::-1]
    if len(same) < 2:
        return None
    fields, wait = same["field"].abs().to_numpy(), same["wait"].to_numpy()
    errors = same["wait_error"].to_numpy() / wait
    law = RampLaw(fields, np.log(wait), errors, dimensions(row_at(same, 0)))
    growth = same["mean"].to_numpy() - wait
    # Where growth is a small part of ⟨t⟩, direct runs lose it in their noise.
    noise = np.where(same["method"] == "direct", 1.5 * errors, 1e-12) * wait
    if not (known := growth > noise).any():
        return law
    x, y = np.log(fields[known]), np.log(growth[known])
    # Medians, because these times have no errors and some of them scatter widely.
    power = min(stats.theilslopes(y, x)[0], 0) if len(x) > 1 else 0
    return replace(law, growth_time=math.exp(np.median(y - power * x)), growth_power=power)


def _prediction(law: RampLaw | None, point: Row) -> Row:
    amplitude = abs(point["field"])
    speed = amplitude / point["period"]
    notes = [point["note"]] if math.isnan(point["switching_field"]) else []
    row: Row = {"ramp_rate": speed}
    if reason := law.limitation(speed, amplitude) if law else _NO_RATES:
        notes.append(f"The prediction {reason}.")
    elif law:
        values, errors = law.moments(speed, amplitude), law.moment_errors(speed, amplitude)
        row.update(predicted_field=point["sign"] * values[0], predicted_field_error=errors[0])
        row.update(predicted_spread=values[1], predicted_spread_error=errors[1])
        notes += [] if law.growth_time else ["The prediction leaves out growth."]
    return {**row, "note": " ".join(notes)}
