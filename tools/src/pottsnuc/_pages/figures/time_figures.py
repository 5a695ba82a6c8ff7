"""Nucleation times against the field, or against another setting."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pottsnuc import theory
from pottsnuc._frames import grouped, matching, row_at
from pottsnuc._methods.registry import METHODS
from pottsnuc._pages.figures import style
from pottsnuc._pages.words import is_ising
from pottsnuc._results.fits import usable
from pottsnuc._results.laws import Law, laws_of
from pottsnuc._results.points import independent
from pottsnuc._results.regimes import CROSSOVER, NUCLEATION
from pottsnuc._settings import FAMILY, beyond_theory, dimensions, inhomogeneity
from pottsnuc._statistics.ising import ising_values
from pottsnuc._statistics.least_squares import POOR_FIT
from pottsnuc._types import Array, Row

MEAN = ("x", "mean", "stderr")
DISPERSION = ("x", "dispersion", "dispersion_error")
TIME_LABEL = "time (sweeps)"
PERIOD_LABEL = "period $P$ (sweeps)"
SCANS = {
    "size": "$L$",
    "temperature": "$T/T_c$",
    "q": "$q$",
    "vacancies": "share of vacancies",
    "period": PERIOD_LABEL,
}

_QUANTITIES = {"slope": "slope", "A": "$A$", "b+c": "$b+c$"}
_FIXED = {
    "coalescence": "coalescence, ",
    "wulff": "Wulff $A$ fixed, ",
    "fixed-exponent": "$b+c$ fixed at 3, ",
}
_SIZE_MARKERS = "os^vP"
_MAX_NAMED_SIZES = len(_SIZE_MARKERS)
_MAX_SIZES_WITH_DISPERSION = 3
_EQUAL_RATIO = 0.8
_FEW_DROPLETS = [CROSSOVER, NUCLEATION]


def times_figure(family: Row, points: pd.DataFrame, fits: pd.DataFrame, law: str) -> Figure:
    """Draw a family's times with the fit of one nucleation law, and D[t]/⟨t⟩ below them."""
    xlabel, points = style.on_field_axis(points)
    title = style.title_of(family)
    if points["ratio"].notna().any():
        figure, top, bottom = style.stacked(title, xlabel, TIME_LABEL, r"$D[t]/\langle t\rangle$")
        _mark_ratios(bottom, points)
    else:
        figure, top = style.single(title, xlabel, TIME_LABEL)
    _mark_times(top, points)
    mark_incomplete(top, points, "x")
    top.set_yscale("log")
    style.plain_log_ticks(top.yaxis)
    top.set(xlim=top.get_xlim(), ylim=top.get_ylim())
    if len(nucleating := independent(usable(points[points["regime"] == NUCLEATION]))) > 1:
        sites = nucleating["sites"].mode().iloc[-1 if inhomogeneity(family) else 0]
        # The rare-event methods span so many decades that the slopes of theory would not show.
        if set(nucleating["method"]) == {"direct"} and not beyond_theory(family):
            _draw_theory(top, family, matching(nucleating, {"sites": sites}))
        draw_fit(top, family, fits, law, sites, color="black")
    draw_fit(top, family, fits, "coalescence", color="black", linestyle="-.")
    style.legend(top)
    return figure


def _sizes(points: pd.DataFrame) -> Iterator[tuple[int, pd.DataFrame, Row]]:
    """Yield each size with its points and their style. Many sizes get shades of one scale."""
    count = points["size"].nunique()
    for index, (size, series) in enumerate(points.groupby("size")):
        if count <= _MAX_NAMED_SIZES:
            marks = {"color": style.colour(index), "marker": _SIZE_MARKERS[index]}
            yield size, series, {**style.MEAN_MARK, **marks}
        else:
            yield size, series, {"color": style.shade(index / (count - 1)), "marker": "."}


