"""The style and the labels that all figures share."""

import io
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import PurePath
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd
from matplotlib import colormaps, style, ticker
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.figure import Figure
from matplotlib.transforms import offset_copy

from pottsnuc._frames import row_at
from pottsnuc._pages.tables import with_error
from pottsnuc._pages.words import PHRASES, is_ising, ising_phrases, shown, spoken, varying
from pottsnuc._settings import USUAL_FAMILY, dimensions
from pottsnuc._types import Row

# Okabe and Ito's colours, without the yellow that is hard to see on white.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
GREY = "#777777"
FIELD_COLOUR = "#882255"  # None of the first states has it.
DASHES = ("-", "--", "-.", ":")
MEAN_TIME = r"$\langle t\rangle$ (sweeps)"
# ⟨t⟩ and D[t] coincide in the nucleation regime, where the first stays visible inside the second.
MEAN_MARK = {"marker": "o", "markersize": 3.2}
DISPERSION_MARK = {"marker": "D", "markersize": 6.5, "fillstyle": "none", "markeredgewidth": 0.7}
BOUND_MARKER = r"$\uparrow$"  # Triangles are taken by methods.

_SYMBOLS = PHRASES | {
    "q": "$q = {}$",
    "size": "$L = {}$",
    "temperature": "$T/T_c = {:g}$",
    "coupling": "$K = {:g}$",
    "period": "$P = {}$",
    "field": "$h = {{{:.4g}}}$",
    "rng": "{}",
}
_WIDE_TITLE_WIDTH, _TITLE_WIDTH, _PANEL_TITLE_WIDTH = 112, 72, 42  # characters
_LINE_ROOM, _LABEL_ROOM = 0.2, 0.6  # inches
_LEGEND_OFFSET = 0.5  # inches below the axes, which leaves room for tick labels and the axis label
# The height in inches that each row of a figure's panels has gained for its legends.
_LEGEND_ROOM: WeakKeyDictionary[Figure, dict[int, float]] = WeakKeyDictionary()
_STYLE = {
    "font.family": "STIXGeneral",
    "mathtext.fontset": "stix",
    "font.size": 11,
    "axes.titlesize": 11,
    "legend.fontsize": 9,
    "legend.edgecolor": "0.6",
    "legend.fancybox": False,
    "legend.framealpha": 1,
    "legend.columnspacing": 1.2,
    "legend.labelspacing": 0.3,
    "lines.linewidth": 1.2,
    "xtick.direction": "in",
    "ytick.direction": "in",
    "xtick.top": True,
    "ytick.right": True,
    "pdf.fonttype": 42,  # Journals refuse the default, Type 3 fonts.
    "savefig.dpi": 200,
}


class _Figure(Figure):  # type: ignore[misc, unused-ignore]
    """A figure that a notebook can display without pyplot."""

    def _repr_png_(self) -> bytes:
        image = io.BytesIO()
        self.savefig(image, format="png", dpi=100)
        return image.getvalue()


@contextmanager
def styled() -> Iterator[None]:
    """Apply the style within a `with` block, leaving a notebook's own settings as they were."""
    with style.context(["default", _STYLE]):
        yield


def colour(index: int) -> str:
    """Return a colour, repeating them if there are too few."""
    return COLOURS[index % len(COLOURS)]


def shade(share: float) -> Any:
    """Return a colour of a scale from 0 to 1, for more series than there are colours."""
    return colormaps["viridis"](0.9 * share)


def new_figure(width: float, height: float) -> Figure:
    """Return an empty figure of this size in inches."""
    return _Figure(figsize=(width, height), layout="constrained")


def single(title: str, xlabel: str, ylabel: str) -> tuple[Figure, Axes]:
    """Return a figure of one panel."""
    figure = new_figure(5.4, 4)
    return figure, figure.add_subplot(title=title, xlabel=xlabel, ylabel=ylabel)


def open_mark(index: int) -> Row:
    """Return the marker style of one of several series of points."""
    return {"marker": "osD^v<>"[index % 7], "color": colour(index), "fillstyle": "none"}


