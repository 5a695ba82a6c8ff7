"""The interface tension and the magnetization of the Potts model, from a transfer matrix.

The lattice is wound into an infinite helix, on which site n touches n - short and n - width. In
the random-cluster form, a state says which of the last `width` sites are joined, so one matrix
serves every q. Duality relates the Wulff curve to the decay of correlations there. The matrix gives
the magnetization and two points of the curve, which fix the tension sigma along an axis and rho in

    s + t + rho s t = 1,  s = sinh²(x/2) / sinh²(sigma/2),  t = sinh²(y/2) / sinh²(sigma/2).

The manual's page on droplet theory gives the accuracy.
"""

import math
from collections.abc import Iterator
from functools import cache

import numpy as np
from scipy import sparse

from pottsnuc._types import Array

WIDTH = 7

# A state gives each site, oldest first, its cluster's number. Cluster 0 is the one being tracked.
_State = tuple[int, ...]
_TOLERANCE = 1e-13
_MAX_STEPS = 20_000


@cache
def tension_and_rounding(q: int, bond: float, width: int = WIDTH) -> tuple[float, float]:
    """Fit the curve of `theory` to a point near the axis and one near the diagonal."""
    points = [boundary_point(q, bond, short, width) for short in (1, width - 1)]
    s, t = np.sinh(np.array(points).T / 2) ** 2
    cross = -np.diff(s + t)[0] / np.diff(s * t)[0]
    radius = (s + t + cross * s * t)[0]
    return 2 * math.asinh(math.sqrt(radius)), float(cross * radius)


def boundary_point(q: int, bond: float, short: int, width: int = WIDTH) -> tuple[float, float]:
    """Return the point of the Wulff curve on the ray (short, width), for the bond energy 2K.

    By duality, the curve is made of the rates at which the dual model's correlations can decay
    along x and y. On a helix these are `short` and `width` times the decay from site to site.
    """
    dual = q / math.expm1(bond)
    free, tracked = (
        _leading(_matrix(q, dual, short, width, track=track))[0] for track in (False, True)
    )
    decay = math.log(free / tracked)
    return short * decay, width * decay


@cache
def magnetization(q: int, bond: float, width: int = WIDTH) -> float:
    """Return the share of the sites in the infinite cluster, which equals the magnetization."""
    short, weight = width - 1, math.expm1(bond)
    free, tracked = (_matrix(q, weight, short, width, track=track) for track in (False, True))
    past, future, infinite_future = (_leading(one)[1] for one in (free, free.T, tracked.T))
    number = _moves(short, width, track=True)[0]
    newest_tracked = [
        number[_renumbered([0 if cluster == state[-1] else cluster for cluster in state])]
        for state in _moves(short, width, track=False)[0]
    ]
    # The first state is one cluster all around the helix, which almost surely continues for ever.
    infinite = infinite_future[newest_tracked] * future[0] / infinite_future[0]
    return float(past @ infinite / (past @ future))


def _matrix(q: int, weight: float, short: int, width: int, *, track: bool) -> sparse.csr_matrix:
    """Each bond contributes a factor `weight`, and each completed cluster a factor q."""
    after, before, bonds, completed = _moves(short, width, track=track)[1].T
    return sparse.csr_matrix((weight**bonds * float(q) ** completed, (after, before)))


@cache
def _moves(short: int, width: int, *, track: bool) -> tuple[dict[_State, int], Array]:
    """Number the states, and list the steps between them."""
    states = [(0 if track else 1,) * width]
    number = {states[0]: 0}
    moves = []
    for before, state in enumerate(states):
        for after, bonds, completed in _add_site(state, short):
            if after not in number:
                number[after] = len(states)
                states.append(after)
            moves.append((number[after], before, bonds, completed))
    return number, np.array(moves)


def _add_site(state: _State, short: int) -> Iterator[tuple[_State, int, bool]]:
    """The new site may bond to two others. The oldest leaves, and must not end cluster 0."""
    fresh = len(state) + 1
    for joined in ((), (state[0],), (state[-short],), (state[0], state[-short])):
        name = min(joined, default=fresh)
        leaving, *rest = (name if one in (*joined, fresh) else one for one in (*state, fresh))
        if leaving != 0 or leaving in rest:
            yield _renumbered(rest), len(joined), leaving not in rest


def _renumbered(clusters: list[int]) -> _State:
    names = {0: 0}
    return tuple([names.setdefault(cluster, len(names)) for cluster in clusters])


def _leading(matrix: sparse.spmatrix) -> tuple[float, Array]:
    """Use power iteration, which unlike ARPACK resolves the tiny weights at low temperature."""
    vector = np.ones(matrix.shape[0]) / matrix.shape[0]
    for _ in range(_MAX_STEPS):
        image = matrix @ vector
        value = image.sum()
        if np.abs(image / value - vector).sum() < _TOLERANCE:
            return float(value), vector
        # Other eigenvalues are nearly as large, but complex: averaging damps them.
        vector = (vector + image / value) / 2
    raise ArithmeticError("the transfer matrix did not converge")
