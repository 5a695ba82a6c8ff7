"""Figures of the growth coefficient, and of the times, regimes and slope ratios it predicts."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pottsnuc import theory
from pottsnuc._frames import grouped, matching, row_at
from pottsnuc._pages.figures import style
from pottsnuc._results.prediction import law_of, limitation, predict
from pottsnuc._results.regimes import COALESCENCE, CROSSOVER, NUCLEATION, STRONG_FIELD
from pottsnuc._settings import FAMILY
from pottsnuc._types import Row

LARGEST_SIZE = 32768

_SIZES_DRAWN = 4
_REGIMES = {NUCLEATION: "o", CROSSOVER: "D", COALESCENCE: "s", STRONG_FIELD: "x"}


def growth_figure(growth: pd.DataFrame, columns: list[str]) -> Figure:
    """Draw G/h², which levels off where a front's speed is proportional to the field."""
    xlabel, growth = style.on_field_axis(growth)
    squares = growth["field"] ** 2
    scaled = growth.assign(
        y=growth["coefficient"] / squares, error=growth["coefficient_error"] / squares
    )
    groups = grouped(scaled, columns)
    title, names = style.series_names([labels for labels, _ in groups])
    figure, axes = style.single(title, xlabel, "$G/h^2$ (sites/sweep$^2$)")
    for index, (_, series) in enumerate(groups):
        style.mark(axes, series, ("x", "y", "error"), label=names[index], **style.open_mark(index))
    axes.set_ylim(0, 1.15 * (scaled["y"] + scaled["error"].fillna(0)).max())
    style.legend(axes)
    return figure


def size_figure(family: Row, laws: pd.DataFrame, direct: pd.DataFrame) -> Figure:
    """Draw the predicted time against L in some fields, with the direct runs in those fields."""
    figure, axes = style.single(style.title_of(family), "$L$", style.MEAN_TIME)
    _, names = style.series_names(laws[[*FAMILY, "field"]].to_dict("records"))
    for index, row in enumerate(laws.to_dict("records")):
        law = law_of(row)
        widest = max(10 * law.last_width(1e150), 2 * direct["size"].max() if len(direct) else 0)
        sizes = np.geomspace(4 * law.critical_width, max(widest, 100 * law.critical_width), 40)
        label = names[index] or style.symbol("field", row["field"])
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


def field_figure(family: Row, laws: pd.DataFrame, direct: pd.DataFrame) -> Figure:
    """Draw the predicted time against the field at several sizes, with any direct runs there."""
    xlabel, x = style.field_axis(family, laws["inverse_field"].to_numpy())
    figure, axes = style.single(style.title_of(family), xlabel, style.MEAN_TIME)
    direct = direct[direct["field"].isin(laws["field"])]
    direct = direct.assign(x=style.field_axis(family, direct["inverse_field"])[1])
    for index, size in enumerate(_telling_sizes(laws, direct)):
        found, colour = predict(laws, size), style.colour(index)
        axes.plot(x, found["rough"], ":", color=colour)
        axes.plot(x, found["mean"], ".-", color=colour, markersize=4, label=f"$L = {size}$")
        runs = matching(direct, {"size": size})
        style.mark(axes, runs, ("x", "mean", "stderr"), **{**style.open_mark(index), "marker": "o"})
    if len(direct):
        axes.plot([], [], "o", color=style.GREY, fillstyle="none", label="direct runs")
    axes.set_yscale("log")
    style.plain_log_ticks(axes.yaxis)
    style.legend(axes)
    return figure


def _telling_sizes(laws: pd.DataFrame, direct: pd.DataFrame) -> list[int]:
    """Return the sizes with the most direct runs, and powers of 2 between which ⟨t⟩ still falls."""
    weakest = law_of(row_at(laws.sort_values("inverse_field"), -1))
    ends = np.minimum([5 * weakest.critical_width, weakest.last_width(1e150)], LARGEST_SIZE)
    low, high = np.ceil(np.log2(ends))
    powers = 2 ** np.unique(np.linspace(low, high, _SIZES_DRAWN).round().astype(int))
    measured = direct["size"].value_counts().index[: len(style.COLOURS) - _SIZES_DRAWN].to_numpy()
    apart = [size for size in powers if (np.abs(np.log2(measured / size)) >= 1).all()]
    return sorted([*measured, *apart])


def regime_figure(family: Row, borders: pd.DataFrame, direct: pd.DataFrame) -> Figure:
    """Draw the regimes in the plane of 1/|h| and L, with the direct points' own labels."""
    xlabel, x = style.field_axis(family, borders["inverse_field"].to_numpy())
    figure, axes = style.single(style.title_of(family), xlabel, "$L$")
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
        _, places = style.field_axis(family, runs["inverse_field"])
        axes.plot(places, runs["size"], linestyle="none", **marks)
    axes.fill_between(x, 3, least, color="0.85", linewidth=0, label="too small for a droplet")
    axes.axhline(LARGEST_SIZE, color="black", linewidth=0.8, linestyle=":", label="largest lattice")
    axes.set(yscale="log", ylim=(3, top))
    style.legend(axes)
    return figure


def ratio_figure(ratios: pd.DataFrame) -> Figure:
    """Draw the local slope ratio, above the size that a direct measurement would need."""
    xlabel, ratios = style.on_field_axis(ratios)
    families = grouped(ratios, FAMILY)
    title, names = style.series_names([family for family, _ in families])
    figure, axes, below = style.stacked(title, xlabel, "slope ratio $R$", "$L$ for coalescence")
    for index, (family, series) in enumerate(families):
        marks = style.open_mark(index)
        columns = ("x", "R", "R_error")
        holds = series["note"] == ""
        label = names[index] or "predicted"
        style.mark(axes, series[holds], columns, label=label, **marks)
        style.mark(
            axes, series[~holds], columns, label="" if holds.any() else label, alpha=0.3, **marks
        )
        below.plot(series["x"], series["coalescence_size"], **marks)
        _draw_classical_ratio(axes, family, series, marks["color"])
    axes.axhline(3, color="black", linewidth=0.8, linestyle="--")
    below.axhline(LARGEST_SIZE, color="black", linewidth=0.8, linestyle=":")
    below.set_yscale("log")
    style.legend(axes)
    return figure


def _draw_classical_ratio(axes: Axes, family: Row, series: pd.DataFrame, colour: str) -> None:
    """Draw the R that follows from I ∝ h³ exp(−A/h) and G ∝ h²."""
    if theory.has_wulff(family["q"], family["temperature"]):
        x = np.linspace(0.9 * series["x"].min(), 1.1 * series["x"].max())
        fields = x * (series["inverse_field"] / series["x"]).iloc[0]
        barrier = theory.wulff_amplitude(family["q"], family["temperature"]) * fields
        axes.plot(x, 3 * (barrier + 3) / (barrier + 5), color=colour, linewidth=0.8)
