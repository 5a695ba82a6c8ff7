"""The critical period, from the crossing of the cumulants of two sizes."""

import math
from itertools import pairwise

import numpy as np
import pandas as pd
from scipy import interpolate

from pottsnuc._frames import grouped, row_at
from pottsnuc._geometry import sides_of
from pottsnuc._settings import FAMILY, without
from pottsnuc._types import NOT_DETERMINED, Array, Row

# The points of one series differ only in their period and in the size or shape of their lattice.
SERIES = [*without(FAMILY, "period", "sides"), "field"]

_COLUMNS = [*SERIES, "smaller", "larger", "critical_period", "critical_period_error"]
_COLUMNS += ["cumulant", "cumulant_error", "note"]
_SIGNIFICANT = 3  # standard errors
_SAMPLES = 1000
_STEPS = 400


def critical_periods(points: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each two successive sizes that have the same proportions."""
    points = points[(points["method"] == "hysteresis") & (points["cumulant_error"] > 0)]
    points = points.assign(proportions=points["shape"].map(_proportions))
    rows = []
    for labels, series in grouped(points, [*SERIES, "proportions"]):
        best = series.sort_values("cumulant_error").drop_duplicates(["size", "period"])
        curves = [own.sort_values("period") for _, own in best.groupby("size") if len(own) > 1]
        for small, large in pairwise(curves):
            shapes = {"smaller": row_at(small, 0)["shape"], "larger": row_at(large, 0)["shape"]}
            rows.append({**labels, **shapes, **_crossing(small, large)})
    return pd.DataFrame(rows, columns=_COLUMNS)


def smooth_curve(curve: pd.DataFrame, values: Array, log_periods: Array) -> Array:
    """Interpolate values at a curve's periods, which run along their last axis."""
    known = np.log(curve["period"].to_numpy(float))
    return np.asarray(interpolate.PchipInterpolator(known, values, axis=-1)(log_periods))


def _proportions(shape: str) -> str:
    sides = sides_of(shape)
    return ":".join(str(side // math.gcd(*sides)) for side in sides)


def _crossing(small: pd.DataFrame, large: pd.DataFrame) -> Row:
    """Below the critical period the larger lattice has the higher cumulant, and above it not."""
    periods = np.union1d(small["period"], large["period"])
    for curve in (small, large):
        periods = periods[(curve["period"].min() <= periods) & (periods <= curve["period"].max())]
    if len(periods) < 2:
        return {"note": f"{NOT_DETERMINED}: run the same periods at both sizes"}
    low, high = _variants(small, large, np.log(periods))
    value, error = _with_error(high - low)
    above, below = (np.flatnonzero(sign * value > _SIGNIFICANT * error) for sign in (1, -1))
    if not (len(above) and len(below) and above[-1] < below[0]):
        return {"note": f"{NOT_DETERMINED}: {_why_no_crossing(periods, above, below)}"}

    x = np.log(np.geomspace(periods[above[-1]], periods[below[0]], _STEPS))
    low, high = _variants(small, large, x)
    # This is the place of the change of sign, and stays well defined if noise makes several.
    ahead, behind = (high - low)[:, :-1], (high - low)[:, 1:]
    positive = (np.maximum(ahead, 0) + np.maximum(behind, 0)) / (np.abs(ahead) + np.abs(behind))
    places = x[0] + positive.mean(axis=1) * (x[-1] - x[0])
    heights = [np.interp(place, x, curve) for place, curve in zip(places, low, strict=True)]
    values, errors = _with_error(np.column_stack([np.exp(places), heights]))
    return {
        "critical_period": values[0],
        "critical_period_error": errors[0],
        "cumulant": values[1],
        "cumulant_error": errors[1],
        "note": "",
    }


def _variants(small: pd.DataFrame, large: pd.DataFrame, x: Array) -> list[Array]:
    """Return each curve at these ln P: smooth, in straight lines, and then resampled many times."""
    rng = np.random.default_rng(0)
    found = []
    for curve in (small, large):
        value, error = (curve[name].to_numpy(float) for name in ("cumulant", "cumulant_error"))
        straight = np.interp(x, np.log(curve["period"].to_numpy(float)), value)
        samples = smooth_curve(curve, rng.normal(value, error, (_SAMPLES, len(value))), x)
        found.append(np.vstack([smooth_curve(curve, value, x), straight, samples]))
    return found


def _with_error(variants: Array) -> tuple[Array, Array]:
    """The difference between the two interpolations counts as the error of interpolating."""
    return variants[0], np.hypot(variants[2:].std(axis=0), variants[1] - variants[0])


def _why_no_crossing(periods: Array, above: Array, below: Array) -> str:
    if len(above) and len(below):
        return "the cumulants do not cross just once, as at a transition; run larger sizes"
    remedy = "longer periods" if len(above) else "shorter periods" if len(below) else "more periods"
    return (
        f"the cumulants do not cross by {_SIGNIFICANT} standard errors between the periods "
        f"{periods[0]} and {periods[-1]}; run {remedy}, or tighten the precision"
    )