def stacked(title: str, xlabel: str, upper: str, lower: str) -> tuple[Figure, Axes, Axes]:
    """Return a figure of two panels that share the x axis."""
    figure = new_figure(5.4, 5.6)
    grid = figure.add_gridspec(2, height_ratios=[5, 2])
    top = figure.add_subplot(grid[0], title=title, ylabel=upper)
    top.tick_params(labelbottom=False)
    return figure, top, figure.add_subplot(grid[1], sharex=top, xlabel=xlabel, ylabel=lower)


def side_by_side(title: str, count: int) -> tuple[Figure, list[Axes]]:
    """Return a figure with a row of panels under one title."""
    figure, all_axes = panels(count, 4.8 if count == 1 else 3.9, 3.7)
    lines = _wrapped(title.splitlines(), _TITLE_WIDTH if count == 1 else _WIDE_TITLE_WIDTH)
    figure.suptitle("\n".join(lines), fontsize="medium")
    return figure, all_axes


def field_unit(labels: Row) -> tuple[str, float]:
    """Return the symbol of the field, and the factor that takes h to it."""
    return ("$H/J$", 1 / (2 * labels["coupling"])) if is_ising(labels) else ("$h$", 1)


def field_curve(axes: Axes, times: Any, fields: Any, symbol: str) -> Any:
    """Draw the field behind a panel's curves, with its scale on the right, and return its line."""
    fields = np.asarray(fields)
    reach = np.abs(fields).max() or 1
    low, high = -reach * (fields.min() < 0), reach * (fields.min() >= 0 or fields.max() > 0)
    scales = (lambda y: low + y * (high - low), lambda field: (field - low) / (high - low))
    axes.tick_params(right=False)
    axes.secondary_yaxis("right", functions=scales).set_ylabel(f"field {symbol}")
    look = {"color": FIELD_COLOUR, "linewidth": 0.8, "zorder": 1}
    return axes.plot(times, scales[1](fields), label=symbol, **look)[0]


def field_axis(labels: Row | pd.DataFrame, inverse_field: Any) -> tuple[str, Any]:
    """Return the label of the axis of inverse fields, and the places of these 1/|h| on it.

    The barrier is linear along it. A study in Ising units is drawn in them. If `labels` is a table
    of points, all must have the same number of dimensions.
    """
    power = dimensions(row_at(labels, 0) if isinstance(labels, pd.DataFrame) else labels) - 1
    if is_ising(labels):
        scaled = 2 * labels["coupling"] * inverse_field
        return "$J/|H|$" if power == 1 else "$(J/H)^2$", scaled**power
    return "$1/|h|$" if power == 1 else "$1/h^2$", inverse_field**power


def on_field_axis(points: pd.DataFrame) -> tuple[str, pd.DataFrame]:
    """Return the label of `field_axis`, and the points with their places on it as `x`."""
    label, x = field_axis(points, points["inverse_field"])
    return label, points.assign(x=x)


