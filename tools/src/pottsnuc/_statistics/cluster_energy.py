"""The free energy of clusters from the replicas' tallies, by the same formulas as in the program.

A tally array has the axes (replica, n, quantity), with n from 0 and the quantities of `TALLIES`.
A curve is indexed by n, and starts with ΔG(0) = 0. docs/methods/free-energy.md explains both.
"""

import math
from typing import NamedTuple

import numpy as np

from pottsnuc._types import Array

TALLIES = ["time", "growth", "shrinkage"]


class Curve(NamedTuple):
    """ΔG(n) of several replicas."""

    energies: Array
    errors: Array
    # Half the range of the sizes whose ΔG is within one standard error of the peak's.
    peak_size_error: float


def free_energies(total: Array) -> Array:
    """Return the curve of tallies that are summed over replicas, up to the first unsampled size."""
    time, growth, shrinkage = total.T
    sampled = (growth[:-1] > 0) & (shrinkage[1:] > 0)
    last = int(np.cumprod(sampled).sum())
    steps = np.log(shrinkage[1 : last + 1] / time[1 : last + 1] / (growth[:last] / time[:last]))
    return np.concatenate([[0.0], np.cumsum(steps)])


def pooled_curve(tallies: Array) -> Curve:
    """Return ΔG(n) with standard errors, which come from the scatter of the replicas."""
    count = len(tallies)
    total = tallies.sum(axis=0)
    energies = free_energies(total)
    if count < 2:
        return Curve(energies, np.full_like(energies, np.nan), math.nan)
    shares = tallies / np.where(total > 0, total, 1)
    time, growth, shrinkage = shares[:, : len(energies)].T
    # How much each replica raises ΔG(n), to first order.
    influence = np.zeros_like(time)
    influence[1:] = np.cumsum((shrinkage - time)[1:] - (growth - time)[:-1], axis=0)
    influence *= math.sqrt(count / (count - 1))
    peak = peak_size(energies)
    level = energies[peak] - energies <= np.linalg.norm(influence - influence[peak], axis=1)
    return Curve(
        energies, np.linalg.norm(influence, axis=1), int(np.ptp(np.flatnonzero(level))) / 2
    )


def peak_size(energies: Array) -> int:
    """Return the size from 1 up at which the curve is highest, or 0 if it has no such size."""
    return 1 + int(np.argmax(energies[1:])) if len(energies) > 1 else 0


def passes_peak(energies: Array) -> bool:
    """Tell whether the peak lies more than one row of the cluster before the end of the curve."""
    peak = peak_size(energies)
    return peak > 0 and peak + math.ceil(math.sqrt(len(energies))) < len(energies)


def supercritical_share(energies: Array) -> float:
    """Return the share of the free sites that are in clusters of the peak's size or more."""
    sizes = np.arange(peak_size(energies), len(energies))
    return float(sizes @ np.exp(-np.maximum(energies[sizes], -700)))


def zeldovich_factor(energies: Array) -> float:
    """Return √(−ΔG″/2π) at the peak, or NaN if the curve does not bend down there.

    Second differences would mostly show the completion of rows, so the curvature is that of
    a + b√n + cn, fitted from half the peak's size to one and a half times that size. A small
    cluster gets a wider range, which covers several rows.
    """
    peak = peak_size(energies)
    reach = max(peak // 2, 6)
    sizes = np.arange(max(peak - reach, 1), min(peak + reach + 1, len(energies)))
    if len(sizes) < 3:
        return math.nan
    surface = np.polyfit(np.sqrt(sizes), energies[sizes], 2)[1]
    return math.sqrt(surface / (8 * math.pi * peak**1.5)) if surface > 0 else math.nan
