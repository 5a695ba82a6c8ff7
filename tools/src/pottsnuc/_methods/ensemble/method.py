"""How weighted-ensemble results are stored, pooled and estimated.

Each replica measures the survival curve S(t) up to its own time `end`, and the rate at which it
falls after that. The mean and its error are computed as the program computes them.
"""

import numpy as np
import pandas as pd

from pottsnuc._methods.interface import Method, PointRows, Quantity
from pottsnuc._types import Array, Row

UNSTEADY = "the decay rate did not become steady"
HEAVY_TAIL = "nucleation proceeds mainly through rare sweeps"
DRIFT = "the decay rate was still changing"

_MAX_SPREAD = 0.6  # between replicas, relative to the mean
_NEGLIGIBLE_DRIFT = 0.005
_TAIL_SAMPLES = 200
_TAIL_LIFETIMES = 12


def _standard_error(values: Array) -> float:
    return float(values.std(ddof=1) / np.sqrt(len(values))) if len(values) > 1 else np.nan


def _lifetime(estimates: pd.DataFrame) -> float:
    """Return the inverse of the pooled rate, since it is the rate that has no bias."""
    flux = (estimates["survival"] * estimates["rate"]).mean()
    return float(estimates["survival"].mean() / flux) if flux > 0 else 0.0


def _drift_of_rate(rises: Array) -> float:
    """Return the size of the replicas' mean relative rise of the rate, if it is significant."""
    size = abs(float(rises.mean()))
    return size if len(rises) >= 10 and size > 4.5 * _standard_error(rises) else 0.0


def _estimate(point: Row, rows: PointRows) -> Row:
    estimates = rows("ensemble/estimates")
    row: Row = {"decays": len(estimates), "warnings": []}
    if estimates.empty:
        return row
    if (estimates["ending"] == "unsteady").any():
        return {**row, "lower_bound": estimates["area"].mean(), "warnings": [UNSTEADY]}

    names = ("area", "moment", "survival", "rate", "early_rate", "end")
    area, moment, survival, rate, early_rate, end = (estimates[n].to_numpy(float) for n in names)
    wait = _lifetime(estimates)
    mean = area.mean() + survival.mean() * wait
    # Times are in units of the mean from here on, since their squares could overflow.
    tail, steps = wait / mean, (2 * end - 1) / mean
    # The standard error of each statistic is the spread of the replicas' first-order effects on it.
    on_wait = survival * (1 - rate * wait) / survival.mean() if wait > 0 else 0 * survival
    on_mean = area / mean + tail * (survival + survival.mean() * on_wait)
    squares = moment / mean / mean + survival * tail * (steps + 2 * tail)
    on_square = squares + (survival * tail * (steps + 4 * tail)).mean() * on_wait
    ratio = np.sqrt(max(squares.mean() - 1, 0))
    on_spread = (on_square - 2 * on_mean) / (2 * ratio) if ratio > 0 else on_mean
    row.update(
        mean=mean,
        stderr=mean * _standard_error(on_mean),
        dispersion=mean * ratio,
        dispersion_error=mean * _standard_error(on_spread),
        ratio=ratio,
        ratio_error=_standard_error(on_spread - ratio * on_mean),
        extrapolated=0.0,
    )
    wide = _standard_error(on_mean) * np.sqrt(len(estimates)) > _MAX_SPREAD
    one_dominates = any(values.max() > values.sum() / 10 for values in (rate, survival))
    if estimates["too_cold"].any() or (wide and one_dominates):
        row["warnings"].append(HEAVY_TAIL)
    if (estimates["ending"] == "steady").mean() > 0.5 and wait > 0 and ratio >= 0.5:
        drift = _drift_of_rate(survival / survival.mean() * (rate - early_rate) * wait)
        if drift < _NEGLIGIBLE_DRIFT:
            row.update(wait=wait, wait_error=wait * _standard_error(on_wait))
        if drift * survival.mean() * tail > _NEGLIGIBLE_DRIFT:
            row["warnings"].append(DRIFT)
    return row


def _survival(_: Row, rows: PointRows) -> pd.DataFrame:
    """Average the replicas' curves, each continued past its end with the pooled rate."""
    estimates = rows("ensemble/estimates").set_index("replica")
    samples = rows("ensemble/survival")
    if estimates.empty:
        return pd.DataFrame({"time": [], "survival": [], "error": []})
    wait = _lifetime(estimates)
    unsteady = (estimates["ending"] == "unsteady").any()
    times = np.unique(np.append(samples["time"].to_numpy(float), estimates["end"].max()))
    if unsteady:
        times = np.append(times[times < estimates["end"].min()], estimates["end"].min())
    elif wait > 1 and estimates["survival"].mean() > 1e-6:
        later = np.linspace(0, _TAIL_LIFETIMES * wait, _TAIL_SAMPLES + 1)
        times = np.unique(np.append(times, times[-1] + np.rint(later)))

    # Samples that the program left out are 1 to six decimals.
    table = samples.pivot(index="replica", columns="time", values="survival")
    measured = table.rename(columns=float).reindex(index=estimates.index, columns=times)
    curves = measured.ffill(axis=1).fillna(1.0).to_numpy(float)
    end, last, rate = (estimates[n].to_numpy(float)[:, None] for n in ("end", "survival", "rate"))
    beyond = np.maximum(times - end, 0)
    continued = last * (np.exp(beyond * np.log1p(-1 / wait)) if wait > 1 else beyond == 0)
    curves = np.where(times >= end, continued, curves)
    effects = curves - np.where(times >= end, continued * beyond * rate, 0)
    error = [_standard_error(column) for column in effects.T]
    return pd.DataFrame({"time": times, "survival": curves.mean(axis=0), "error": error})


METHOD = Method(
    name="ensemble",
    label="weighted ensemble",
    replica_noun="weighted ensemble",
    marker="^",
    measures=Quantity.DECAY_TIME,
    since=3,
    tables={
        "ensemble/estimates": "ending end area moment survival rate early_rate too_cold",
        "ensemble/survival": "time survival",
    },
    reproducible=("area", "rate"),
    estimate=_estimate,
    survival=_survival,
)
