"""The colours of the states. Each state has the same one in every figure and movie."""

from typing import Any

import numpy as np
from matplotlib.colors import hsv_to_rgb, to_rgb
from matplotlib.patches import Patch

from pottsnuc._pages.figures import style
from pottsnuc._types import Array

_PINNED_BRIGHTNESS = 0.55

# A vacancy, and the states from 1. Blue and green look alike as large areas, so they are far apart.
_FIRST = ["black", "0.88", *(style.colour(index) for index in (0, 4, 3, 1, 2, 5))]
_REST = np.arange(len(_FIRST), 256)
_STATES_IN_KEY = 7

# The RGB colour of each value of a lattice. Steps of the golden ratio keep the later hues apart.
COLOURS = np.vstack(
    [
        list(map(to_rgb, _FIRST)),
        hsv_to_rgb(
            np.column_stack([_REST * 0.618034 % 1, 0.9 - _REST % 3 / 5, 0.9 - _REST % 2 / 4])
        ),
    ]
)
# The colours of the values that `with_pinned` gives. Pinned sites are darker.
PALETTE = np.vstack([COLOURS, _PINNED_BRIGHTNESS * COLOURS])


def with_pinned(states: Array, pinned: Array) -> Array:
    """Return each site's row of PALETTE."""
    return np.asarray(states + len(COLOURS) * pinned.astype(np.uint16))


def curve_colour(state: int) -> Any:
    """Return the colour of a state's curve. The grey of state 1 must be darker there."""
    return "0.45" if state == 1 else COLOURS[state]


def colour_key(counts: Array, metastable: int | None) -> list[Patch]:
    """Name the colours of the most common states, given the count of each value from 0."""
    common = [state for state in np.argsort(-counts, kind="stable") if state and counts[state]]
    key = [
        key_entry(f"state {state}{' (metastable)' * bool(state == metastable)}", COLOURS[state])
        for state in sorted(common[:_STATES_IN_KEY])
    ]
    if counts[0]:
        key.append(key_entry("vacancy", COLOURS[0]))
    if others := len(common[_STATES_IN_KEY:]):
        key.append(Patch(visible=False, label=f"and {others} more"))
    return key


def pinned_key(states: Array) -> list[Patch]:
    """Name the colours of the pinned sites that have these states."""
    return [
        key_entry(f"state {state}, pinned", _PINNED_BRIGHTNESS * COLOURS[state])
        for state in np.unique(states)[:_STATES_IN_KEY]
    ]


def key_entry(label: str, colour: Any) -> Patch:
    """Return one entry of a colour key."""
    return Patch(facecolor=colour, edgecolor="black", linewidth=0.4, label=label)
