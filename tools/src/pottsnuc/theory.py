"""Exact results and classical nucleation theory. Functions take q, and then T/Tc.

An amplitude is the A of t ~ exp(A/|h|). The Wulff results are exact at q = 2. At q > 2 they come
from a transfer matrix, up to 0.8 Tc; the manual's page on droplet theory gives their accuracy.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import integrate

from pottsnuc import _wulff
from pottsnuc._types import Array

__all__ = [
    "circle_amplitude",
    "coupling",
    "critical_temperature",
    "has_wulff",
    "magnetization",
    "square_amplitude",
    "wulff_amplitude",
    "wulff_area",
    "wulff_shape",
]

_MAX_POTTS_TEMPERATURE = 0.8


def critical_temperature(q: int) -> float:
    """Return kTc/J, where a pair of equal neighbours has the energy -2J."""
    _check_states(q)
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


def has_wulff(q: int = 2, temperature: float = 0.5) -> bool:
    """Tell whether the magnetization and the Wulff results are known here."""
    _check_states(q)
    return bool(0 < temperature < 1 and (q == 2 or temperature <= _MAX_POTTS_TEMPERATURE))


def magnetization(q: int = 2, temperature: float = 0.5) -> float:
    """Return M, the share of the majority state minus that of any other. It is 0 from Tc on."""
    _check_states(q)
    if temperature >= 1:
        return 0.0
    bond = _bond(q, temperature)
    if _is_ising(q, bond):
        return float((-math.expm1(-4 * _log_sinh(bond))) ** 0.125)
    return _wulff.magnetization(q, bond)


def wulff_shape(q: int = 2, temperature: float = 0.5, points: int = 400) -> tuple[Array, Array]:
    """Return x and y along the closed Wulff curve: the critical droplet's outline times M|h|."""
    curve = _curve(q, temperature)
    along = np.linspace(0, curve.diagonal(), max(points // 8, 2))
    across = np.array([curve.height(x) for x in along])
    quadrant = np.concatenate([across + 1j * along, (along + 1j * across)[-2:0:-1]])
    outline = np.concatenate([quadrant * 1j**turn for turn in range(4)] + [quadrant[:1]])
    return outline.real, outline.imag


def wulff_area(q: int = 2, temperature: float = 0.5) -> float:
    """Return the area S inside `wulff_shape`."""
    curve = _curve(q, temperature)
    return 8 * float(integrate.quad(lambda x: curve.height(x) - x, 0, curve.diagonal())[0])


def wulff_amplitude(q: int = 2, temperature: float = 0.5) -> float:
    """Return A = S/M, the amplitude in weak fields."""
    return wulff_area(q, temperature) / magnetization(q, temperature)


class _Curve(NamedTuple):
    """s + t + rounding s t = 1, where s = sinh^2(x/2) / sinh^2(tension/2), and t likewise of y.

    With no rounding this is the Ising model's cosh x + cosh y = sinh 2K + 1/sinh 2K, in a form
    that loses no digits near Tc, and whose logarithm does not overflow near T = 0.
    """

    tension: float
    rounding: float = 0

    def height(self, x: float) -> float:
        s = math.exp(2 * (_log_sinh(x / 2) - _log_sinh(self.tension / 2))) if x > 0 else 0.0
        return self._coordinate((1 - s) / (1 + self.rounding * s))

    def diagonal(self) -> float:
        return self._coordinate(1 / (1 + math.sqrt(1 + self.rounding)))

    def _coordinate(self, s: float) -> float:
        return 2 * _asinh_exp(_log_sinh(self.tension / 2) + math.log(s) / 2)


def _curve(q: int, temperature: float) -> _Curve:
    bond = _bond(q, temperature)
    if _is_ising(q, bond):
        return _Curve(bond + math.log(math.tanh(bond / 2)))  # Onsager's tension along an axis
    return _Curve(*_wulff.tension_and_rounding(q, bond))


def _bond(q: int, temperature: float) -> float:
    """Return 2K, if the droplet is known there."""
    bond = 2 * coupling(q, temperature)
    if temperature >= 1:
        raise ValueError(f"droplets exist only below Tc, not at T/Tc = {temperature}")
    if not has_wulff(q, temperature):
        raise ValueError(
            f"at q > 2 the droplet is known up to T/Tc = {_MAX_POTTS_TEMPERATURE}, "
            f"not at {temperature}"
        )
    return bond


def _check_states(q: int) -> None:
    if not (q >= 2 and float(q).is_integer()):
        raise ValueError(
            f"q must be a whole number from 2 on, not {q}; the temperature comes second"
        )


def _is_ising(q: int, bond: float) -> bool:
    """At low temperature, third states are too rare to change the first eight digits."""
    return (q - 2) * math.exp(-2 * bond) < 1e-8


def _log_sinh(x: float) -> float:
    return x + math.log(-math.expm1(-2 * x) / 2)


def _asinh_exp(x: float) -> float:
    return x + math.log1p(math.sqrt(1 + math.exp(-2 * x))) if x > 0 else math.asinh(math.exp(x))
