"""Figures of the growth coefficient, and of the times, regimes and slope ratios it predicts."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pottsnuc import theory
from pottsnuc._frames import grouped, matching
from pottsnuc._pages.figures import style
from pottsnuc._results.prediction import law_of, limitation
from pottsnuc._results.regimes import COALESCENCE, CROSSOVER, NUCLEATION, STRONG_FIELD
from pottsnuc._settings import FAMILY
from pottsnuc._types import Row

LARGEST_SIZE = 32768

_REGIMES = {NUCLEATION: "o", CROSSOVER: "D", COALESCENCE: "s", STRONG_FIELD: "x"}


def growth_figure(growth: pd.DataFrame, columns: list[str]) -> Figure:
    """Draw G/h², which levels off where a front's speed is proportional to the field."""
    figure, axes = style.single("", style.INVERSE_FIELD, "$G/h^2$ (sites/sweep$^2$)")
    scaled = growth.assign(
        y=growth["coefficient"] / growth["field"] ** 2,
        error=growth["coefficient_error"] / growth["field"] ** 2,
    )
    drawn = ("inverse_field", "y", "error")
    for index, (labels, series) in enumerate(grouped(scaled, columns)):
        style.mark(axes, series, drawn, label=style.title_of(labels), **style.open_mark(index))
    axes.set_ylim(bottom=0)
    style.legend(axes)
    return figure


def size_figure(family: Row, laws: pd.DataFrame, direct: pd.DataFrame) -> Figure:
    """Draw the predicted time against L in some fields, with the direct runs in those fields."""
    figure, axes = style.single(style.title_of(family), "$L$", r"$\langle t\rangle$ (sweeps)")
    for index, row in enumerate(laws.to_dict("records")):
        law = law_of(row)
        widest = max(10 * law.last_width(1e150), 2 * direct["size"].max() if len(direct) else 0)
        sizes = np.geomspace(4 * law.critical_width, max(widest, 100 * law.critical_width), 40)
        label = f"$1/|h| = {row['inverse_field']:.4g}$"
        times = np.array([law.time(size) for size in sizes])
        holds = [not limitation(row, size) for size in sizes]
        axes.plot(sizes, times, ":", color=style.colour(index))
        axes.plot(sizes, np.where(holds, times, np.nan), color=style.colour(index), label=label)
        runs = matching(direct, {"field": row["field"]})
        style.mark(
            axes, runs, ("size", "mean", "stderr"), **{**style.open_mark(index), "marker": "o"}
        )
    if direct["field"].isin(laws["field"]).any():
        axes.plot([], [], "o", color=style.GREY, fillstyle="none", label="direct runs")
    axes.set(xscale="log", yscale="log")
    style.plain_log_ticks(axes.yaxis)
    style.legend(axes)
    return figure


def regime_figure(family: Row, borders: pd.DataFrame, direct: pd.DataFrame) -> Figure:
    """Draw the regimes in the plane of 1/|h| and L, with the direct points' own labels."""
    figure, axes = style.single(style.title_of(family), style.INVERSE_FIELD, "$L$")
    x = borders["inverse_field"].to_numpy()
    least = 2 * borders["critical_width"].to_numpy()
    one, many = (np.maximum(borders[f"{name}_size"], least) for name in (NUCLEATION, COALESCENCE))
    top = 10 * max(many.max(), LARGEST_SIZE)
    edges = (least, one, many, top)
    for index, (name, marker) in enumerate(_REGIMES.items()):
        marks = {**style.open_mark(index), "marker": marker, "markersize": 4}
        if name != STRONG_FIELD:
            fill = {"color": marks["color"], "alpha": 0.25, "linewidth": 0, "label": name}
            axes.fill_between(x, edges[index], edges[index + 1], **fill)
        runs = matching(direct, {"regime": name})
        axes.plot(runs["inverse_field"], runs["size"], linestyle="none", **marks)
    axes.fill_between(x, 3, least, color="0.85", linewidth=0, label="too small for a droplet")
    axes.axhline(LARGEST_SIZE, color="black", linewidth=0.8, linestyle=":", label="largest lattice")
    axes.set(yscale="log", ylim=(3, top))
    style.legend(axes)
    return figure


def ratio_figure(ratios: pd.DataFrame) -> Figure:
    """Draw the local slope ratio, above the size that a direct measurement would need."""
    figure, axes, below = style.stacked("", "slope ratio $R$", "$L$ for coalescence")
    for index, (family, series) in enumerate(grouped(ratios, FAMILY)):
        marks = style.open_mark(index)
        columns = ("inverse_field", "R", "R_error")
        holds = series["note"] == ""
        label = style.title_of(family)
        style.mark(axes, series[holds], columns, label=label, **marks)
        style.mark(
            axes, series[~holds], columns, label="" if holds.any() else label, alpha=0.3, **marks
        )
        below.plot(series["inverse_field"], series["coalescence_size"], **marks)
        _draw_classical_ratio(axes, family, series["inverse_field"], marks["color"])
    axes.axhline(3, color="black", linewidth=0.8, linestyle="--")
    below.axhline(LARGEST_SIZE, color="black", linewidth=0.8, linestyle=":")
    below.set_yscale("log")
    style.legend(axes)
    return figure


def _draw_classical_ratio(axes: Axes, family: Row, fields: pd.Series, colour: str) -> None:
    """Draw the R that follows from I ∝ h³ exp(−A/h) and G ∝ h²."""
    if theory.has_wulff(family["q"], family["temperature"]):
        x = np.linspace(0.9 * fields.min(), 1.1 * fields.max())
        barrier = theory.wulff_amplitude(family["q"], family["temperature"]) * x
        axes.plot(x, 3 * (barrier + 3) / (barrier + 5), color=colour, linewidth=0.8)
