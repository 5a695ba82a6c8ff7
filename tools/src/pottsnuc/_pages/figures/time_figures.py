"""Nucleation times against the field, or against another setting."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pottsnuc import theory
from pottsnuc._frames import grouped, matching
from pottsnuc._methods.registry import METHODS
from pottsnuc._pages.figures import style
from pottsnuc._results.fits import best_amplitudes, usable
from pottsnuc._results.laws import Law, laws_of
from pottsnuc._results.points import independent, is_rate
from pottsnuc._results.regimes import CROSSOVER, NUCLEATION
from pottsnuc._settings import FAMILY
from pottsnuc._statistics.least_squares import POOR_FIT
from pottsnuc._types import Array, Row

MEAN = ("inverse_field", "mean", "stderr")
DISPERSION = ("inverse_field", "dispersion", "dispersion_error")
TIME_LABEL = "time (sweeps)"
SCANS = {"size": "$L$", "temperature": "$T/T_c$", "q": "$q$"}

_QUANTITIES = {"slope": "slope", "A": "$A$", "b+c": "$b+c$"}
_HELD = {"coalescence": "coalescence ", "wulff": "Wulff $A$, ", "fixed-exponent": "$b+c$ = 3, "}
_SIZE_MARKERS = "+*123"
_MOST_NAMED_SIZES = len(_SIZE_MARKERS)
_MOST_SIZES_WITH_DISPERSION = 3
_FEW = [CROSSOVER, NUCLEATION]  # the regimes of few droplets


def times_figure(family: Row, points: pd.DataFrame, fits: pd.DataFrame) -> Figure:
    """Draw a family's times, by either method, with their fits, above any D[t] over the mean."""
    points = independent(points)
    title = style.title_of(family)
    if points["ratio"].notna().any():
        figure, top, bottom = style.stacked(title, TIME_LABEL, r"$D[t]/\langle t\rangle$")
        _mark_ratios(bottom, points)
    else:
        figure, top = style.single(title, style.INVERSE_FIELD, TIME_LABEL)
    _mark_times(top, points)
    _mark_doubts(top, points, "inverse_field")
    top.set_yscale("log")
    top.set(xlim=top.get_xlim(), ylim=top.get_ylim())
    if len(nucleating := usable(points[points["regime"] == NUCLEATION])) > 1:
        _draw_nucleation_laws(top, family, nucleating, fits)
    draw_fit(top, family, fits, "coalescence", color="black", linestyle="-.")
    style.legend(top, loc="upper left")
    return figure


def _sizes(points: pd.DataFrame) -> Iterator[tuple[int, pd.DataFrame, Row]]:
    """Yield each size with its points and their look. Many sizes get shades of one scale."""
    count = points["size"].nunique()
    for index, (size, series) in enumerate(points.groupby("size")):
        if count <= _MOST_NAMED_SIZES:
            yield size, series, {"color": style.colour(index), "marker": _SIZE_MARKERS[index]}
        else:
            yield size, series, {"color": style.shade(index / (count - 1)), "marker": "."}


