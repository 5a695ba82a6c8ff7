"""The laws of nucleation theory, as linear fits of ln t."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pottsnuc import theory
from pottsnuc._results.regimes import COALESCENCE, NUCLEATION
from pottsnuc._statistics.least_squares import Solution, solve
from pottsnuc._types import Array, Row


@dataclass(frozen=True)
class Law:
    """ln(L^size_power t) = ln B + (b+c) ln(1/|h|) + A/|h|, where None marks what is fitted."""

    amplitude: float | None = None
    exponent: float | None = None
    time: str = "wait"
    regime: str = NUCLEATION
    size_power: int = 2

    @property
    def free(self) -> list[str]:
        """The names of the fitted coefficients."""
        slope = "slope" if self.exponent == 0 else "A"
        held = {slope: self.amplitude, "b+c": self.exponent, "ln B": None}
        return [name for name, value in held.items() if value is None]

    def solve(self, points: pd.DataFrame) -> Solution:
        """Fit the free coefficients to the points."""
        x = points["inverse_field"].to_numpy()
        y = np.log(points[self.time].to_numpy()) + self.size_power * np.log(
            points["size"].to_numpy(float)
        )
        terms = []
        for held, term in ((self.amplitude, x), (self.exponent, np.log(x)), (None, x**0)):
            if held is None:
                terms.append(term)
            else:
                y -= held * term
        return solve(terms, y, log_error(points, self.time))

    def log_time(self, values: Array, x: Array, size: float = 1) -> Array:
        """Return ln t at the inverse fields x, given the values of the free coefficients."""
        fitted = iter(values)
        amplitude, exponent, constant = (
            next(fitted) if held is None else held for held in (self.amplitude, self.exponent, None)
        )
        scaled = constant + exponent * np.log(x) + amplitude * x
        return np.asarray(scaled - self.size_power * np.log(size))


def laws_of(family: Row) -> dict[str, Law]:
    """Return the laws that are fitted to a family, by name."""
    laws = {
        "line": Law(exponent=0, time="mean"),
        "full": Law(),
        "fixed-exponent": Law(exponent=3),
    }
    if theory.has_wulff(family["temperature"], family["q"]):
        laws["wulff"] = Law(amplitude=theory.wulff_amplitude(family["temperature"], family["q"]))
    return {**laws, "coalescence": Law(exponent=0, time="mean", regime=COALESCENCE, size_power=0)}


def log_error(points: pd.DataFrame, time: str) -> Array:
    """Return the errors of ln(time) by which a fit weighs the points."""
    count = points["decays"].to_numpy()
    if time == "dispersion":
        # The exponential law's own error: that of a sample is small whenever its D[t] is.
        return np.asarray(np.sqrt(2 / count))
    variance = points["stderr" if time == "mean" else "wait_error"].to_numpy() ** 2
    # Weights that are themselves estimated make a fit scatter more than they say.
    variance = variance * (1 + 4 / (count - 1))
    # Runs that all end within one sweep cannot tell when in that sweep.
    variance = variance + (points["dispersion"].to_numpy() < 0.5) / 12
    return np.asarray(np.sqrt(variance) / points[time].to_numpy())