def panels(count: int, width: float, height: float) -> tuple[Figure, list[Axes]]:
    """Return a figure with up to three panels a row."""
    columns = 2 if count == 4 else min(count, 3)
    rows = -(-count // columns)
    figure = new_figure(width * columns + _LABEL_ROOM, height * rows)
    return figure, [figure.add_subplot(rows, columns, index + 1) for index in range(count)]


def pictures(titles: list[str], side: float) -> tuple[Figure, list[Axes]]:
    """Return a figure with a square panel for each title.

    Each row is a little higher than its pictures and titles need. Otherwise the layout would give
    the room of the legends to the pictures.
    """
    lines = max(len(title.splitlines()) for title in titles)
    figure, all_axes = panels(len(titles), side, side + (lines + 1) * _LINE_ROOM)
    for axes, title in zip(all_axes, titles, strict=True):
        axes.set_title(title)
    figure.set_figwidth(figure.get_figwidth() - _LABEL_ROOM)
    return figure, all_axes


def mark(axes: Axes, points: pd.DataFrame, columns: tuple[str, str, str], **marks: Any) -> None:
    """Draw the columns (x, y, error) of the points that have a y."""
    x, y, error = (points[name][points[columns[1]].notna()].to_numpy(float) for name in columns)
    if len(x):
        axes.errorbar(x, y, np.nan_to_num(error), linestyle="none", elinewidth=0.8, **marks)


def from_zero(axes: Axes) -> None:
    """Let the y axis begin at 0, with a margin that suits this range."""
    axes.set_ylim(0, 1.07 * axes.dataLim.y1)


def plain_log_ticks(axis: Axis) -> None:
    """Label a logarithmic axis that spans few decades at round numbers."""
    low, high = axis.get_view_interval()
    if high < 300 * low:
        narrow = ticker.MaxNLocator(7, steps=[1, 2, 5, 10])
        axis.set_major_locator(narrow if high < 5 * low else ticker.LogLocator(subs=(1, 2, 5)))
        is_plain = low > 1e-3 and high < 1e5
        axis.set_major_formatter("{x:g}" if is_plain else ticker.FuncFormatter(_with_power_of_ten))
        axis.set_minor_formatter(ticker.NullFormatter())


def _with_power_of_ten(value: float, _position: int) -> str:
    digits, power = f"{value:e}".split("e")
    return rf"${float(digits):g}\times10^{{{int(power)}}}$"


def legend(axes: Axes, handles: list[Any] | None = None, **options: Any) -> None:
    """Add a framed legend below the panel, where it can neither hide data nor be taken for data.

    The figure grows to make room. `options` go to Matplotlib.
    """
    if handles is None:
        # Measured points (error bar containers, which are tuples) are listed before curves.
        handles = sorted(
            axes.get_legend_handles_labels()[0], key=lambda h: not isinstance(h, tuple)
        )
    if not handles:
        return
    figure: Any = axes.figure
    cell: Any = axes.get_subplotspec()
    column = cell.colspan.start
    lowest = [one for one in figure.axes if one.get_subplotspec().colspan.start == column][-1]
    # In a figure of stacked panels, the legend of the upper one goes below the shared axis.
    host = lowest if axes.get_shared_x_axes().joined(axes, lowest) else axes
    renderer = RendererAgg(1, 1, figure.dpi)
    offset = _LEGEND_OFFSET if host.get_xlabel() else 0.05
    if slanted := [text for text in host.get_xticklabels() if text.get_rotation()]:
        taller = max(text.get_window_extent(renderer).height for text in slanted) / figure.dpi
        offset += taller - 0.1
        figure.set_figheight(figure.get_figheight() + taller)
    below = offset_copy(host.transAxes, figure, y=-offset)
    place = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "bbox_transform": below}

    def extent(columns: int) -> Any:
        box = host.legend(handles=handles, ncol=columns, borderaxespad=0, **place, **options)
        return box.get_window_extent(renderer).size / figure.dpi

    available = figure.get_figwidth() / cell.get_gridspec().ncols - (
        0.75 if host.get_ylabel() else 0.3
    )
    columns = min(len(handles), 4)
    while (size := extent(columns))[0] > available and columns > 1:
        columns -= 1
    if size[0] > available:
        figure.set_figwidth(
            figure.get_figwidth() + (size[0] - available) * cell.get_gridspec().ncols
        )
    room = _LEGEND_ROOM.setdefault(figure, {})
    added = max(size[1] + 0.1 - room.get(cell.rowspan.start, 0), 0)
    room[cell.rowspan.start] = room.get(cell.rowspan.start, 0) + added
    figure.set_figheight(figure.get_figheight() + added)


def title_of(labels: Row, lines: int = 1) -> str:
    """Describe a family or a point, leaving out the settings that have their usual values."""
    phrases = _phrases(labels)
    physics = [phrases.pop(key) for key in ("q", "size", "field", "sign") if key in phrases]
    groups = [[*physics, *phrases.values()]] if lines == 1 else [physics, [*phrases.values()]]
    width = _TITLE_WIDTH if lines == 1 else _PANEL_TITLE_WIDTH
    return "\n".join(line for group in groups for line in _wrapped(group, width))


