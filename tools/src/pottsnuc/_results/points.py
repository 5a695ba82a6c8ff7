"""The table of points with the program's estimates, and the ways to select points from it."""

import math

import numpy as np
import pandas as pd
from scipy import stats

from pottsnuc._geometry import sides_of
from pottsnuc._methods.registry import METHODS
from pottsnuc._reading.campaign import Campaign
from pottsnuc._settings import FAMILY, IDENTITY
from pottsnuc._types import Array

_FLAGS = ("automatic", "dropped", "ising_units")


def point_table(campaign: Campaign) -> pd.DataFrame:
    """Return the settings and the estimates of every point."""
    estimates = campaign.estimates.set_index("point")
    stored = campaign.settings.astype(dict.fromkeys(_FLAGS, bool))
    points = stored[["point", *IDENTITY, "replicas", "finished", "censored"]].copy()
    field = points["field"].to_numpy()
    after = points.columns.get_loc("field") + 1
    points.insert(after, "inverse_field", 1 / np.where(field == 0, np.nan, np.abs(field)))
    points.insert(after + 1, "sign", np.sign(field).astype(int))
    sides = points["shape"].map(sides_of)
    points["sides"] = points["shape"].where(sides.map(max) > points["size"], "")
    points["sites"] = sides.map(math.prod)
    points = points.join(estimates.drop(columns=points.columns, errors="ignore"))
    return points.join(stored.drop(columns=points.columns, errors="ignore"))


def timed(points: pd.DataFrame) -> pd.DataFrame:
    """Return the points whose `mean` is a time."""
    return points[points["method"].isin([name for name in METHODS if METHODS[name].timed])]


def independent(points: pd.DataFrame, quantity: str = "mean") -> pd.DataFrame:
    """Keep the point with the most precise `mean` or `rate` for each size and field of a family.

    Points that share these settings measure the same time, often with the same random streams,
    so they must not count as separate data. The result runs from strong to weak fields.
    """
    # The temperature may be NaN, which equals nothing. The coupling stands for it.
    keys = [*(key for key in FAMILY if key != "temperature"), "size", "field"]
    column = {name: points[name].to_numpy() for name in (*keys, "decays", quantity)}
    order = np.lexsort(
        (-column["decays"], error_bound(points, quantity), np.isnan(column[quantity]))
    )
    kept: dict[tuple[object, ...], int] = {}
    for row in order:
        kept.setdefault(tuple(column[name][row] for name in keys), row)
    rows = sorted(kept.values(), key=lambda row: (-abs(column["field"][row]), column["size"][row]))
    return points.take(rows)


def error_bound(points: pd.DataFrame, quantity: str) -> Array:
    """Return a 99% upper bound on the relative error, so that a few lucky runs cannot win."""
    dof = np.maximum(points["decays"].to_numpy() - 1, 1)
    if quantity == "mean":
        # Times are whole sweeps, so equal times in a few runs do not mean that the error is zero.
        error = np.hypot(points["stderr"].to_numpy(), 0.5 / np.sqrt(dof))
    else:
        error = points[f"{quantity}_error"].to_numpy()
    bound = error / points[quantity].to_numpy() * np.sqrt(dof / stats.chi2.ppf(0.01, dof))
    return np.asarray(np.nan_to_num(bound, nan=np.inf))
