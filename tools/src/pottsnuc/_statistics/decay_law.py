"""The mean time on a lattice of any size, from the rate and the growth of single droplets.

The manual's page on droplet theory derives it. A droplet's width is the square root of its area.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import integrate, optimize

from pottsnuc._types import Array

_STEPS = 400


@dataclass(frozen=True)
class DecayLaw:
    """Droplets appear at random, grow as discs, and must cover a share of the lattice."""

    rate: float  # per site and sweep
    coefficient: float  # G
    critical_width: float
    barrier: float  # in kT
    covered: float = 0.5

    def time(self, size: float) -> float:
        """Return ⟨t⟩: the time until the first droplet appears, plus the time from then on."""
        # A decay is detected at the end of its sweep, on average half a sweep late.
        return self.wait(size) + float(self.age(self.last_width(size))) + 0.5

    def wait(self, size: float) -> float:
        """Return the mean time until the first droplet appears."""
        return 1 / self.rate / size / size

    def age(self, width: Array | float) -> Array:
        """Return the time in which a droplet crosses the barrier and grows to this width.

        Curvature slows it by 1 − critical width/width. Near the top of the barrier the drift
        vanishes and the droplet diffuses, which gives the last two terms.
        """
        excess = np.maximum(np.asarray(width) / self.critical_width - 1, 1e-9)
        lag = np.log(excess) - 1 + math.log(2 * self.barrier) + np.euler_gamma
        unit = self.critical_width / math.sqrt(self.coefficient)
        return np.asarray(unit * np.maximum(excess + lag, 0))

    def last_width(self, size: float) -> float:
        """Return the width of the first droplet when it and the later ones have covered enough."""

        def residual(log_width: float) -> float:
            width = math.exp(log_width)
            widths = np.linspace(0, width, _STEPS)
            ages = self.age(widths)
            # Avrami's extended area: that of all later droplets, as if they never overlapped.
            extended = self.rate * integrate.trapezoid(2 * widths * (ages[-1] - ages), widths)
            return float(1 - _uncovered_fraction(width / size) * math.exp(-extended) - self.covered)

        # Without curvature, the extended area would be 100 at this width.
        upper_bound = (300 * math.sqrt(self.coefficient) / self.rate) ** (1 / 3)
        widest = min(2 * size, upper_bound + 10 * self.critical_width)
        return math.exp(optimize.brentq(residual, -10, math.log(widest), xtol=1e-9))


def _uncovered_fraction(width: float) -> float:
    """Return the fraction of a unit torus outside a disc, which may overlap itself."""
    radius = width / math.sqrt(math.pi)
    if radius >= math.sqrt(0.5):
        return 0.0
    if radius <= 0.5:
        return 1 - width**2
    cap = radius**2 * math.acos(0.5 / radius) - 0.5 * math.sqrt(radius**2 - 0.25)
    return 1 - width**2 + 4 * cap
