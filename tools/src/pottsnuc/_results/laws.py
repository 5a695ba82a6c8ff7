"""The laws of nucleation theory, as linear fits of ln t."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pottsnuc import theory
from pottsnuc._results.regimes import COALESCENCE, NUCLEATION
from pottsnuc._settings import beyond_theory, dimensions, inhomogeneity
from pottsnuc._statistics.least_squares import Solution, solve
from pottsnuc._types import Array, Row


@dataclass(frozen=True)
class Law:
    """ln Nt = ln B + (b+c) ln(1/|h|) + A/|h|^(d−1) on N sites. None marks what is fitted."""

    amplitude: float | None = None
    exponent: float | None = None
    time: str = "rate"  # The column of t. For "rate", t is τ = 1/(rate × free sites).
    regime: str = NUCLEATION  # In coalescence t does not depend on N, which is then left out.
    dimensions: int = 2

    @property
    def free(self) -> list[str]:
        """The names of the fitted coefficients."""
        slope = "slope" if self.exponent == 0 else "A"
        fixed = {slope: self.amplitude, "b+c": self.exponent, "ln B": None}
        return [name for name, value in fixed.items() if value is None]

    def solve(self, points: pd.DataFrame) -> Solution:
        """Fit the free coefficients to the points."""
        y = log_time(points, self.time) + self._log_sites(points["sites"].to_numpy(float))
        terms = []
        for fixed, term in self._terms(points["inverse_field"].to_numpy()):
            if fixed is None:
                terms.append(term)
            else:
                y = y - fixed * term
        return solve(terms, y, log_error(points, self.time))

    def log_time(self, values: Array, x: Array, sites: float = 1) -> Array:
        """Return ln t at the inverse fields x, given the values of the free coefficients."""
        fitted = iter(values)
        terms = [(next(fitted) if one is None else one) * term for one, term in self._terms(x)]
        return np.asarray(sum(terms) - self._log_sites(sites))

    def _terms(self, x: Array) -> list[tuple[float | None, Array]]:
        barrier = x ** (self.dimensions - 1)
        return [(self.amplitude, barrier), (self.exponent, np.log(x)), (None, x**0)]

    def _log_sites(self, sites: Array | float) -> Array:
        return np.asarray((self.regime != COALESCENCE) * np.log(sites))


def laws_of(family: Row) -> dict[str, Law]:
    """Return the laws that are fitted to a family, by name."""
    full = Law(dimensions=dimensions(family))
    line = replace(full, exponent=0, time="mean")
    laws = {"line": line, "full": full}
    # The exponent 3 comes from the capillary waves of a droplet's edge, on any plane lattice.
    if full.dimensions == 2 and not inhomogeneity(family):
        laws["fixed-exponent"] = Law(exponent=3)
    q, temperature = family["q"], family["temperature"]
    if not beyond_theory(family) and theory.has_wulff(q, temperature):
        laws["wulff"] = Law(amplitude=theory.wulff_amplitude(q, temperature))
    return {**laws, "coalescence": replace(line, regime=COALESCENCE)}


def log_time(points: pd.DataFrame, time: str) -> Array:
    """Return the logarithm of a column of times. For "rate", that is ln τ."""
    values = np.log(points[time].to_numpy(float))
    return np.asarray(
        -values - np.log(points["free_sites"].to_numpy(float)) if time == "rate" else values
    )


def log_error(points: pd.DataFrame, time: str) -> Array:
    """Return the errors of `log_time` that weight the points in a fit."""
    count = points["decays"].to_numpy()
    if time == "dispersion":
        # This is the error under an exponential law. A sample's own error would bias the fit,
        # because it is small whenever the sample's D[t] is small.
        return np.asarray(np.sqrt(2 / count))
    value = points[time].to_numpy()
    error = points["stderr" if time == "mean" else "rate_error"].to_numpy() / value
    # Estimated weights make a fit scatter more than exact weights would.
    error = error * np.sqrt(1 + 4 / np.maximum(count - 1, 1))
    if time == "mean":
        # If all runs end in the same sweep, the rounding to whole sweeps dominates the error.
        error = np.hypot(error, (points["dispersion"].to_numpy() < 0.5) / np.sqrt(12) / value)
    return np.asarray(error)
