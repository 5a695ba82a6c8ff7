"""Nucleation times against the field, or against another setting."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pottsnuc import theory
from pottsnuc._pages.figures import style
from pottsnuc._statistics.estimates import FAMILY, grouped, independent, matching
from pottsnuc._statistics.fits import usable
from pottsnuc._statistics.laws import Law, laws_of
from pottsnuc._statistics.least_squares import POOR_FIT
from pottsnuc._statistics.regimes import CROSSOVER, NUCLEATION
from pottsnuc._types import Array, Row

MEAN = ("inverse_field", "mean", "stderr")
DISPERSION = ("inverse_field", "dispersion", "dispersion_error")
TIME_LABEL = "time (sweeps)"
SCANS = {"size": "$L$", "temperature": "$T/T_c$", "q": "$q$"}

_QUANTITIES = {"slope": "slope", "A": "$A$", "b+c": "$b+c$"}
_SIZE_MARKERS = "+*12348"


def times_figure(family: Row, points: pd.DataFrame, fits: pd.DataFrame) -> Figure:
    """Draw a family's direct times with their fits, above D[t] over the mean."""
    figure, top, bottom = style.stacked(
        style.title_of(family), TIME_LABEL, r"$D[t]/\langle t\rangle$"
    )
    points = independent(points)
    for index, (size, series) in enumerate(points.groupby("size")):
        look = {"color": style.colour(index), "marker": _SIZE_MARKERS[index % len(_SIZE_MARKERS)]}
        style.mark(top, series, MEAN, label=rf"$\langle t\rangle$, $L$ = {size}", **look)
        style.mark(bottom, series, ("inverse_field", "ratio", "ratio_error"), **look)
        if series["regime"].isin([CROSSOVER, NUCLEATION]).any():
            crosses = {**look, "marker": "x", "markersize": 4, "label": f"$D[t]$, $L$ = {size}"}
            style.mark(top, series[series["dispersion"] > 0], DISPERSION, **crosses)
    _mark_doubts(top, points, "inverse_field")
    top.set_yscale("log")
    top.set(xlim=top.get_xlim(), ylim=top.get_ylim())
    if len(nucleating := usable(points[points["regime"] == NUCLEATION])) > 1:
        _draw_nucleation_laws(top, family, nucleating, fits)
    draw_fit(top, family, fits, "coalescence", color="black", linestyle="-.")
    for level in (0.5, 1):
        bottom.axhline(level, color=style.GREY, linewidth=0.6, linestyle=":")
    bottom.set_ylim(-0.05, 1.25)
    style.legend(top, loc="upper left")
    return figure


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
    prefix = {"coalescence": "coalescence ", "wulff": "Wulff $A$, "}.get(name, "")
    axes.plot(x, np.exp(log_time), label=prefix + ", ".join(results), linewidth=0.9, **look)


def _anchored(law: Law, points: pd.DataFrame, x: Array, size: int = 1) -> Array:
    """Return ln t of a law whose constant alone is fitted to the points."""
    return law.log_time(law.solve(points).values, x, size)


def _draw_nucleation_laws(
    axes: Axes, family: Row, points: pd.DataFrame, fits: pd.DataFrame
) -> None:
    size = points["size"].mode().iloc[0]
    points = points[points["size"] == size]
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
    first, last = points["inverse_field"].min(), points["inverse_field"].max()
    x = np.linspace(0.68 * first, 1.03 * last)
    for (label, law), dashes, index in zip(laws.items(), ("--", ":"), (2, 3), strict=True):
        time = np.exp(np.minimum(_anchored(law, points, x, size), 700))
        axes.plot(x, time, dashes, color=style.colour(index), label=label, zorder=1)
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
    single = points[(points["q"] == 2) & points["regime"].isin([CROSSOVER, NUCLEATION])]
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
        look = {"marker": "+o"[index], "color": style.colour(index), "fillstyle": "none"}
        style.mark(axes, series, (setting, "mean", "stderr"), label=method, **look)
    _mark_doubts(axes, points, setting)
    axes.set_yscale("log")
    if setting == "size":
        axes.set_xscale("log")
        style.plain_log_ticks(axes.xaxis)
    style.legend(axes)
    return figure
