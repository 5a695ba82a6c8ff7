"""Figures of the periodic steady state: its loops, their area, ⟨|Q|⟩ and the cumulant."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pottsnuc._frames import grouped, row_at, rows_of
from pottsnuc._methods.hysteresis.crossings import smooth_curve
from pottsnuc._pages.figures import style
from pottsnuc._pages.figures.time_figures import PERIOD_LABEL
from pottsnuc._pages.words import is_ising
from pottsnuc._settings import FAMILY
from pottsnuc._types import Row

_ORDERED_CUMULANT = 2 / 3


def loops_figure(points: pd.DataFrame, loops: pd.DataFrame) -> Figure:
    """Draw the magnetization of each point against the field, and against the time."""
    title, names = style.series_names(points[[*FAMILY, "size", "field"]].to_dict("records"))
    figure, (left, right) = style.side_by_side(title, 2)
    xlabel, unit = style.field_unit(row_at(points, 0))
    for index, point in enumerate(points.to_dict("records")):
        loop = rows_of(loops, point["point"])
        closed = loop.iloc[np.arange(-1, len(loop))]
        field, m, error = (closed[name].to_numpy() for name in ("field", "magnetization", "stderr"))
        phase = np.append(closed["sweep"].iloc[0] - point["period"], loop["sweep"])
        colour = style.shade(index / max(len(points) - 1, 1))
        # A square wave jumps between two sweeps, while the magnetization stays as it is.
        steps = "steps-post" if point["waveform"] == "square" else "default"
        # Its loops share their vertical sides, so the smaller ones lie on top.
        marks = {"drawstyle": steps, "zorder": 2 + 1 / (1 + np.ptp(m))}
        left.plot(field * unit, m, color=colour, label=names[index] or None, **marks)
        right.plot(phase / point["period"], m, color=colour)
        right.fill_between(
            phase / point["period"], m - error, m + error, color=colour, alpha=0.3, linewidth=0
        )
    left.set(xlabel=xlabel, ylabel="magnetization $m$")
    right.set(xlabel="$t/P$", ylabel="magnetization $m$", xlim=(0, 1))
    style.legend(left)
    return figure


def scan_figure(labels: Row, points: pd.DataFrame, along: str) -> Figure:
    """Draw the loop area and ⟨|Q|⟩ of each size against the "period" or the "field"."""
    figure, panels = style.side_by_side(style.title_of(labels), 2)
    field_label, unit = style.field_unit(labels)
    points = points.assign(
        x=points["period"] if along == "period" else points["field"].abs() * unit,
        area=points["loop_area"] * unit,
        area_error=points["loop_area_error"] * unit,
    )
    energy = "J" if is_ising(labels) else "kT"
    ylabels = {"area": f"loop area per site (${energy}$)", "absolute_q": r"$\langle|Q|\rangle$"}
    for axes, (name, ylabel) in zip(panels, ylabels.items(), strict=True):
        for marks, rows in _sizes(points):
            rows = rows.sort_values("x")
            axes.plot(rows["x"], rows[name], color=marks["color"], linewidth=0.6)
            style.mark(axes, rows, ("x", name, f"{name}_error"), **marks)
        axes.set(xlabel=f"amplitude {field_label}", ylabel=ylabel)
        style.from_zero(axes)
        if along == "period":
            _period_axis(axes, points)
    style.legend(panels[0])
    return figure


def cumulant_figure(labels: Row, points: pd.DataFrame, crossings: pd.DataFrame) -> Figure:
    """Draw the cumulant of each size against the period, and beside it any crossings enlarged."""
    crossings = crossings.dropna(subset=["critical_period"])
    figure, panels = style.side_by_side(style.title_of(labels), 2 if len(crossings) else 1)
    for axes in panels:
        for marks, rows in _sizes(points):
            style.mark(axes, rows, ("period", "cumulant", "cumulant_error"), **marks)
            curve = rows.sort_values(["period", "cumulant_error"]).drop_duplicates("period")
            if len(curve) > 1:
                x = np.log(np.geomspace(curve["period"].min(), curve["period"].max(), 400))
                y = smooth_curve(curve, curve["cumulant"].to_numpy(), x)
                axes.plot(np.exp(x), y, color=marks["color"], linewidth=0.8)
        axes.axhline(_ORDERED_CUMULANT, color=style.GREY, linewidth=0.6, linestyle=":")
        axes.set(ylabel="cumulant $U$")
    _period_axis(panels[0], points)
    if len(crossings):
        _enlarge(panels[1], crossings)
        style.legend(panels[1], panels[1].containers[-len(crossings) :])
    style.legend(panels[0])
    return figure


def _enlarge(axes: Axes, crossings: pd.DataFrame) -> None:
    for index, row in enumerate(crossings.to_dict("records")):
        sizes = " and ".join(map(style.shape_text, (row["smaller"], row["larger"])))
        value = style.measured(row["critical_period"], row["critical_period_error"])
        axes.errorbar(
            row["critical_period"],
            row["cumulant"],
            row["cumulant_error"],
            row["critical_period_error"],
            marker="osD^v<>"[index % 7],
            markersize=3.5,
            color="black",
            linestyle="none",
            elinewidth=0.8,
            label=f"$L$ = {sizes}: $P_c$ = {value}",
        )
    period, height = crossings["critical_period"], crossings["cumulant"]
    margin = np.maximum(2 * crossings["critical_period_error"], 0.2 * period)
    reach = np.maximum(1.3 * (_ORDERED_CUMULANT - height).abs(), 2 * crossings["cumulant_error"])
    xlim = ((period - margin).min(), (period + margin).max())
    axes.set(xlabel=PERIOD_LABEL, xlim=xlim, ylim=((height - reach).min(), (height + reach).max()))


def _period_axis(axes: Axes, points: pd.DataFrame) -> None:
    axes.set_xlabel(PERIOD_LABEL)
    if points["period"].max() >= 10 * points["period"].min():
        axes.set_xscale("log")
        style.plain_log_ticks(axes.xaxis)


def _sizes(points: pd.DataFrame) -> Iterator[tuple[Row, pd.DataFrame]]:
    for index, (_, rows) in enumerate(grouped(points, ["sites", "shape"])):
        label = style.size_of(row_at(rows, 0))
        yield {**style.open_mark(index), "markersize": 4.5, "label": label}, rows
