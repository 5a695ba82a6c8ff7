"""The models and fit ranges that decide the four questions about the weak-field limit.

With x = 1/|h|, every model has one term in 1/x, the first correction that vanishes with the field.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pottsnuc import theory
from pottsnuc._frames import grouped, matching
from pottsnuc._results.fits import time_ratios, usable
from pottsnuc._results.laws import log_error
from pottsnuc._results.points import independent
from pottsnuc._results.results import Results
from pottsnuc._settings import DYNAMICS, FAMILY, beyond_theory
from pottsnuc._statistics.least_squares import Solution, solve
from pottsnuc._types import Array, Row

RATE_METHODS = ("ffs", "ensemble")
SMALLEST_DROPLET = 20  # sites, by A/h²; points in stronger fields are not fitted

# The smallest deviation from theory that each answer must resolve at three standard errors.
RATIO_RESOLUTION = 0.1
EXPONENT_RESOLUTION = 0.16  # a fit with no term in h gives 2.84
SIGN_RESOLUTION = 0.1  # relative to q - 1
AMPLITUDE_RESOLUTION = 0.05  # relative; the paper's circle is 6% or more from the Wulff value
SQUARENESS_RESOLUTION = 0.12  # the Wulff shape at q = 2 is that far from a circle


@dataclass(frozen=True)
class Limit:
    """One family's value of a quantity as h → 0, and the fit that gave it."""

    family: Row
    value: float
    error: float
    points: pd.DataFrame
    solution: Solution


def slope_ratios(results: Results) -> Iterator[Limit]:
    """Fit ln G = c − n ln x − B x + d/x. Avrami's law then makes R tend to 3A/(A + B)."""
    growth = results.growth
    growth = growth[growth["coefficient_error"] > 0]
    for family, _ in _series(results):
        points = _weak(matching(growth, {key: family[key] for key in DYNAMICS}), family)
        points = points.sort_values("size").drop_duplicates("inverse_field", keep="last")
        x, value = (points[key].to_numpy(float) for key in ("inverse_field", "coefficient"))
        error = points["coefficient_error"].to_numpy(float) / value
        if solution := _fit([-x, -np.log(x), 1 / x, x**0], np.log(value), error):
            total = amplitude_of(family) + solution.values[0]
            ratio = 3 * amplitude_of(family) / total
            yield Limit(family, ratio, ratio * solution.errors[0] / total, points, solution)


def exponents(results: Results) -> Iterator[Limit]:
    """Fit ln L²τ − A x = ln B + (b+c) ln x + d/x, with the A of theory."""
    for family, points in _series(results):
        x, y, error = log_waits(points)
        if solution := _fit([np.log(x), 1 / x, x**0], y - amplitude_of(family) * x, error):
            yield Limit(family, solution.values[0], solution.errors[0], points, solution)


def sign_ratios(results: Results) -> Iterator[Limit]:
    """Fit ln(t1/t2) = ln r + d/x, to points that differ in the sign of the field alone."""
    series = _series(results)
    for family, positive in series:
        for other, negative in series:
            if family["q"] == 2 or family["sign"] < 0 or other != {**family, "sign": -1}:
                continue
            pairs = time_ratios(positive, negative, ["size", "inverse_field"], "rate")
            x, y, error = (pairs[key].to_numpy(float) for key in ("inverse_field", "log", "error"))
            if solution := _fit([x**0, 1 / x], y, error):
                ratio = np.exp(solution.values[0])
                yield Limit(family, ratio, ratio * solution.errors[0], pairs, solution)


def amplitudes(results: Results) -> Iterator[Limit]:
    """Fit ln L²τ − 3 ln x = ln B + A x + d/x."""
    for family, points in _series(results):
        x, y, error = log_waits(points)
        if solution := _fit([x, 1 / x, x**0], y - 3 * np.log(x), error):
            yield Limit(family, solution.values[0], solution.errors[0], points, solution)


def largest_droplets(results: Results) -> pd.DataFrame:
    """Return the point of each family whose droplets are the largest."""
    droplets = results.droplets
    valid = droplets[droplets["squareness_error"] > 0]
    known = valid[valid["wulff_area"] >= SMALLEST_DROPLET]
    return known.sort_values("wulff_area").drop_duplicates(FAMILY, keep="last").sort_values(FAMILY)


def third_state_factor(family: Row) -> float:
    """Estimate the factor by which third states in the droplet's rim raise t1/t2 above q − 1.

    They lower A from the Ising value at the same coupling, by |h| times their number. A negative
    field favours each of their sites and a positive one does not, which changes the barrier by as
    much again if every patch is one site.
    """
    bonds = [theory.coupling(q, family["temperature"]) for q in (2, family["q"])]
    ising = theory.wulff_amplitude(2, family["temperature"] * bonds[0] / bonds[1])
    return float(np.exp(ising - amplitude_of(family)))


def amplitude_of(family: Row) -> float:
    """Return the Wulff amplitude."""
    return theory.wulff_amplitude(family["q"], family["temperature"])


def log_waits(points: pd.DataFrame) -> tuple[Array, Array, Array]:
    """Return x, ln L²τ and its error."""
    x, rate = (points[key].to_numpy(float) for key in ("inverse_field", "rate"))
    return x, -np.log(rate), log_error(points, "rate")


def _series(results: Results) -> list[tuple[Row, pd.DataFrame]]:
    points = usable(results.points, "rate")
    points = points[points["method"].isin(RATE_METHODS) & (points["rate_error"] > 0)]
    return [
        (family, independent(_weak(rows, family), "rate"))
        for family, rows in grouped(points, FAMILY)
        if not beyond_theory(family) and theory.has_wulff(family["q"], family["temperature"])
    ]


def _weak(points: pd.DataFrame, family: Row) -> pd.DataFrame:
    return points[amplitude_of(family) * points["inverse_field"] ** 2 >= SMALLEST_DROPLET]


def _fit(terms: list[Array], y: Array, error: Array) -> Solution | None:
    """A fit needs one field more than it has terms, so that it can fail."""
    fields = len(np.unique(np.column_stack(terms), axis=0)) if len(y) else 0
    return solve(terms, y, error) if fields > len(terms) else None
