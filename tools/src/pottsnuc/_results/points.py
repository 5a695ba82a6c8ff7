"""The table of points with their estimates, and the ways to select points from it."""

from functools import partial

import numpy as np
import pandas as pd
from scipy import stats

from pottsnuc._frames import rows_of
from pottsnuc._methods.interface import PointRows, Quantity
from pottsnuc._methods.registry import METHODS, measures
from pottsnuc._reading.campaign import Campaign
from pottsnuc._reading.layout import with_defaults
from pottsnuc._settings import FAMILY, IDENTITY, SETTINGS
from pottsnuc._types import Array, Row

# The numbers that a method's `estimate` may return. `wait` is the inverse of the decay rate at
# late times, `ratio` is the dispersion over the mean, `extrapolated` is the fraction of runs that
# outlive the data, and `growth_share` is the fraction of the mean time spent on growth.
ESTIMATES = [
    *("mean", "stderr", "dispersion", "dispersion_error", "ratio", "ratio_error"),
    *("wait", "wait_error", "exponential_p", "extrapolated", "lower_bound"),
    *("critical_size", "critical_size_error", "growth_share", "upper_bound"),
]

GENERATOR_WARNING = "lcg16807 gives wrong times in random order"


def estimate_points(campaign: Campaign) -> pd.DataFrame:
    """Return the settings and the estimates of every point."""
    stored = with_defaults(campaign.points)
    # Settings of later formats follow the estimates, so the older columns keep their places.
    first = [name for name in IDENTITY if SETTINGS[name].since == 1]
    later = [name for name, setting in SETTINGS.items() if setting.since > 1]
    flags = {name: bool for name in later if SETTINGS[name].default is False}
    points = stored[["point", *first, "replicas", "finished", "censored"]].copy()
    field = points["field"].to_numpy()
    points.insert(5, "inverse_field", 1 / np.where(field == 0, np.nan, np.abs(field)))
    points.insert(6, "sign", np.sign(field).astype(int))
    rows = [_estimate(campaign, point) for point in stored.to_dict("records")]
    estimates = pd.DataFrame(rows, columns=["estimate", "decays", *ESTIMATES, "warning"])
    estimates = estimates.astype({"decays": int, **dict.fromkeys(ESTIMATES, float)})
    return points.join(estimates).join(stored[later].astype(flags))


def point_rows(campaign: Campaign, point: int) -> PointRows:
    """Return a function that gives this point's rows of any stored table."""
    return partial(_rows, campaign, point)


def _rows(campaign: Campaign, point: int, table: str) -> pd.DataFrame:
    return rows_of(campaign.table(table), point)


def _estimate(campaign: Campaign, point: Row) -> Row:
    row: Row = {"decays": 0}
    # A point has no registered method while the program has yet to choose one.
    if method := METHODS.get(point["method"]):
        row = method.estimate(point, point_rows(campaign, point["point"]))
    warnings = list(row.get("warnings", ()))
    if point["rng"] == "lcg16807" and point["order"] == "random":
        warnings.insert(0, GENERATOR_WARNING)
    return {**row, "warning": "; ".join(warnings), "estimate": _kind(point, row)}


def _kind(point: Row, row: Row) -> str:
    if "mean" not in row:
        bounds = [f"{side} bound" for side in ("lower", "upper") if f"{side}_bound" in row]
        return " and ".join(bounds) or "none"
    if point["finished"] < point["replicas"]:
        return "provisional"
    return "censored" if point["censored"] else "complete"


def timed(points: pd.DataFrame) -> pd.DataFrame:
    """Return the points whose `mean` is a time."""
    return points[measures(points, Quantity.DECAY_TIME, Quantity.INVERSE_RATE)]


def is_rate(points: pd.DataFrame) -> pd.Series:
    """Mark the points whose `mean` is an inverse nucleation rate, as that of forward flux is."""
    return measures(points, Quantity.INVERSE_RATE)


def independent(points: pd.DataFrame) -> pd.DataFrame:
    """Keep the most precise valid estimate for each size and field of a family.

    Points that share these settings measure the same time, often with the same random streams,
    so they must not count as separate data. The result runs from strong to weak fields.
    """
    keys = [*FAMILY, "size", "field"]
    column = {name: points[name].to_numpy() for name in (*keys, "decays")}
    invalid = np.isnan(points["mean"].to_numpy()) | (points["warning"].to_numpy() != "")
    kept: dict[tuple[object, ...], int] = {}
    for row in np.lexsort((-column["decays"], _error_bound(points), invalid)):
        kept.setdefault(tuple(column[name][row] for name in keys), row)
    rows = sorted(kept.values(), key=lambda row: (-abs(column["field"][row]), column["size"][row]))
    return points.take(rows)


def _error_bound(points: pd.DataFrame) -> Array:
    """Return a 99% upper bound on the relative error, so that a few lucky runs cannot win."""
    dof = np.maximum(points["decays"].to_numpy() - 1, 1)
    # Times are whole sweeps, so equal times in a few runs do not mean that the error is zero.
    error = np.hypot(points["stderr"].to_numpy(), 0.5 / np.sqrt(dof)) / points["mean"].to_numpy()
    return np.asarray(np.nan_to_num(error * np.sqrt(dof / stats.chi2.ppf(0.01, dof)), nan=np.inf))
