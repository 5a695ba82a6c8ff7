"""Figures of quenches from disorder."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pottsnuc._frames import grouped
from pottsnuc._methods.registry import METHODS
from pottsnuc._pages.figures import lattice_colours, style
from pottsnuc._results.quenches import POWERS
from pottsnuc._statistics import first_order
from pottsnuc._types import Array, Row

_INVERSE_FORCE = r"$1/\Delta f$"
_MAX_PIXELS = 1024


def title_of(labels: Row, lines: int = 1) -> str:
    """Describe a series or a point, all of which start from disorder."""
    return style.title_of({**labels, "start": "ordered"}, lines)


def times_figure(labels: Row, points: pd.DataFrame) -> Figure:
    """Draw the mean time against the inverse undercooling."""
    x = "inverse_undercooling"
    title = f"From disorder: {title_of(labels)}"
    figure, axes = style.single(title, "$T_c/(T_c - T)$", "time (sweeps)")
    for marks, rows in _series_styles(points):
        style.mark(axes, rows, (x, "mean", "stderr"), **marks)
        dispersion = rows["dispersion"].where(rows["dispersion"] > 0)
        axes.plot(
            rows[x], dispersion, linestyle="none", color=marks["color"], **style.DISPERSION_MARK
        )
        axes.plot(
            rows[x],
            rows["lower_bound"].where(rows["mean"].isna()),
            linestyle="none",
            marker=style.BOUND_MARKER,
            color=marks["color"],
        )
    if points["dispersion"].notna().any():
        axes.plot(
            [], [], linestyle="none", color=style.GREY, label="$D[t]$", **style.DISPERSION_MARK
        )
    if (points["estimate"] == "lower bound").any():
        axes.plot(
            [],
            [],
            linestyle="none",
            marker=style.BOUND_MARKER,
            color=style.GREY,
            label="lower bound",
        )
    axes.set(yscale="log")
    style.plain_log_ticks(axes.yaxis)
    style.legend(axes)
    return figure


def plateau_figure(labels: Row, traces: dict[str, pd.DataFrame]) -> Figure:
    """Draw the like bonds of these runs between the exact levels of the two phases."""
    figure, axes = style.single(title_of(labels), "time (sweeps)", "share of like bonds")
    shades = map(style.shade, np.linspace(0, 1, len(traces)))
    for shade, (name, trace) in zip(shades, traces.items(), strict=True):
        shown = trace[trace["sweep"] > 0]
        axes.plot(shown["sweep"], shown["like_bonds"], color=shade, linewidth=0.9, label=name)
    q = labels["q"]
    levels = {"threshold": first_order.like_share_at_threshold(q, labels["threshold"])}
    if q > first_order.LAST_CONTINUOUS_Q and labels["field"] == 0:
        names = ("disordered phase at $T_c$", "ordered phase at $T_c$")
        levels.update(zip(names, first_order.like_shares(q), strict=True))
    for name, level in levels.items():
        axes.axhline(
            level, color="black", linestyle=":" if name == "threshold" else "--", linewidth=0.7
        )
        place = {"xycoords": ("axes fraction", "data"), "textcoords": "offset points"}
        above = level >= levels["threshold"]
        marks = {
            "fontsize": 9,
            "ha": "left" if above else "right",
            "va": "bottom" if above else "top",
        }
        axes.annotate(
            name, (0.02 if above else 0.98, level), (0, 2 if above else -9), **place, **marks
        )
    axes.set(xscale="log", ylim=(0, 1.1))
    style.legend(axes)
    return figure


def lattices_figure(lattices: list[tuple[Row, Array]]) -> Figure:
    """Draw a panel for each lattice, with its ordered regions in colour."""
    figure, panels = style.pictures([title_of(point, lines=2) for point, _ in lattices], 3)
    for axes, (_, lattice) in zip(panels, lattices, strict=True):
        lattice = lattice[:_MAX_PIXELS, :_MAX_PIXELS]
        like = _like_neighbours(lattice)
        ordered = np.bincount(lattice[like == 4], minlength=int(lattice.max()) + 1)
        strength = np.array([0, 0.04, 0.12, 0.6, 1])[like, None]
        axes.imshow(1 - strength * (1 - lattice_colours.COLOURS[lattice]), interpolation="nearest")
        key = lattice_colours.colour_key(np.where(ordered > ordered.max() / 20, ordered, 0), None)
        key.append(lattice_colours.key_entry("disordered", "white"))
        axes.set(xticks=[], yticks=[], anchor="N")
        style.legend(axes, key, handlelength=1)
    return figure


def _like_neighbours(lattice: Array) -> Array:
    """Count each site's like neighbours. The boundary type hardly matters for a picture."""
    like = np.zeros(lattice.shape, np.uint8)
    for axis in (0, 1):
        for step in (1, -1):
            like += lattice == np.roll(lattice, step, axis)
    return like


