"""Figures of forward flux sampling: the joined times, and the trends with q."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pottsnuc._pages.figures import style
from pottsnuc._pages.figures.time_figures import draw_fit
from pottsnuc._statistics.estimates import FAMILY, grouped
from pottsnuc._statistics.laws import laws_of
from pottsnuc._statistics.regimes import CROSSOVER, NUCLEATION
from pottsnuc._types import Row


def joinable(points: pd.DataFrame) -> pd.DataFrame:
    """Return the points whose wait is, or is meant to be, that for one critical droplet."""
    single = (points["method"] == "ffs") | points["regime"].isin([CROSSOVER, NUCLEATION])
    return points[single & points["wait"].notna()]


def joined_figure(family: Row, points: pd.DataFrame, fits: pd.DataFrame) -> Figure:
    """Draw direct and forward-flux waits of all sizes as one curve, above their residuals."""
    title, ylabel = style.title_of(family), r"$L^2\tau$ (sweeps)"
    full = fits.loc[fits["fit"] == "full", "value"].to_numpy()
    scale = points["size"].astype(float) ** 2
    points = points.assign(y=points["wait"] * scale, error=points["wait_error"] * scale)
    if np.isfinite(full).all():
        figure, axes, below = style.stacked(title, ylabel, r"$\ln(\tau\,/\,\mathrm{fit})$")
        fitted = laws_of(family)["full"].log_time(full, points["inverse_field"].to_numpy())
        residuals = points.assign(
            y=np.log(points["y"]) - fitted, error=points["error"] / points["y"]
        )
        _mark_methods(below, residuals[residuals["warning"] == ""])
        below.axhline(0, color="black", linewidth=0.9)
    else:
        figure, axes = style.single(title, style.INVERSE_FIELD, ylabel)
    _mark_methods(axes, points)
    draw_fit(axes, family, fits, "full", color="black")
    draw_fit(axes, family, fits, "wulff", color=style.GREY, linestyle="--")
    axes.set_yscale("log")
    style.legend(axes, loc="upper left")
    return figure


def _mark_methods(axes: Axes, points: pd.DataFrame) -> None:
    columns = ("inverse_field", "y", "error")
    sizes = sorted(set(points["size"]))
    for labels, series in grouped(points[points["warning"] == ""], ["method", "size"]):
        index = sizes.index(labels["size"])
        name, marker = (
            ("forward flux", "osD^v<>"[index % 7]) if labels["method"] == "ffs" else ("direct", "+")
        )
        look = {
            "marker": marker,
            "color": style.colour(index),
            "fillstyle": "none",
            "markersize": 5,
        }
        style.mark(axes, series, columns, label=f"{name}, $L$ = {labels['size']}", **look)
    warned = points[points["warning"] != ""]
    style.mark(
        axes, warned, columns, marker="X", color=style.GREY, label="with a warning, not fitted"
    )


def against_q_figure(amplitudes: pd.DataFrame) -> Figure:
    """Draw A relative to the circle's, and the squareness if it was measured, against q."""
    shaped = amplitudes["squareness"].notna().any()
    figure, panels = style.panels(1 + shaped, 4.6, 4)
    relative = {key: amplitudes[key] / amplitudes["circle"] for key in ("A", "A_error", "wulff")}
    table = amplitudes.assign(**relative)
    groups = grouped(table, FAMILY[1:])
    for index, (labels, series) in enumerate(groups):
        look = style.open_mark(index)
        apart = series.assign(q=series["q"] * 1.025 ** (index - (len(groups) - 1) / 2))
        for axes, name in zip(panels, ("A", "squareness"), strict=False):
            style.mark(
                axes, apart, ("q", name, f"{name}_error"), label=style.title_of(labels), **look
            )
    exact = table.dropna(subset=["wulff"])
    for axes, name in zip(
        panels if len(exact) else [], ("wulff", "wulff_squareness"), strict=False
    ):
        axes.plot(exact["q"], exact[name], "_", color="black", markersize=26, label="Wulff")
    ticks = np.unique(table["q"])
    ticks = ticks[:: -(-len(ticks) // 10)]
    scales = ((r"$A\,/\,4\pi K^2$", 1, 4 / np.pi), ("squareness", 0, 1))
    for axes, (ylabel, *levels) in zip(panels, scales, strict=False):
        for name, level in zip(("circle", "square"), levels, strict=True):
            axes.axhline(level, color=style.GREY, linewidth=0.7, linestyle="--")
            axes.text(0.02, level, name, va="bottom", transform=axes.get_yaxis_transform())
        axes.set(
            xscale="log",
            xlabel="$q$",
            ylabel=ylabel,
            xlim=(ticks[0] / 1.4, table["q"].max() * 1.25),
        )
        axes.set_xticks(ticks, [str(q) for q in ticks])
        axes.set_xticks([], minor=True)
        axes.margins(y=0.1)
        style.legend(axes, loc="upper center", bbox_to_anchor=(0.5, -0.15), ncol=2)
    return figure
