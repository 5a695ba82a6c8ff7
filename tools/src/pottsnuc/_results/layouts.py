"""The initial lattice of a point, with its pinned sites and vacancies."""

from dataclasses import dataclass

import numpy as np

from pottsnuc._geometry import sides_of
from pottsnuc._reading.campaign import Campaign
from pottsnuc._settings import initial_state
from pottsnuc._types import Array, Row


@dataclass(frozen=True)
class Layout:
    """The sites of a point at sweep 0."""

    geometry: str
    states: Array  # from 1, with 0 for a vacancy
    pinned: Array
    metastable_state: int

    @property
    def free(self) -> Array:
        """Mark the sites that are updated."""
        return np.asarray((self.states > 0) & ~self.pinned)


def layout_of(campaign: Campaign, point: Row) -> Layout:
    """Return the layout of a point that has an ordered start, without any drawn vacancies."""
    shape, metastable = sides_of(point["shape"]), initial_state(point["field"])
    states, pinned = np.full(shape, metastable, np.uint8), np.zeros(shape, bool)
    if point["lattice"]:
        states = campaign.stored_lattice(point["lattice"])
    if point["pinned"]:
        pinned = (campaign.stored_lattice(point["pinned"]) != 0) & (states > 0)
    return Layout(point["geometry"], states, pinned, metastable)