def theory_figure(labels: Row, points: pd.DataFrame, fits: pd.DataFrame) -> Figure:
    """Draw the inverse rate, and any critical sizes, with classical theory."""
    points = points.assign(
        x=1 / points["driving_force"],
        log_wait=-np.log(points["rate"]),
        log_error=points["rate_error"] / points["rate"],
    )
    has_sizes = points["critical_size"].notna().any()
    figure, panels = style.panels(1 + int(has_sizes), 4.4, 3.8)
    x = np.linspace(points["x"].min(), points["x"].max())
    amplitude = first_order.classical_amplitude(labels["q"])
    _draw_waits(panels[0], points, fits, x, amplitude)
    if has_sizes:
        _draw_sizes(panels[1], points, x, amplitude)
    for axes in panels:
        axes.set(title=title_of(labels), xlabel=_INVERSE_FORCE)
        style.legend(axes)
    return figure


def _draw_waits(
    axes: Axes, points: pd.DataFrame, fits: pd.DataFrame, x: Array, amplitude: float
) -> None:
    for marks, rows in _series_styles(points):
        style.mark(axes, rows, ("x", "log_wait", "log_error"), **marks)
    for dash, fit in zip(("-", ":"), fits.dropna(subset=["A"]).to_dict("records"), strict=False):
        curve = fit["ln_B"] + POWERS[fit["fit"]] * np.log(x) + fit["A"] * x
        label = f"{fit['fit']} fit, $A$ = {style.measured(fit['A'], fit['A_error'])}"
        axes.plot(x, curve, dash, color="black", label=label)
    # Theory gives no prefactor, so its line is laid through the middle of the points.
    offset = (points["log_wait"] - amplitude * points["x"]).mean()
    label = rf"slope $\pi\sigma^2$ = {amplitude:.3g}"
    axes.plot(x, offset + amplitude * x, "--", color=style.GREY, label=label)
    axes.set(ylabel=r"$\ln L^2\tau$")


def _draw_sizes(axes: Axes, points: pd.DataFrame, x: Array, amplitude: float) -> None:
    for index, (name, label) in enumerate(
        {"critical_size": "sites in the droplet", "area": "area, holes filled"}.items()
    ):
        marks = {"marker": "sD"[index], "markersize": 4, "color": style.colour(index + 2)}
        style.mark(axes, points, ("x", name, f"{name}_error"), label=label, **marks)
    axes.plot(x, amplitude * x**2, "--", color=style.GREY, label=r"$\pi\sigma^2/\Delta f^2$")
    axes.set(ylabel="critical size (sites)", ylim=(0, None))


def _series_styles(points: pd.DataFrame) -> list[tuple[Row, pd.DataFrame]]:
    """Return each series with its style: a colour for each size, and a marker for each method."""
    sizes = sorted(set(points["size"]))
    return [
        (
            {
                "color": style.colour(sizes.index(key["size"])),
                "marker": METHODS[key["method"]].marker,
                "markersize": 3.5,
                "label": f"$L = {key['size']}$, {METHODS[key['method']].label}",
            },
            rows,
        )
        for key, rows in grouped(points, ["size", "method"])
    ]
