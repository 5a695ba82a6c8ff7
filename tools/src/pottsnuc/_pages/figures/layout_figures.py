"""Pictures of given lattices, and maps of where nucleation happened."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from pottsnuc._pages.figures import style
from pottsnuc._pages.figures.lattice_colours import key_entry, state_colours
from pottsnuc._results.layouts import Layout

_PINNED_BRIGHTNESS = 0.55
_MOST_CELLS = 64  # along one side of a map
# The map's colours leave out the palest reds, so that a single run shows on white.
_RUN_COLOURS = ListedColormap(colormaps["Reds"](np.linspace(0.25, 1, 64)))


def layouts_figure(layouts: list[tuple[str, Layout]]) -> Figure:
    """Draw a panel for each of these titles and layouts."""
    figure, panels = style.panels(len(layouts), 2.6, 3.6)
    for axes, (title, layout) in zip(panels, layouts, strict=True):
        style.legend(axes, _draw_layout(axes, layout, title), handlelength=1)
    return figure


def sites_figure(maps: list[tuple[str, Layout, pd.DataFrame]]) -> Figure:
    """Draw each point's nucleation sites (`row`, `column`) on its lattice."""
    figure, panels = style.panels(len(maps), 3.4, 4)
    for axes, (title, layout, sites) in zip(panels, maps, strict=True):
        key = _draw_layout(axes, layout, title)
        size = len(layout.states)
        step = -(-size // _MOST_CELLS)
        edges = np.arange(0, size + step, step) - 0.5
        runs = np.histogram2d(sites["row"], sites["column"], [edges, edges])[0]
        image = axes.imshow(
            np.where(runs > 0, runs, np.nan),
            _RUN_COLOURS,
            vmin=1,
            vmax=max(runs.max(), 2),
            extent=(edges[0], edges[-1], edges[-1], edges[0]),
            interpolation="nearest",
        )
        axes.set(xlim=(-0.5, size - 0.5), ylim=(size - 0.5, -0.5))
        bar = axes.inset_axes((1.03, 0, 0.04, 1))
        figure.colorbar(image, cax=bar, label="runs", ticks=MaxNLocator(5, integer=True))
        style.legend(axes, key, handlelength=1)
    return figure


def times_figure(series: list[tuple[str, pd.DataFrame]]) -> Figure:
    """Draw the mean time against the number of the point, for these labels and their points."""
    figure, axes = style.single("", "point", r"$\langle t\rangle$ (sweeps)")
    for index, (label, points) in enumerate(series):
        style.mark(axes, points, ("point", "mean", "stderr"), label=label, **style.open_mark(index))
    axes.set_yscale("log")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    style.legend(axes)
    return figure


def _draw_layout(axes: Axes, layout: Layout, title: str) -> list[Patch]:
    """Draw pinned sites in a darker shade of their state's colour, and return the key."""
    colours, key = state_colours(np.bincount(layout.states.ravel()), layout.metastable_state)
    key[0].set_label(f"state {layout.metastable_state} (metastable)")
    pixels: Any = colours[layout.states]
    pixels[layout.pinned] *= _PINNED_BRIGHTNESS
    pinned_states = np.unique(layout.states[layout.pinned])
    if len(pinned_states) <= 3:
        key += [
            key_entry(f"state {state}, pinned", colours[state] * _PINNED_BRIGHTNESS)
            for state in pinned_states
        ]
    # Above this size a site is smaller than a pixel, and must be averaged instead of skipped.
    axes.imshow(pixels, interpolation="nearest" if len(pixels) <= 512 else "antialiased")
    axes.set(title=title, xticks=[], yticks=[], anchor="N")
    return key
