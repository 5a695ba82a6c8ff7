"""One row of estimates for each point, from direct runs or forward flux."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from pottsnuc._reading.campaign import Campaign
from pottsnuc._statistics.survival import Sample, moments, waiting_time
from pottsnuc._types import Row

# Points that agree in these, whatever their size, field and method, follow one law.
FAMILY = ["q", "sign", "temperature", "rule", "order", "threshold", "rng", "start"]

_WARNINGS = {
    "no_barrier": "no barrier",
    "slow_growth": "growth is not short beside the wait",
    "large_droplet": "the critical droplet is too large for the lattice",
}

TIED_GENERATOR = "lcg16807 gives wrong times in random order"

_STREAM = [*FAMILY, "size", "field"]
_SETTINGS = "point q size temperature field rule order method threshold until kernel rng"
_REQUESTS = ["start", "precision", "automatic", "dropped"]
_NUMBERS = (
    "decays mean stderr dispersion dispersion_error ratio ratio_error wait wait_error "
    "exponential_p extrapolated lower_bound"
)


def estimate_points(campaign: Campaign) -> pd.DataFrame:
    """Return the settings and the estimates of every point."""
    points = campaign.points[[*_SETTINGS.split(), "replicas", "finished", "censored"]].copy()
    field = points["field"].to_numpy()
    points.insert(5, "inverse_field", 1 / np.where(field == 0, np.nan, np.abs(field)))
    points.insert(6, "sign", np.sign(field).astype(int))
    rows = []
    for point in points.to_dict("records"):
        if point["method"] == "ffs":
            row = _from_rates(rows_of(campaign.ffs_estimates, point["point"]))
        elif point["method"] == "direct":
            sample = sample_of(campaign, point["point"])
            whole = point["finished"] == point["replicas"]
            row = {"decays": sample.decays, **moments(sample, whole=whole), **waiting_time(sample)}
        else:
            row = {"decays": 0}
        tied = point["rng"] == "lcg16807" and point["order"] == "random"
        warning = "; ".join(filter(None, [TIED_GENERATOR if tied else "", row.get("warning")]))
        rows.append({**row, "warning": warning, "estimate": _kind(point, row)})
    numbers = _NUMBERS.split()
    estimates = pd.DataFrame(rows, columns=["estimate", *numbers, "warning"])
    estimates = estimates.astype(dict.fromkeys(numbers, float)).astype({"decays": int})
    requests = campaign.points[_REQUESTS].astype({"automatic": bool, "dropped": bool})
    return points.join(estimates).join(requests)


def timed(points: pd.DataFrame) -> pd.DataFrame:
    """Return the points that measure a time: not growth, nor those that await their method."""
    return points[points["method"].isin(["direct", "ffs"])]


def rows_of(table: pd.DataFrame, point: int) -> pd.DataFrame:
    """Return a point's rows of a table that is sorted by point, as the stored ones are."""
    column = table["point"].to_numpy()
    key = column.dtype.type(point)  # any other type would make NumPy convert the whole column
    return table.iloc[np.searchsorted(column, key) : np.searchsorted(column, key, "right")]


def sample_of(campaign: Campaign, point: int) -> Sample:
    """Return the times of a point's finished runs and of those still under way."""
    runs = rows_of(campaign.runs, point)
    begun = rows_of(campaign.unfinished, point)
    nucleated = begun["time"].to_numpy() >= 0
    times = np.concatenate([runs["time"], np.where(nucleated, begun["time"], begun["sweeps"])])
    decayed = np.concatenate([runs["censored"].to_numpy() == 0, nucleated])
    return Sample(times[times > 0].astype(float), decayed[times > 0])


def grouped(table: pd.DataFrame, columns: list[str]) -> list[tuple[Row, pd.DataFrame]]:
    """Return each combination of the columns' values with its rows."""
    return [(dict(zip(columns, key, strict=True)), rows) for key, rows in table.groupby(columns)]


def matching(table: pd.DataFrame, settings: Mapping[str, object]) -> pd.DataFrame:
    """Return the rows that have these values."""
    keep = np.ones(len(table), dtype=bool)
    for column, value in settings.items():
        keep &= table[column].to_numpy() == value
    return table[keep]


def independent(points: pd.DataFrame) -> pd.DataFrame:
    """Keep one of the points of a family that share a size and a field, and so their streams.

    A sound estimate comes first, then direct runs before forward flux, then most decays.
    """
    column = {name: points[name].to_numpy() for name in (*_STREAM, "method", "decays")}
    unsound = np.isnan(points["mean"].to_numpy()) | (points["warning"].to_numpy() != "")
    kept: dict[tuple[object, ...], int] = {}
    for row in np.lexsort((-column["decays"], column["method"] == "ffs", unsound)):
        kept.setdefault(tuple(column[name][row] for name in _STREAM), row)
    rows = sorted(kept.values(), key=lambda row: (-abs(column["field"][row]), column["size"][row]))
    return points.take(rows)


def _from_rates(estimates: pd.DataFrame) -> Row:
    rates = estimates["rate"].to_numpy()
    flags = {text: estimates[name].to_numpy() for name, text in _WARNINGS.items()}
    flags["no trial got through"] = rates == 0
    warnings = [text for text, flag in flags.items() if flag.any() and flag.mean() >= 0.5]
    row: Row = {"decays": len(rates)}
    if rates.any():
        mean = 1 / rates.mean()
        # Scaled first, as the square of a very small rate underflows.
        spread = (rates * mean).std(ddof=1) if len(rates) > 1 else np.nan
        error = mean * spread / np.sqrt(len(rates))
        row.update(mean=mean, stderr=error, wait=mean, wait_error=error, extrapolated=0.0)
    return {**row, "warning": "; ".join(warnings)}


def _kind(point: Row, row: Row) -> str:
    if "mean" not in row:
        return "lower bound" if "lower_bound" in row else "none"
    if point["finished"] < point["replicas"]:
        return "provisional"
    return "censored" if point["censored"] else "complete"
