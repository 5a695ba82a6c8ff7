"""The lattices: which cells of an array are neighbours, and where they lie in space."""

import math
from dataclasses import dataclass
from itertools import product

import numpy as np

from pottsnuc._types import Array


@dataclass(frozen=True)
class Geometry:
    """One type of lattice. Sites are given by their indices, along the last axis of an array."""

    steps: tuple[tuple[int, ...], ...]  # Each bond once, as a step in the indices.
    # The place of a site is its indices times this matrix, in units of a bond.
    axes: tuple[tuple[float, ...], ...]
    # Where this is not 0, only sites with an even sum of indices have the first step. They lie
    # further along the first axis by this distance, and the others less far.
    buckling: float = 0

    @property
    def dimensions(self) -> int:
        """The number of axes."""
        return len(self.axes)

    @property
    def neighbours(self) -> int:
        """The number of neighbours of a site."""
        return 2 * len(self.steps) - bool(self.buckling)

    def has_step(self, step: tuple[int, ...], sites: Array) -> Array:
        """Mark the sites from which a bond leads along this one of `steps`."""
        every = not self.buckling or step != self.steps[0]
        return np.asarray(every | (sites.sum(axis=-1) % 2 == 0))

    def places(self, sites: Array) -> Array:
        """Return the coordinates of sites, in the order of the array's axes."""
        found = sites @ np.array(self.axes, float)
        found[..., 0] += self.buckling * (1 - 2 * (sites.sum(axis=-1) % 2))
        return np.asarray(found)

    def nearest_sites(self, places: Array) -> Array:
        """Return the site whose cell holds each place."""
        fractions = places @ np.linalg.inv(self.axes)
        if np.array_equal(self.axes, np.eye(self.dimensions)):
            return np.asarray(np.rint(fractions), int)
        corners = np.array(list(product((0, 1), repeat=self.dimensions)))
        candidates = np.floor(fractions).astype(int)[..., None, :] + corners
        distances = ((self.places(candidates) - places[..., None, :]) ** 2).sum(axis=-1)
        return np.asarray(candidates[..., 0, :] + corners[distances.argmin(axis=-1)])


_HEIGHT = math.sqrt(3) / 2
GEOMETRIES = {
    "square": Geometry(((1, 0), (0, 1)), ((1, 0), (0, 1))),
    "triangular": Geometry(((1, 0), (0, 1), (1, 1)), ((_HEIGHT, -0.5), (0, 1))),
    "honeycomb": Geometry(((1, 0), (0, 1)), ((1.5, 0), (0, _HEIGHT)), buckling=0.25),
    "cubic": Geometry(((1, 0, 0), (0, 1, 0), (0, 0, 1)), ((1, 0, 0), (0, 1, 0), (0, 0, 1))),
}


def sides_of(shape: str) -> tuple[int, ...]:
    """Return the NumPy shape that a text such as "6x20x20" stands for."""
    return tuple(map(int, shape.split("x")))
