"""The look and the labels that all figures share."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps, style, ticker
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure

from pottsnuc._pages.tables import with_error
from pottsnuc._settings import SETTINGS, USUAL_FAMILY
from pottsnuc._types import Row

# Okabe and Ito's colours, without the yellow that is lost on white.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
GREY = "#777777"
DASHES = ("-", "--", "-.", ":")
INVERSE_FIELD = "$1/|h|$"

_STYLE = {
    "font.family": "STIXGeneral",
    "mathtext.fontset": "stix",
    "font.size": 11,
    "axes.titlesize": 11,
    "legend.fontsize": 9,
    "legend.frameon": False,
    "legend.labelspacing": 0.3,
    "lines.linewidth": 1.2,
    "xtick.direction": "in",
    "ytick.direction": "in",
    "xtick.top": True,
    "ytick.right": True,
    "pdf.fonttype": 42,  # journals refuse the default, Type 3
    "savefig.dpi": 200,
}


@contextmanager
def styled() -> Iterator[None]:
    """Apply the style within a `with` block, leaving a notebook's own settings as they were."""
    with style.context(["default", _STYLE]):
        yield


def colour(index: int) -> str:
    """Return a colour, starting over when they run out."""
    return COLOURS[index % len(COLOURS)]


def shade(share: float) -> Any:
    """Return a colour of a scale from 0 to 1, for more series than there are colours."""
    return colormaps["viridis"](0.9 * share)


def single(title: str, xlabel: str, ylabel: str) -> tuple[Figure, Axes]:
    """Return a figure of one panel."""
    figure = Figure(figsize=(5.4, 4), layout="constrained")
    return figure, figure.add_subplot(title=title, xlabel=xlabel, ylabel=ylabel)


def open_mark(index: int) -> Row:
    """Return the look of one of several series of points."""
    return {"marker": "osD^v<>"[index % 7], "color": colour(index), "fillstyle": "none"}


def stacked(title: str, upper: str, lower: str) -> tuple[Figure, Axes, Axes]:
    """Return a figure of two panels that share the axis 1/|h|."""
    figure = Figure(figsize=(5.4, 5.6), layout="constrained")
    grid = figure.add_gridspec(2, height_ratios=[5, 2])
    top = figure.add_subplot(grid[0], title=title, ylabel=upper)
    top.tick_params(labelbottom=False)
    return figure, top, figure.add_subplot(grid[1], sharex=top, xlabel=INVERSE_FIELD, ylabel=lower)


def panels(count: int, width: float, height: float) -> tuple[Figure, list[Axes]]:
    """Return a figure with up to three panels a row."""
    columns = 2 if count == 4 else min(count, 3)
    rows = -(-count // columns)
    figure = Figure(figsize=(width * columns + 0.6, height * rows), layout="constrained")
    return figure, [figure.add_subplot(rows, columns, index + 1) for index in range(count)]


def mark(axes: Axes, points: pd.DataFrame, columns: tuple[str, str, str], **look: Any) -> None:
    """Draw the columns (x, y, error) of the points that have a y."""
    x, y, error = (points[name][points[columns[1]].notna()].to_numpy(float) for name in columns)
    if len(x):
        axes.errorbar(x, y, np.nan_to_num(error), linestyle="none", elinewidth=0.8, **look)


def plain_log_ticks(axis: Axis) -> None:
    """Label a logarithmic axis that spans few decades with plain numbers."""
    low, high = axis.get_view_interval()
    if high < 300 * low:
        narrow = ticker.MaxNLocator(7, steps=[1, 2, 5, 10])
        axis.set_major_locator(narrow if high < 5 * low else ticker.LogLocator(subs=(1, 2, 5)))
        axis.set_major_formatter("{x:g}")
        axis.set_minor_formatter(ticker.NullFormatter())


def legend(axes: Axes, **placement: Any) -> None:
    """Add a legend, with the data before the curves, if anything has a label."""
    entries = zip(*axes.get_legend_handles_labels(), strict=True)
    ordered = sorted(entries, key=lambda entry: not isinstance(entry[0], tuple))
    if ordered:
        axes.legend(*zip(*ordered, strict=True), **placement)


def title_of(labels: Row, lines: int = 1) -> str:
    """Describe a family or a point, leaving out the settings that have their usual values."""
    physics = [symbol(key, labels[key]) for key in ("q", "size", "field") if key in labels]
    if "field" not in labels:
        physics.append(f"$h {'=><'[labels['sign']]} 0$")
    rest = [symbol(key, labels[key]) for key in _unusual(labels)]
    return (", " if lines == 1 else "\n").join(
        [", ".join(physics), ", ".join([labels["rule"], *rest])]
    )


def symbol(name: str, value: object) -> str:
    """Return a setting's value as it is written in figures."""
    return (SETTINGS[name].symbol or SETTINGS[name].phrase).format(value)


def measured(value: float, error: float) -> str:
    """Return a value with its error, typeset."""
    return with_error(value, error).replace("-", "\N{MINUS SIGN}")


def slug_of(family: Row) -> str:
    """Return a file name that no other family has."""
    sign = ("zero", "positive", "negative")[family["sign"]]
    rest = [f"{key}-{family[key]}"[:32] for key in _unusual(family)]
    name = "-".join([f"q{family['q']}", sign, family["rule"], *rest])
    return "".join(letter if letter.isalnum() or letter == "." else "-" for letter in name)


def _unusual(labels: Row) -> list[str]:
    return [key for key, usual in USUAL_FAMILY.items() if labels.get(key, usual) != usual]
