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
from pottsnuc._pages.figures import lattice_colours, lattice_views, style
from pottsnuc._pages.figures.time_figures import mark_incomplete, method_mark
from pottsnuc._results.layouts import Layout
from pottsnuc._types import Array, Row

_MOST_TICKS = 16
_MOST_NAMES = 24
_MOST_CELLS = 64  # along one side of a map
# The map's colours leave out the palest reds, so that a single run shows on white.
_RUN_COLOURS = ListedColormap(colormaps["Reds"](np.linspace(0.25, 1, 64)))


def layouts_figure(layouts: list[tuple[str, Layout]]) -> Figure:
    """Draw a panel for each of these titles and layouts."""
    figure, panels = style.pictures([title for title, _ in layouts], 2.8)
    for axes, (_, layout) in zip(panels, layouts, strict=True):
        _draw_layout(axes, layout)
        style.legend(axes, _key(layout), handlelength=1)
    return figure


def sites_figure(maps: list[tuple[str, Layout, pd.DataFrame]]) -> Figure:
    """Draw each point's nucleation sites (`row`, `column` and any `layer`) on its lattice."""
    lines = max(len(title.splitlines()) for title, _, _ in maps)
    figure, panels = style.panels(len(maps), 3.4, 3.3 + 0.2 * lines)
    for axes, (title, layout, sites) in zip(panels, maps, strict=True):
        shape = layout.states.shape
        places = sites[list(lattice_views.AXIS_NAMES[-len(shape) :])].to_numpy(int)
        image = (_map_plane if len(shape) == 2 else _map_box)(axes, layout, places)
        axes.set_title(title)
        bar = axes.inset_axes((1.03, 0, 0.04, 1))
        figure.colorbar(image, cax=bar, label="runs", ticks=MaxNLocator(5, integer=True))
        style.legend(axes, _key(layout, bulk=len(shape) == 2), handlelength=1)
    return figure


def _map_plane(axes: Axes, layout: Layout, places: Array) -> Any:
    _draw_layout(axes, layout)
    runs = _runs_at(places, layout.states.shape)
    scale = _run_colours(np.nanmax(runs))
    return lattice_views.draw_plane(axes, layout.geometry, runs, **scale)


def _map_box(axes: Axes, layout: Layout, places: Array) -> Any:
    shape = layout.states.shape
    box = lattice_views.Box(axes, shape)
    box.cubes(*_appearance(layout))
    axes.plot(*box.project(np.unique(places, axis=0)).T, ".", color=_RUN_COLOURS(0.7), markersize=2)
    sums = [_runs_at(np.delete(places, axis, 1), np.delete(shape, axis)) for axis in range(3)]
    scale = _run_colours(max(map(np.nanmax, sums)))
    for axis, name in enumerate(lattice_views.AXIS_NAMES):
        image = box.plane(axis, sums[axis], f"all {name}s", **scale)
    return image


def _runs_at(places: Array, shape: Any) -> Array:
    """Return for each site of a plane the number of runs in its cell of the map, or NaN for 0."""
    step = -(-max(shape) // _MOST_CELLS)
    runs = np.histogramdd(places, [np.arange(0, side + step, step) - 0.5 for side in shape])[0]
    cells = np.ix_(*(np.arange(side) // step for side in shape))
    return np.asarray(np.where(runs > 0, runs, np.nan).astype(np.float32)[cells])


def _run_colours(most: float) -> Row:
    return {"cmap": _RUN_COLOURS, "vmin": 1, "vmax": max(most, 2)}


def times_figure(series: list[tuple[Row, pd.DataFrame]]) -> Figure:
    """Draw the mean time of each point: a colour for each series, and a marker for each method."""
    title, names = style.series_names([labels for labels, _ in series])
    figure, axes = style.single(title, "point", style.MEAN_TIME)
    every = pd.concat(points for _, points in series).sort_values("point")
    places, lattices = pd.MultiIndex.from_frame(every[["lattice", "pinned"]]).factorize()
    are_named = len(lattices) <= _MOST_NAMES
    every["x"] = places if are_named else every["point"]
    for index, (name, (_, points)) in enumerate(zip(names, series, strict=True)):
        for method, rows in every.loc[points.index].groupby("method"):
            label = ", ".join(filter(None, [name, METHODS[method].label]))
            marks = {**method_mark(method), "color": style.colour(index), "label": label}
            style.mark(axes, rows, ("x", "mean", "stderr"), **marks)
    mark_incomplete(axes, every, "x")
    axes.set_yscale("log")
    style.plain_log_ticks(axes.yaxis)
    if are_named:
        ticks = [_name(*files) for files in lattices]
        axes.set_xticks(range(len(ticks)), ticks, rotation=35, ha="right", rotation_mode="anchor")
        axes.set_xlabel("lattice")
    else:
        axes.xaxis.set_major_locator(MaxNLocator(_MOST_TICKS, integer=True))
    style.legend(axes)
    return figure


def _name(lattice: str, pinned: str) -> str:
    files = {"lattice": lattice, "pinned": pinned}
    return ", ".join(style.symbol(key, name) for key, name in files.items() if name) or "uniform"


def _draw_layout(axes: Axes, layout: Layout) -> None:
    lattice_views.draw(axes, layout.geometry, *_appearance(layout))


def _appearance(layout: Layout) -> tuple[Array, Array, Array]:
    """Return the sites' values, their palette, and the sites that differ from the bulk."""
    values = lattice_colours.with_pinned(layout.states, layout.pinned)
    return values, lattice_colours.PALETTE, values != layout.metastable_state


def _key(layout: Layout, bulk: bool = True) -> list[Patch]:
    counts = np.bincount(layout.states[~layout.pinned], minlength=layout.metastable_state + 1)
    counts[layout.metastable_state] *= bulk
    key = lattice_colours.colour_key(counts, layout.metastable_state)
    return key + lattice_colours.pinned_key(layout.states[layout.pinned])
