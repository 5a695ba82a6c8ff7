"""The field at which a lattice switches in a ramp, from its decay in constant fields."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import integrate, interpolate

from pottsnuc._types import Array

_STEPS = 4000
# The largest share of the runs that may nucleate beyond either end of the measured fields.
_MOST_OUTSIDE = 0.02
# The power law gives the shift by growth to about this share of it.
_GROWTH_ERROR = 0.1


@dataclass(frozen=True)
class RampLaw:
    """A droplet appears at the rate 1/τ of the present field, and then grows as the field rises."""

    fields: Array  # |h|, rising
    log_waits: Array  # ln τ in these fields
    errors: Array  # of ln τ
    dimensions: int
    # In a constant field, growth takes the time growth_time × |h|^growth_power.
    growth_time: float = 0
    growth_power: float = 0
    is_smooth: bool = False  # whether ln τ is interpolated by cubics, and not by straight lines

    def limitation(self, speed: float, amplitude: float) -> str:
        """Return why the fields do not cover a ramp of this |h| per sweep, or ""."""
        if self._earlier_droplets(speed) > _MOST_OUTSIDE or amplitude < self.fields[0]:
            return f"needs rates in fields weaker than |h| = {self.fields[0]:.4g}"
        if amplitude > self.fields[-1] and self._survival(speed, amplitude)[1][-1] > _MOST_OUTSIDE:
            return f"needs rates in fields stronger than |h| = {self.fields[-1]:.4g}"
        return ""

    def moments(self, speed: float, amplitude: float) -> Array:
        """Return the mean and the standard deviation of the switching field."""
        fields, survival = self._survival(speed, amplitude)
        shares = -np.diff(survival, append=0)
        born = np.append((fields[1:] + fields[:-1]) / 2, fields[-1])
        switched = np.minimum(self._grown(born, speed), amplitude)
        mean = shares @ switched
        return np.array([mean, math.sqrt(shares @ (switched - mean) ** 2)])

    def moment_errors(self, speed: float, amplitude: float) -> Array:
        """Return the errors of `moments`, from the rates, their interpolation and the growth."""
        laws = [replace(self, log_waits=self.log_waits + change) for change in np.diag(self.errors)]
        laws.append(replace(self, is_smooth=True))
        moments = self.moments(speed, amplitude)
        changes = np.array([law.moments(speed, amplitude) for law in laws]) - moments
        shift = moments[0] - replace(self, growth_time=0).moments(speed, amplitude)[0]
        return np.asarray(np.hypot(np.linalg.norm(changes, axis=0), _GROWTH_ERROR * shift))

    def _earlier_droplets(self, speed: float) -> float:
        """Bound those of weaker fields, where ln τ is taken to rise at least half as steeply."""
        rise = self.log_waits[0] - self.log_waits[1] - 2 * math.hypot(*self.errors[:2])
        slope = max(rise, 0) / (self.fields[1] - self.fields[0]) / 2
        width = self.fields[0] / max(slope * self.fields[0], 1)
        return float(width / speed * math.exp(-self.log_waits[0]))

    def _survival(self, speed: float, amplitude: float) -> tuple[Array, Array]:
        fields = np.linspace(self.fields[0], min(self.fields[-1], amplitude), _STEPS)
        power = 1 - self.dimensions  # ln τ is nearly linear in this power of the field.
        x, known = -(fields**power), -(self.fields**power)
        log_waits = np.interp(x, known, self.log_waits)
        if self.is_smooth:
            log_waits = interpolate.PchipInterpolator(known, self.log_waits)(x)
        droplets = integrate.cumulative_trapezoid(np.exp(-log_waits), fields / speed, initial=0)
        return fields, np.exp(-droplets)

    def _grown(self, born: Array, speed: float) -> Array:
        """Growth is complete when the sum of 1/(growth time) over the sweeps reaches 1."""
        power = 1 - self.growth_power
        return np.asarray((born**power + power * speed * self.growth_time) ** (1 / power))
