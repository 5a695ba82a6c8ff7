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

from pottsnuc._methods.registry import METHODS
from pottsnuc._pages.figures import lattice_colours, style
from pottsnuc._pages.figures.time_figures import mark_incomplete, method_mark
from pottsnuc._results.layouts import Layout
from pottsnuc._types import Row

_MOST_TICKS = 16
_MOST_CELLS = 64  # along one side of a map
# The map's colours leave out the palest reds, so that a single run shows on white.
_RUN_COLOURS = ListedColormap(colormaps["Reds"](np.linspace(0.25, 1, 64)))


def layouts_figure(layouts: list[tuple[str, Layout]]) -> Figure:
    """Draw a panel for each of these titles and layouts."""
    figure, panels = style.pictures(len(layouts), 2.8)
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


def times_figure(series: list[tuple[Row, pd.DataFrame]]) -> Figure:
    """Draw the mean time of each point: a colour for each series, and a marker for each method."""
    title, names = style.series_names([labels for labels, _ in series])
    figure, axes = style.single(title, "point", style.MEAN_TIME)
    for index, (name, (_, points)) in enumerate(zip(names, series, strict=True)):
        for method, rows in points.groupby("method"):
            label = ", ".join(filter(None, [name, METHODS[method].label]))
            marks = {**method_mark(method), "color": style.colour(index), "label": label}
            style.mark(axes, rows, ("point", "mean", "stderr"), **marks)
    mark_incomplete(axes, pd.concat(points for _, points in series), "point")
    axes.set_yscale("log")
    style.plain_log_ticks(axes.yaxis)
    axes.xaxis.set_major_locator(MaxNLocator(_MOST_TICKS, integer=True))
    style.legend(axes)
    return figure


def _draw_layout(axes: Axes, layout: Layout, title: str) -> list[Patch]:
    """Draw pinned sites in a darker shade of their state's colour, and return the key."""
    counts = np.bincount(layout.states[~layout.pinned], minlength=1)
    key = lattice_colours.colour_key(counts, layout.metastable_state)
    key += lattice_colours.pinned_key(layout.states[layout.pinned])
    pixels: Any = lattice_colours.COLOURS[layout.states]
    pixels[layout.pinned] *= lattice_colours.PINNED_BRIGHTNESS
    # Above this size a site is smaller than a pixel, and must be averaged instead of skipped.
    axes.imshow(pixels, interpolation="nearest" if len(pixels) <= 512 else "antialiased")
    axes.set(title=title, xticks=[], yticks=[], anchor="N")
    return key
