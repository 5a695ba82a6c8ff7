"""The interface tension and the magnetization of the Potts model, from a transfer matrix.

The lattice is wound into an endless helix, on which site n touches n - short and n - width. In
the random-cluster form, a state says which of the last `width` sites are joined, so one matrix
serves every q. docs/theory.md has the method and its accuracy.
"""

import math
from collections.abc import Iterator
from functools import cache

import numpy as np
from scipy import sparse

from pottsnuc._types import Array

WIDTH = 7

# A state gives each site, oldest first, its cluster's number. The followed cluster has 0.
_State = tuple[int, ...]
_TOLERANCE = 1e-13
_MOST_STEPS = 20_000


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
    free, followed = (
        _leading(_matrix(q, dual, short, width, follow=follow))[0] for follow in (False, True)
    )
    decay = math.log(free / followed)
    return short * decay, width * decay


@cache
def endless_share(q: int, bond: float, width: int = WIDTH) -> float:
    """Return the share of the sites in the endless cluster, which is the magnetization."""
    short, weight = width - 1, math.expm1(bond)
    free, followed = (_matrix(q, weight, short, width, follow=follow) for follow in (False, True))
    past, future, endless_future = (_leading(one)[1] for one in (free, free.T, followed.T))
    number = _moves(short, width, follow=True)[0]
    newest_followed = [
        number[_renumbered([0 if cluster == state[-1] else cluster for cluster in state])]
        for state in _moves(short, width, follow=False)[0]
    ]
    # The first state is one cluster all around the helix, which is as good as sure to go on.
    endless = endless_future[newest_followed] * future[0] / endless_future[0]
    return float(past @ endless / (past @ future))


def _matrix(q: int, weight: float, short: int, width: int, *, follow: bool) -> sparse.csr_matrix:
    """Each bond counts `weight`, and each cluster q once it is complete."""
    after, before, bonds, completed = _moves(short, width, follow=follow)[1].T
    return sparse.csr_matrix((weight**bonds * float(q) ** completed, (after, before)))


@cache
def _moves(short: int, width: int, *, follow: bool) -> tuple[dict[_State, int], Array]:
    """Number the states, and list the steps between them."""
    states = [(0 if follow else 1,) * width]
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
    """Power iteration, which unlike ARPACK keeps the digits of a cold lattice's tiny weights."""
    vector = np.ones(matrix.shape[0]) / matrix.shape[0]
    for _ in range(_MOST_STEPS):
        image = matrix @ vector
        value = image.sum()
        if np.abs(image / value - vector).sum() < _TOLERANCE:
            return float(value), vector
        # Other eigenvalues are nearly as large, but complex: averaging damps them.
        vector = (vector + image / value) / 2
    raise ArithmeticError("the transfer matrix did not converge")
