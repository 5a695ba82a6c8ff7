"""Exact values at the first-order transition of q > 4, and classical nucleation theory from them.

Free energies are in units of kT, and temperatures are T/Tc.
"""

import numpy as np

LAST_CONTINUOUS_Q = 4

_TERMS = np.arange(200)  # The series converge to double precision well before this, even at q = 5.


def latent_bonds(q: int) -> float:
    """Return the jump in like bonds per site at Tc (Baxter 1973): the latent heat in units of J."""
    theta = np.arccosh(np.sqrt(q) / 2)
    product = np.prod(np.tanh((_TERMS + 1) * theta) ** 2)
    return float(2 * (1 + q**-0.5) * np.tanh(theta / 2) * product)


def like_shares(q: int) -> tuple[float, float]:
    """Return the share of like bonds in the disordered and in the ordered phase at Tc."""
    middle, half_jump = (1 + q**-0.5) / 2, latent_bonds(q) / 4
    return middle - half_jump, middle + half_jump


def like_share_at_threshold(q: int, threshold: float) -> float:
    """Return the share of like bonds at which a quench counts as decayed."""
    return float(1 - threshold * (1 - q**-0.5))


def tension(q: int) -> float:
    """Return the order-disorder interface tension at Tc (Borgs and Janke 1992)."""
    v = np.log((np.sqrt(np.sqrt(q) + 2) + np.sqrt(np.sqrt(q) - 2)) / 2)
    decay = np.exp(-(_TERMS + 0.5) * np.pi**2 / (2 * v))
    return float(4 * np.sum(np.arctanh(np.sqrt(2) * decay / (1 + decay**2))))


def driving_force(q: int, temperature: float) -> float:
    """Return Δf, the free energy that a site gains by ordering, to first order in K - Kc."""
    return float(latent_bonds(q) * np.log(1 + np.sqrt(q)) * (1 / temperature - 1))


def classical_amplitude(q: int) -> float:
    """Return A of a round droplet. Its barrier is A/Δf, and its critical area A/Δf²."""
    return float(np.pi * tension(q) ** 2)