def series_names(series: list[Row]) -> tuple[str, list[str]]:
    """Return a title with the settings that the series share, and each one's own for the legend."""
    differing = varying(pd.DataFrame(series), [*series[0]])
    phrases = [_phrases(one, differing) for one in series]
    shared = [
        key for key, text in phrases[0].items() if all(one.get(key) == text for one in phrases)
    ]
    own = [[text for key, text in one.items() if key not in shared] for one in phrases]
    title = _wrapped([phrases[0][key] for key in shared], _TITLE_WIDTH)
    return "\n".join(title), ["\n".join(_wrapped(one, _TITLE_WIDTH)) for one in own]


def size_of(point: Row) -> str:
    """Return a point's size or shape as figures write it."""
    return symbol("size", spoken(point, ["size"])["size"])


def shape_text(shape: str) -> str:
    """Return the side of a lattice, or all of its sides if they differ."""
    sides = shape.split("x")
    return " × ".join(sides) if len(set(sides)) > 1 else sides[0]


def sites_symbol(family: Row) -> str:
    """Return the number of a lattice's sites, for use in a formula."""
    return "N" if family["sides"] else f"L^{dimensions(family)}"


def _phrases(labels: Row, also: Sequence[str] = ()) -> dict[str, str]:
    """Return the settings as figures write them. One with its usual value must be in `also`."""
    ising = ising_phrases(labels)
    if ising and "sign" in labels:
        ising["sign"] = f"H {'=><'[labels['sign']]} 0"
    keys = ["q", "size", "sides", "field" if "field" in labels else "sign", "rule", "coupling"]
    keys += [key for key in USUAL_FAMILY if key in (*_unusual(labels), *also, *ising)]
    return {
        key: f"${ising[key]}$" if key in ising else symbol(key, value)
        for key, value in spoken(labels, keys).items()
    }


def _wrapped(phrases: list[str], width: int) -> list[str]:
    """Join the phrases into lines of about this many printed characters."""
    lines: list[str] = []
    for phrase in phrases:
        if lines and len(re.sub(r"[${}_]", "", f"{lines[-1]}, {phrase}")) <= width:
            lines[-1] += f", {phrase}"
        else:
            lines.append(phrase)
    return lines


def symbol(name: str, value: Any) -> str:
    """Return a setting's value as it is written in figures."""
    if name == "sign":
        return f"$h {'=><'[value]} 0$"
    if value == "":
        return f"no {name} file"
    if name in _SYMBOLS:
        return _SYMBOLS[name].format(shown(name, value))
    # Matplotlib would read a dollar sign in a file's name as the start of a formula.
    return str(shown(name, value)).replace("$", r"\$")


def measured(value: float, error: float) -> str:
    """Return a value with its error, typeset."""
    return with_error(value, error).replace("-", "\N{MINUS SIGN}")


def slug_of(family: Row) -> str:
    """Return a family's part of a file name."""
    sign = ("zero", "positive", "negative")[family["sign"]]
    values = {key: family[key] for key in _unusual(family)}
    if "temperature" in values and is_ising(family):
        del values["temperature"]
        values["kT"] = 1 / family["coupling"]
    elif np.isnan(values.get("temperature", 0)):
        del values["temperature"]
        values["K"] = family["coupling"]
    rest = [
        f"{key}-{value:.5g}" if isinstance(value, float) else _slug_part(key, value)
        for key, value in values.items()
    ]
    name = "-".join([f"q{family['q']}", sign, family["rule"], *rest])
    return "".join(letter if letter.isalnum() or letter == "." else "-" for letter in name)


def _slug_part(key: str, value: Any) -> str:
    if key not in ("lattice", "pinned"):
        return str(value) if key in ("geometry", "sides") else f"{key}-{value}"
    short = value.removeprefix(f"{key}-")[:10]
    name = str(shown(key, value))
    # The hash keeps figures apart whose lattices' names differ only in their folders.
    return f"{key}-{short}" if value.startswith(name) else f"{PurePath(name).stem:.40}-{short:.4}"


def _unusual(labels: Row) -> list[str]:
    return [key for key, usual in USUAL_FAMILY.items() if labels.get(key, usual) != usual]
