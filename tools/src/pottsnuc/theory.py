"""Exact results and classical nucleation theory. Every `temperature` is T/Tc.

An amplitude is the A of t ~ exp(A/|h|). The Wulff results are those of the Ising model, q = 2.
"""

import math

import numpy as np
from scipy import integrate

from pottsnuc._types import Array

__all__ = [
    "circle_amplitude",
    "coupling",
    "critical_temperature",
    "magnetization",
    "square_amplitude",
    "wulff_amplitude",
    "wulff_area",
    "wulff_shape",
]


def critical_temperature(q: int) -> float:
    """Return kTc/J, where a pair of equal neighbours has the energy -2J."""
    return 2 / math.log1p(math.sqrt(q))


def coupling(q: int, temperature: float = 0.5) -> float:
    """Return K = J/kT."""
    if not temperature > 0:
        raise ValueError(f"the temperature T/Tc must be positive, not {temperature}")
    return 1 / (critical_temperature(q) * temperature)


def square_amplitude(q: int, temperature: float = 0.5) -> float:
    """Return 16 K^2: a square droplet with the surface tension of T = 0."""
    return 16 * coupling(q, temperature) ** 2


def circle_amplitude(q: int, temperature: float = 0.5) -> float:
    """Return 4 pi K^2: a round droplet with the surface tension of T = 0."""
    return 4 * math.pi * coupling(q, temperature) ** 2


def magnetization(temperature: float = 0.5) -> float:
    """Return the spontaneous magnetization M of the Ising model, which is 0 from Tc on."""
    if temperature >= 1:
        return 0.0
    return float((-math.expm1(-4 * _log_sinh(2 * coupling(2, temperature)))) ** 0.125)


def wulff_shape(temperature: float = 0.5, points: int = 400) -> tuple[Array, Array]:
    """Return x and y along the closed curve cosh x + cosh y = sinh 2K + 1/sinh 2K."""
    tension = _surface_tension(temperature)
    along = np.linspace(0, _diagonal(tension), max(points // 8, 2))
    across = np.array([_boundary(x, tension) for x in along])
    quadrant = np.concatenate([across + 1j * along, (along + 1j * across)[-2:0:-1]])
    curve = np.concatenate([quadrant * 1j**turn for turn in range(4)] + [quadrant[:1]])
    return curve.real, curve.imag


def wulff_area(temperature: float = 0.5) -> float:
    """Return the area S inside `wulff_shape`."""
    tension = _surface_tension(temperature)
    octant = integrate.quad(lambda x: _boundary(x, tension) - x, 0, _diagonal(tension))[0]
    return 8 * float(octant)


def wulff_amplitude(temperature: float = 0.5) -> float:
    """Return A = S/M, the exact weak-field amplitude of the Ising model."""
    return wulff_area(temperature) / magnetization(temperature)


def _surface_tension(temperature: float) -> float:
    """Onsager's tension along an axis, which is where the Wulff curve meets that axis."""
    if temperature >= 1:
        raise ValueError(f"droplets exist only below Tc, not at T/Tc = {temperature}")
    k = coupling(2, temperature)
    return 2 * k + math.log(math.tanh(k))


# With the tension s, the curve is sinh^2(x/2) + sinh^2(y/2) = sinh^2(s/2). That form loses no
# digits near Tc, and its logarithm does not overflow near T = 0.
def _boundary(x: float, tension: float) -> float:
    radius = _log_sinh(tension / 2)
    used = math.exp(2 * (_log_sinh(x / 2) - radius)) if x > 0 else 0.0
    return 2 * _asinh_exp(radius + math.log1p(-used) / 2)


def _diagonal(tension: float) -> float:
    return 2 * _asinh_exp(_log_sinh(tension / 2) - math.log(2) / 2)


def _log_sinh(x: float) -> float:
    return x + math.log(-math.expm1(-2 * x) / 2)


def _asinh_exp(x: float) -> float:
    return x + math.log1p(math.sqrt(1 + math.exp(-2 * x))) if x > 0 else math.asinh(math.exp(x))
