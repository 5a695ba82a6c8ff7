"""The nucleation rate of each point, and notes on how far it can be trusted."""

import math
from functools import lru_cache

import numpy as np
import pandas as pd

from pottsnuc import theory
from pottsnuc._methods.interface import Quantity
from pottsnuc._methods.registry import measures
from pottsnuc._results.points import is_rate
from pottsnuc._results.regimes import NOT_METASTABLE, STRONG_FIELD
from pottsnuc._settings import inhomogeneity
from pottsnuc._statistics import first_order
from pottsnuc._types import Row

# Below this D[t]/⟨t⟩ most of the time is growth, and late decays do not show the nucleation rate.
MIN_RATIO = 0.5

LARGE_DROPLET = "the critical droplet is too large for the lattice"
SLOW_GROWTH = "growth takes a noticeable part of the mean time"
_NOT_EXPONENTIAL = "the decay rate is not constant at late times"

_NOTICEABLE_GROWTH = 0.1  # as a fraction of the mean time
_SIGNIFICANT_P = 1e-3
# Forward flux warns at the same fraction of the lattice, using the droplet that it measured.
_MAX_DROPLET_FRACTION = 0.2
# Critical droplets measured after quenches at q = 50 and 100 are 1.26 to 1.46 times classical.
_MEASURED_OVER_CLASSICAL = 1.3


def with_rates(points: pd.DataFrame) -> pd.DataFrame:
    """Add `rate`, `rate_error` and `note`, and complete `growth_share`.

    The rate is the decay rate at late times per free site, so it excludes the growth time.
    """
    decay_time = measures(points, Quantity.DECAY_TIME)
    has_rate = is_rate(points) | (decay_time & (points["ratio"] >= MIN_RATIO))
    has_rate &= ~points["regime"].isin([NOT_METASTABLE, STRONG_FIELD])
    has_rate &= ~points["warning"].str.contains("no barrier").astype(bool)
    wait = points["wait"].where(has_rate)
    rate = 1 / (wait * points["free_sites"].astype(float))
    growth_share = (1 - wait / points["mean"]).clip(lower=0)
    growth_share = growth_share.where(decay_time, points["growth_share"])
    # The mean and the wait share three quarters of their runs, which halves the error.
    growth_error = (points["wait_error"] / points["mean"] / 2).where(decay_time, 0)
    large = [_droplet_too_large(point) for point in points[decay_time].to_dict("records")]
    flags = {
        LARGE_DROPLET: points.index.isin(points.index[decay_time][np.array(large, bool)]),
        SLOW_GROWTH: growth_share >= np.maximum(_NOTICEABLE_GROWTH, 3 * growth_error),
        _NOT_EXPONENTIAL: rate.notna() & (points["exponential_p"] < _SIGNIFICANT_P),
    }
    notes = [
        "; ".join(text for text, raised in zip(flags, row, strict=True) if raised)
        for row in zip(*flags.values(), strict=True)
    ]
    return points.assign(
        growth_share=growth_share,
        rate=rate,
        rate_error=rate * points["wait_error"] / wait,
        note=pd.Series(notes, dtype=object),
    )


def has_note(points: pd.DataFrame, note: str) -> pd.Series:
    """Mark the points that have one of this module's notes."""
    return points["note"].str.contains(note, regex=False).astype(bool)


def _droplet_too_large(point: Row) -> bool:
    """Tell whether theory expects the lattice to distort the critical droplet.

    The mean time is then still that of this lattice, but L²τ is not that of a large one.
    """
    q, temperature, field = point["q"], point["temperature"], point["field"]
    if inhomogeneity(point) or temperature >= 1:
        return False
    if point["start"] == "ordered" and field != 0 and theory.has_wulff(temperature, q):
        area = critical_area(q, temperature, field)
        converted = converted_fraction(q, theory.magnetization(temperature, q), point["threshold"])
    elif point["start"] == "disordered" and field == 0 and q > first_order.LAST_CONTINUOUS_Q:
        force = first_order.driving_force(q, temperature)
        area = _MEASURED_OVER_CLASSICAL * first_order.classical_amplitude(q) / force**2
        disordered, ordered = first_order.like_shares(q)
        level = first_order.like_share_at_threshold(q, point["threshold"])
        converted = (level - disordered) / (ordered - disordered)
    else:
        return False
    return bool(area > min(_MAX_DROPLET_FRACTION, converted / 2) * point["free_sites"])


@lru_cache(maxsize=1024)
def _unit_width(q: int, temperature: float) -> float:
    return math.sqrt(theory.wulff_area(temperature, q)) / theory.magnetization(temperature, q)


def critical_area(q: int, temperature: float, field: float) -> float:
    """Return the area S/(Mh)² of the critical Wulff droplet, in sites."""
    width = _unit_width(q, temperature) / field
    return width * width  # A product overflows to infinity, where ** raises.


def converted_fraction(q: int, magnetization: float, threshold: float) -> float:
    """Return the fraction of the lattice that droplets cover when it reaches the threshold."""
    # Inside a droplet, the initial state has the share of any minority state.
    return (magnetization + (1 - magnetization) / q - threshold) / magnetization
