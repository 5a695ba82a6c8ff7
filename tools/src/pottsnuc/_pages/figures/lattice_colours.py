"""The colours in which snapshots and movies show the states of a lattice."""

from typing import Any

import numpy as np
from matplotlib.colors import to_rgb
from matplotlib.patches import Patch

from pottsnuc._pages.figures import style
from pottsnuc._types import Array

# Blue and green look alike as large areas, so they are far apart in this order.
_STATE_COLOURS = [style.colour(index) for index in (0, 4, 3, 1, 2, 5)]


def state_colours(
    counts: Array, initial: int | None, shade_rare: bool = False
) -> tuple[Array, list[Patch]]:
    """Return the RGB colour of each value of a lattice, and the key.

    `counts` has the number of sites with each value, starting with the vacancies. The initial
    state is white. If the colours run out, the rarest states share one grey, or with `shade_rare`
    have different shades of it.
    """
    common = [state for state in np.argsort(-counts, kind="stable") if counts[state]]
    others = [state for state in common if state not in (0, initial)]
    named, rare = sorted(others[: len(_STATE_COLOURS)]), others[len(_STATE_COLOURS) :]
    colours = np.zeros((max(len(counts), (initial or 0) + 1), 3))
    key = []
    if initial:
        colours[initial] = 1
        key.append(key_entry(f"state {initial} (initial)", "white"))
    for state, colour in zip(named, _STATE_COLOURS, strict=False):
        colours[state] = to_rgb(colour)
        key.append(key_entry(f"state {state}", colour))
    if rare:
        colours[rare] = np.linspace(0.8, 0.4, len(rare))[:, None] if shade_rare else 0.7
        key.append(key_entry("other states", "0.7"))
    if counts[0]:
        key.append(key_entry("vacancy", "black"))
    return colours, key


def key_entry(label: str, colour: Any) -> Patch:
    """Return one entry of a colour key."""
    return Patch(facecolor=colour, edgecolor="black", linewidth=0.4, label=label)