def _mark_times(axes: Axes, points: pd.DataFrame) -> None:
    sizes = np.unique(points["size"])
    named = sizes if len(sizes) <= _MOST_NAMED_SIZES else sizes[[0, len(sizes) // 2, -1]]
    for size, series, look in _sizes(points):
        direct, flux = series[~is_rate(series)], series[is_rate(series)]
        # Matplotlib leaves a label that starts with "_" out of the legend.
        label = ("" if size in named else "_") + rf"$\langle t\rangle$, $L$ = {size}"
        style.mark(axes, direct, MEAN, label=label, **look)
        circles = {**look, "marker": "o", "markersize": 5, "fillstyle": "none"}
        style.mark(axes, flux, MEAN, label=f"{label}, forward flux", **circles)
        if len(sizes) <= _MOST_SIZES_WITH_DISPERSION and direct["regime"].isin(_FEW).any():
            crosses = {**look, "marker": "x", "markersize": 4, "label": f"$D[t]$, $L$ = {size}"}
            style.mark(axes, direct[direct["dispersion"] > 0], DISPERSION, **crosses)


def _mark_ratios(axes: Axes, points: pd.DataFrame) -> None:
    for _, series, look in _sizes(points):
        style.mark(axes, series, ("inverse_field", "ratio", "ratio_error"), **look)
    for level in (0.5, 1):
        axes.axhline(level, color=style.GREY, linewidth=0.6, linestyle=":")
    axes.set_ylim(-0.05, 1.25)


def draw_fit(
    axes: Axes, family: Row, fits: pd.DataFrame, name: str, size: int = 1, **look: Any
) -> None:
    """Draw a fit over its range, if it was determined, and name its results."""
    rows = fits[fits["fit"] == name].dropna(subset=["value"])
    if rows.empty:
        return
    x = np.linspace(rows["from"].iloc[0], rows["to"].iloc[0])
    log_time = laws_of(family)[name].log_time(rows["value"].to_numpy(), x, size)
    results = [
        f"{_QUANTITIES[row['quantity']]} = {style.measured(row['value'], row['error'])}"
        for row in rows.to_dict("records")
        if row["quantity"] in _QUANTITIES
    ]
    if rows["p_value"].iloc[0] < POOR_FIT:
        results.append("poor fit")
    label = _HELD.get(name, "") + ", ".join(results)
    axes.plot(x, np.exp(log_time), label=label, linewidth=0.9, **look)


def _anchored(law: Law, points: pd.DataFrame, x: Array, size: int = 1) -> Array:
    """Return ln t of a law whose constant alone is fitted to the points."""
    return law.log_time(law.solve(points).values, x, size)


def _draw_nucleation_laws(
    axes: Axes, family: Row, points: pd.DataFrame, fits: pd.DataFrame
) -> None:
    size = points["size"].mode().iloc[0]
    points = points[points["size"] == size]
    if (points["method"] != "direct").any() and len(best := best_amplitudes(fits)):
        # Over so many decades the prefactor shows, and no straight line fits.
        draw_fit(axes, family, fits, best["fit"].iloc[0], size, color="black")
        return
    q, temperature = family["q"], family["temperature"]
    if q == 2:
        wulff = theory.wulff_amplitude(temperature)
        laws = {
            rf"$\exp({wulff:.2f}/|h|)$": Law(wulff, 0, "mean"),
            rf"$|h|^{{-3}}\exp({wulff:.2f}/|h|)$": Law(wulff, 3, "mean"),
        }
    else:
        circle, square = (
            theory.circle_amplitude(q, temperature),
            theory.square_amplitude(q, temperature),
        )
        laws = {
            f"circle, $A$ = {circle:.1f}": Law(circle, 0, "mean"),
            f"square, $A$ = {square:.1f}": Law(square, 0, "mean"),
        }
        if theory.has_wulff(temperature, q):
            wulff = theory.wulff_amplitude(temperature, q)
            laws[f"Wulff, $A$ = {wulff:.2f}, times $|h|^{{-3}}$"] = Law(wulff, 3, "mean")
    first, last = points["inverse_field"].min(), points["inverse_field"].max()
    x = np.linspace(0.68 * first, 1.03 * last)
    for index, (label, law) in enumerate(laws.items()):
        look = {"linestyle": ("--", ":", "-.")[index], "color": style.colour(index + 2)}
        time = np.exp(np.minimum(_anchored(law, points, x, size), 700))
        axes.plot(x, time, label=label, zorder=1, **look)
    draw_fit(axes, family, fits, "line", size, color="black")


def _mark_doubts(axes: Axes, points: pd.DataFrame, x: str) -> None:
    for kind, column, marker, label in (
        (("provisional", "censored"), "mean", "s", "allows for unfinished or censored runs"),
        (("lower bound",), "lower_bound", "^", "lower bound"),
    ):
        if len(shown := points[points["estimate"].isin(kind)]):
            axes.plot(
                shown[x],
                shown[column],
                marker,
                color=style.GREY,
                fillstyle="none",
                markersize=9,
                label=label,
            )


def prefactor_families(points: pd.DataFrame) -> list[tuple[Row, pd.DataFrame]]:
    """Return the families of the Ising model that have a prefactor to show, with their points."""
    single = points[(points["q"] == 2) & points["regime"].isin(_FEW)]
    families = grouped(independent(usable(single)), FAMILY)
    return [(family, rows) for family, rows in families if (rows["regime"] == NUCLEATION).sum() > 1]


def prefactor_figure(family: Row, points: pd.DataFrame) -> Figure:
    """Draw the times of the Ising model without their Wulff exponential, on logarithmic axes."""
    wulff = theory.wulff_amplitude(family["temperature"])
    ylabel = rf"$L^2\,t\,/\exp({wulff:.2f}/|h|)$"
    figure, axes = style.single(style.title_of(family), style.INVERSE_FIELD, ylabel)
    points = independent(points)
    scale = points["size"].astype(float) ** 2 * np.exp(-wulff * points["inverse_field"])
    scaled = points.assign(**{name: points[name] * scale for name in (*MEAN[1:], *DISPERSION[1:])})
    style.mark(axes, scaled, MEAN, marker="+", color=style.colour(0), label=r"$\langle t\rangle$")
    style.mark(axes, scaled, DISPERSION, marker="x", color=style.colour(1), label="$D[t]$")
    x = np.geomspace(points["inverse_field"].min(), points["inverse_field"].max())
    for exponent, dashes in ((3, "-"), (2, "--")):
        log_time = _anchored(
            Law(wulff, exponent, "mean"), matching(points, {"regime": NUCLEATION}), x
        )
        label = f"$b+c$ = {exponent}"
        axes.plot(
            x, np.exp(log_time - wulff * x), dashes, color="black", linewidth=0.9, label=label
        )
    axes.set(xscale="log", yscale="log")
    for axis in (axes.xaxis, axes.yaxis):
        style.plain_log_ticks(axis)
    style.legend(axes)
    return figure


def scan_figure(labels: Row, points: pd.DataFrame, setting: str) -> Figure:
    """Draw the mean time against one of SCANS."""
    figure, axes = style.single(
        style.title_of(labels), SCANS[setting], r"$\langle t\rangle$ (sweeps)"
    )
    points = independent(points[points["warning"] == ""])
    for index, (method, series) in enumerate(points.groupby("method")):
        look = {"marker": METHODS[method].marker, "color": style.colour(index), "fillstyle": "none"}
        style.mark(axes, series, (setting, "mean", "stderr"), label=METHODS[method].label, **look)
    _mark_doubts(axes, points, setting)
    axes.set_yscale("log")
    if setting == "size":
        axes.set_xscale("log")
        style.plain_log_ticks(axes.xaxis)
    style.legend(axes)
    return figure