def _mark_times(axes: Axes, points: pd.DataFrame) -> None:
    sizes = np.unique(points["size"])
    named = sizes if len(sizes) <= _MAX_NAMED_SIZES else sizes[[0, len(sizes) // 2, -1]]
    for size, series, marks in _sizes(points):
        # Matplotlib leaves a label that starts with "_" out of the legend.
        prefix = "" if size in named else "_"
        side = style.size_of(row_at(series, 0))
        for name, rows in series.groupby("method"):
            label = rf"{prefix}$\langle t\rangle$, {side}"
            label += f", {METHODS[name].label}" if (points["method"] != "direct").any() else ""
            own = marks if name == "direct" else {**marks, **method_mark(name)}
            style.mark(axes, rows, MEAN, label=label, **own)
        # An open marker would be lost inside that of an equal D[t], which the lower panel shows.
        apart = (series["method"] == "direct") | (series["ratio"] < _EQUAL_RATIO)
        spread = series[apart & (series["dispersion"] > 0)]
        if len(sizes) <= _MAX_SIZES_WITH_DISPERSION and spread["regime"].isin(_FEW_DROPLETS).any():
            own = {**marks, **style.DISPERSION_MARK, "label": f"$D[t]$, {side}"}
            style.mark(axes, spread, DISPERSION, **own)


def method_mark(name: str) -> Row:
    """Return the marker of a method's mean times: a dot for direct runs, otherwise an open one."""
    if name == "direct":
        return dict(style.MEAN_MARK)
    return {"marker": METHODS[name].marker, "markersize": 5, "fillstyle": "none"}


def _mark_ratios(axes: Axes, points: pd.DataFrame) -> None:
    for _, series, marks in _sizes(points):
        style.mark(axes, series, ("x", "ratio", "ratio_error"), **marks)
    for level in (0.5, 1):
        axes.axhline(level, color=style.GREY, linewidth=0.6, linestyle=":")
    axes.set_ylim(-0.05, max(1.25, 1.1 * points["ratio"].max()))


def draw_fit(
    axes: Axes, family: Row, fits: pd.DataFrame, name: str, sites: int = 1, **marks: Any
) -> None:
    """Draw a fit over its range, if it was determined, and name its results."""
    rows = fits[fits["fit"] == name].dropna(subset=["value"])
    if rows.empty:
        return
    x = np.linspace(rows["from"].iloc[0], rows["to"].iloc[0])
    law = laws_of(family)[name]
    log_time = law.log_time(rows["value"].to_numpy(), x, sites)
    # The fits are in units of h, whatever the axis shows.
    unit = "$1/|h|$" if dimensions(family) == 2 else "$1/h^2$"
    names = _QUANTITIES | ({"slope": f"slope in {unit}"} if is_ising(family) else {})
    results = [
        f"{names[row['quantity']]} = {style.measured(row['value'], row['error'])}"
        for row in rows.to_dict("records")
        if row["quantity"] in _QUANTITIES
    ]
    if rows["p_value"].iloc[0] < POOR_FIT:
        results.append("poor fit")
    label = (
        (r"fit of $\tau$: " if law.time == "rate" else "fit: ")
        + _FIXED.get(name, "")
        + ", ".join(results)
    )
    axes.plot(style.field_axis(family, x)[1], np.exp(log_time), label=label, linewidth=0.9, **marks)


def _with_fitted_constant(law: Law, points: pd.DataFrame, x: Array, sites: int = 1) -> Array:
    """Return ln t of a law whose constant alone is fitted to the points."""
    return law.log_time(law.solve(points).values, x, sites)


def _draw_theory(axes: Axes, family: Row, points: pd.DataFrame) -> None:
    """Draw the slopes of several droplet shapes through the points of one size."""
    sites = points["sites"].iloc[0]
    q, temperature = family["q"], family["temperature"]
    if q == 2:
        wulff = theory.wulff_amplitude(q, temperature)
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
        if theory.has_wulff(q, temperature):
            wulff = theory.wulff_amplitude(q, temperature)
            laws[f"Wulff, $A$ = {wulff:.2f}, times $|h|^{{-3}}$"] = Law(wulff, 3, "mean")
    first, last = points["inverse_field"].min(), points["inverse_field"].max()
    x = np.linspace(0.68 * first, 1.03 * last)
    for index, (label, law) in enumerate(laws.items()):
        marks = {"linestyle": ("--", ":", "-.")[index], "color": style.colour(index + 2)}
        time = np.exp(np.minimum(_with_fitted_constant(law, points, x, sites), 700))
        axes.plot(style.field_axis(family, x)[1], time, label=label, zorder=1, **marks)


def mark_incomplete(axes: Axes, points: pd.DataFrame, x: str) -> None:
    """Mark the lower bounds, and the means that allow for runs without a decay."""
    for kind, column, marker, label in (
        (("provisional", "censored"), "mean", "o", "includes unfinished or censored runs"),
        (
            ("lower bound", "lower bound and upper bound"),
            "lower_bound",
            style.BOUND_MARKER,
            "lower bound",
        ),
    ):
        if len(shown := points[points["estimate"].isin(kind)]):
            axes.plot(
                shown[x],
                shown[column],
                marker=marker,
                linestyle="none",
                color=style.GREY,
                fillstyle="none",
                markersize=10,
                markeredgewidth=0.6,
                label=label,
            )


def prefactor_families(points: pd.DataFrame) -> list[tuple[Row, pd.DataFrame]]:
    """Return the families of the Ising model that have a prefactor to show, with their points."""
    single = points[(points["q"] == 2) & points["regime"].isin(_FEW_DROPLETS)]
    families = grouped(independent(usable(single)), FAMILY)
    return [
        (family, rows)
        for family, rows in families
        if (rows["regime"] == NUCLEATION).sum() > 1 and not beyond_theory(family)
    ]


def prefactor_figure(family: Row, points: pd.DataFrame) -> Figure:
    """Draw the times of the Ising model without their Wulff exponential, on logarithmic axes."""
    wulff = theory.wulff_amplitude(2, family["temperature"])
    ylabel = rf"${style.sites_symbol(family)}\,t\,/\exp({wulff:.2f}/|h|)$"
    xlabel, points = style.on_field_axis(independent(points))
    figure, axes = style.single(style.title_of(family), xlabel, ylabel)
    scale = points["sites"] * np.exp(-wulff * points["inverse_field"])
    scaled = points.assign(**{name: points[name] * scale for name in (*MEAN[1:], *DISPERSION[1:])})
    mean = {**style.MEAN_MARK, "color": style.colour(0), "label": r"$\langle t\rangle$"}
    dispersion = {**style.DISPERSION_MARK, "color": style.colour(1), "label": "$D[t]$"}
    style.mark(axes, scaled, MEAN, **mean)
    style.mark(axes, scaled, DISPERSION, **dispersion)
    x = np.geomspace(points["inverse_field"].min(), points["inverse_field"].max())
    for exponent, dashes in ((3, "-"), (2, "--")):
        log_time = _with_fitted_constant(
            Law(wulff, exponent, "mean"), matching(points, {"regime": NUCLEATION}), x
        )
        label = f"$b+c$ = {exponent}"
        axes.plot(
            style.field_axis(family, x)[1],
            np.exp(log_time - wulff * x),
            dashes,
            color="black",
            linewidth=0.9,
            label=label,
        )
    axes.set(xscale="log", yscale="log")
    for axis in (axes.xaxis, axes.yaxis):
        style.plain_log_ticks(axis)
    style.legend(axes)
    return figure


def scan_figure(points: pd.DataFrame, setting: str) -> Figure:
    """Draw the mean time against one of SCANS."""
    xlabel, x = SCANS[setting], points[setting]
    if setting == "temperature" and is_ising(points):
        xlabel, x = "$kT/J$", ising_values(points)["ising_temperature"]
    elif setting == "temperature" and x.isna().any():
        xlabel, x = "$K$", points["coupling"]
    title, _ = style.series_names(points[[*FAMILY, "size", "field"]].to_dict("records"))
    figure, axes = style.single(title, xlabel, style.MEAN_TIME)
    points = points.assign(x=x)
    for index, (method, series) in enumerate(points.groupby("method")):
        marks = {**method_mark(method), "color": style.colour(index)}
        style.mark(axes, series, MEAN, label=METHODS[method].label, **marks)
    mark_incomplete(axes, points, "x")
    axes.set_yscale("log")
    style.plain_log_ticks(axes.yaxis)
    if setting in ("size", "period"):
        axes.set_xscale("log")
        style.plain_log_ticks(axes.xaxis)
    style.legend(axes)
    return figure
