"""Labels each point with its decay regime, and finds the crossover field of each size."""

import numpy as np
import pandas as pd

from pottsnuc._frames import grouped
from pottsnuc._geometry import GEOMETRIES
from pottsnuc._methods.registry import METHODS
from pottsnuc._results.points import independent, timed
from pottsnuc._settings import FAMILY
from pottsnuc._types import NOT_DETERMINED, Array, Row

STRONG_FIELD = "strong field"
COALESCENCE = "coalescence"
CROSSOVER = "crossover"
NUCLEATION = "nucleation"
NOT_METASTABLE = "not metastable"
DISORDERED = "disordered start"
VARYING_FIELD = "varying field"

_NUCLEATION_RATIO = 0.9
_CROSSOVER_FIELD_RATIO = 0.5
_COALESCENCE_RATIO = 0.25
_SHORTEST_METASTABLE_TIME = 10
_SERIES = [*FAMILY, "size"]

RULE = (
    "Each point's regime follows from the ratio r = D[t]/⟨t⟩, after smoothing r so that it never "
    "falls as the field weakens. A point with n decays is in the nucleation regime (one droplet) "
    "if r ≥ 0.9 − 1/√n and r ≥ 0.8. Otherwise it is in the crossover if r ≥ 0.25. Below that it "
    "is in the coalescence regime (many droplets), or in the strong-field regime if "
    "|h| > (z − 2)K, for z neighbours. The critical droplet is then smaller than the smallest "
    "compact one, such as 2 × 2 sites. A point with ⟨t⟩ under 10 sweeps is "
    "always in the strong-field regime. A label needs 10 decays, or 3 if r < 0.1. Where a method "
    "gives no D[t], r is the share of ⟨t⟩ that is not growth. The crossover field is the field at "
    "which r = ½."
)


def metastable(points: pd.DataFrame) -> pd.DataFrame:
    """Return the points that measure the decay time of an ordered state in a constant field."""
    points = timed(points)
    start, field, waveform = (points[name].to_numpy() for name in ("start", "field", "waveform"))
    hot = points["temperature"].to_numpy() >= 1  # False where Tc is not known
    return points[(start == "ordered") & (field != 0) & (waveform == "constant") & ~hot]


def label_regimes(points: pd.DataFrame) -> list[str]:
    """Return each point's regime by RULE."""
    # After an exponential wait and a steady growth, D[t] is the wait.
    waiting = (1 - points["growth_share"]).fillna(points["wait"] / points["mean"])
    smoothed = waiting.where(points["method"] != "direct").to_numpy(float, copy=True)
    for _, series in grouped(_with_dispersion(points), _SERIES):
        curve = _ratio_curve(series)
        at_field = dict(zip(curve["field"], curve["smoothed"], strict=True))
        own = zip(series["field"], smoothed[series.index], strict=True)
        smoothed[series.index] = [at_field.get(field, ratio) for field, ratio in own]
    return [
        _without_regime(point) or _regime(point, ratio)
        for point, ratio in zip(points.to_dict("records"), smoothed, strict=True)
    ]


def crossover_fields(points: pd.DataFrame) -> pd.DataFrame:
    """Return the |h| at which D[t] is half of the mean, for each family and size."""
    rows = [
        {**labels, **_crossing(_ratio_curve(series))}
        for labels, series in grouped(_with_dispersion(points), _SERIES)
    ]
    return pd.DataFrame(rows, columns=[*_SERIES, "crossover_field", "error", "note"])


def _with_dispersion(points: pd.DataFrame) -> pd.DataFrame:
    return metastable(points[(points["method"] == "direct") | points["ratio"].notna()])


def _ratio_curve(series: pd.DataFrame) -> pd.DataFrame:
    decays, ratio = series["decays"].to_numpy(), series["ratio"].to_numpy()
    # A replica of any other method is a whole ensemble of runs, so a few of them are enough.
    precise = (ratio < 0.1) | (series["method"].to_numpy() != "direct")
    curve = independent(series[(ratio >= 0) & (decays >= np.where(precise, 3, 10))])
    return curve.assign(smoothed=_isotonic(curve["ratio"].to_numpy(), curve["decays"].to_numpy()))


def _isotonic(values: Array, weights: Array) -> Array:
    """Return the closest non-decreasing sequence. SciPy has this only from version 1.12 on."""
    pools: list[tuple[float, float, int]] = []
    for value, weight in zip(values, weights, strict=True):
        pools.append((value, weight, 1))
        while len(pools) > 1 and pools[-2][0] > pools[-1][0]:
            (a, a_weight, a_count), (b, b_weight, b_count) = pools.pop(), pools.pop()
            total = a_weight + b_weight
            pools.append(((a * a_weight + b * b_weight) / total, total, a_count + b_count))
    return np.array([value for value, _, count in pools for _ in range(count)], dtype=float)


def _without_regime(point: Row) -> str | None:
    """Label the points that have no regime, because they are not ordered states in a field."""
    if point["temperature"] >= 1:
        return NOT_METASTABLE
    if (method := METHODS.get(point["method"])) is None:
        return NOT_DETERMINED
    if not method.timed:
        return method.replica_noun
    if point["start"] == "disordered":
        return DISORDERED
    if point["waveform"] != "constant":
        return VARYING_FIELD
    return NOT_METASTABLE if point["field"] == 0 else None


def _regime(point: Row, ratio: float) -> str:
    if np.isnan(point["mean"]) or np.isnan(ratio):
        return NOT_DETERMINED
    if point["mean"] < _SHORTEST_METASTABLE_TIME:
        return STRONG_FIELD
    error = max(point["decays"], 1) ** -0.5 if point["method"] == "direct" else point["ratio_error"]
    if ratio >= _NUCLEATION_RATIO - np.fmin(error, 0.1):
        return NUCLEATION
    if ratio >= _COALESCENCE_RATIO:
        return CROSSOVER
    strong = (GEOMETRIES[point["geometry"]].neighbours - 2) * point["coupling"]
    return STRONG_FIELD if abs(point["field"]) > strong else COALESCENCE


def _crossing(curve: pd.DataFrame) -> Row:
    if curve.empty:
        return {"note": f"{NOT_DETERMINED}: run at least 10 replicas of several fields"}
    x, ratio, error = (
        curve[key].to_numpy() for key in ("inverse_field", "smoothed", "ratio_error")
    )
    above = int(np.searchsorted(ratio, _CROSSOVER_FIELD_RATIO))
    if above == 0:
        return {"note": f"{NOT_DETERMINED}: run fields stronger than |h| = {1 / x[0]:.4g}"}
    if above == len(x):
        return {"note": f"{NOT_DETERMINED}: run fields weaker than |h| = {1 / x[-1]:.4g}"}
    below = above - 1
    rise, step = ratio[above] - ratio[below], x[above] - x[below]
    part = (_CROSSOVER_FIELD_RATIO - ratio[below]) / rise
    noise = np.hypot((1 - part) * error[below], part * error[above]) / rise
    # r is S-shaped, so the error of linear interpolation grows with the step in r.
    bend = part * (1 - part) * rise
    field = 1 / (x[below] + part * step)
    return {"crossover_field": field, "error": np.hypot(noise, bend) * step * field**2, "note": ""}
