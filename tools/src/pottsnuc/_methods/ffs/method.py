"""How forward-flux results are stored, pooled and estimated."""

import numpy as np
import pandas as pd

from pottsnuc._methods.interface import Method, PointRows, Quantity
from pottsnuc._settings import Setting
from pottsnuc._types import Row

_WARNINGS = {
    "no_barrier": "no barrier",
    "slow_growth": "growth is not short beside the wait",
    "large_droplet": "the critical droplet is too large for the lattice",
}
_ZERO_RATES = "no trial got through"
# Beyond this ratio of the growth time to the inverse rate, the flux run miscounts its time.
_MAX_GROWTH_RATIO = 0.15


def _estimate(_: Row, rows: PointRows) -> Row:
    estimates = rows("ffs/estimates")
    rates = estimates["rate"].to_numpy()
    flags = {text: estimates[name].to_numpy() for name, text in _WARNINGS.items()}
    flags[_ZERO_RATES] = rates == 0
    warnings = [text for text, flag in flags.items() if flag.any() and flag.mean() >= 0.5]
    row: Row = {"decays": len(rates), "warnings": warnings}
    if not rates.any():
        return row
    mean = 1 / rates.mean()
    # The rates are scaled first, because the square of a very small rate underflows.
    spread = (rates * mean).std(ddof=1) if len(rates) > 1 else np.nan
    error = mean * spread / np.sqrt(len(rates))
    row.update(mean=mean, stderr=error, wait=mean, wait_error=error, extrapolated=0.0)
    if _WARNINGS["no_barrier"] not in warnings:
        row.update(_droplet_properties(estimates[rates > 0], mean))
    return row


def _droplet_properties(estimates: pd.DataFrame, wait: float) -> Row:
    growth_time = estimates["growth_time"].mean()
    row = {"growth_share": growth_time / (growth_time + wait)}
    sizes = estimates["critical_size"].dropna()
    # If most estimates found no critical size, the remaining ones are not representative.
    if 2 * len(sizes) > len(estimates):
        row.update(critical_size=sizes.mean(), critical_size_error=sizes.sem())
    return row


def rate_warning(estimates: pd.DataFrame) -> str:
    """Return why a point's rate is not that of a large lattice, or "" if it is.

    This is less strict than the point's warnings: slow growth makes 1/rate differ from the decay
    time well before it affects the rate itself.
    """
    if estimates["large_droplet"].mean() >= 0.5:
        return "the rate is from too small a lattice"
    if estimates["no_barrier"].mean() >= 0.5:
        return "the field is too strong: there is no barrier"
    slow = estimates["slow_growth"].mean() >= 0.5
    if slow and estimates["growth_time"].mean() * estimates["rate"].mean() > _MAX_GROWTH_RATIO:
        return "the rate is from too large a lattice for this field"
    return ""


METHOD = Method(
    name="ffs",
    label="forward flux",
    replica_noun="forward-flux estimate",
    marker="s",
    measures=Quantity.INVERSE_RATE,
    since=1,
    tables={
        "ffs/estimates": "rate critical_size growth_time no_barrier slow_growth large_droplet",
        "ffs/stages": "stage probability",
        "ffs/droplets": "droplet committor",
    },
    lattices={"ffs/lattices": 3},
    settings=(
        Setting("ffs_order_parameter"),
        Setting("ffs_basin"),
        Setting("ffs_interfaces"),
        Setting("ffs_trials"),
        Setting("ffs_droplets"),
    ),
    reproducible=("rate",),
    estimate=_estimate,
)
