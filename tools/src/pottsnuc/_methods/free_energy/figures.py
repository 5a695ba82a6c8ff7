"""Figures of ΔG(n), and of the Becker–Döring rate against the measured one."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pottsnuc import theory
from pottsnuc._frames import grouped, rows_of
from pottsnuc._pages.figures import style
from pottsnuc._settings import FAMILY, beyond_theory
from pottsnuc._types import Array, Row


def curve_figure(points: pd.DataFrame, curves: pd.DataFrame) -> Figure:
    """Draw ΔG(n) of each point in a panel of its own, beside the droplets of classical theory."""
    figure, panels = style.panels(len(points), 3.4, 3.2)
    for axes, point in zip(panels, points.to_dict("records"), strict=True):
        curve = rows_of(curves, point["point"])
        sizes, energies = curve["n"].to_numpy(), curve["free_energy"].to_numpy()
        errors = curve["stderr"].fillna(0).to_numpy()
        axes.fill_between(
            sizes,
            energies - errors,
            energies + errors,
            color=style.colour(0),
            alpha=0.3,
            linewidth=0,
        )
        axes.plot(sizes, energies, color=style.colour(0), linewidth=1.6, label="measured")
        if not beyond_theory(point):
            _draw_droplets(axes, point, np.linspace(0, np.sqrt(sizes[-1]), 100) ** 2)
        title = style.title_of(point, lines=2)
        axes.set(title=title, xlabel="$n$", ylabel=r"$\Delta G(n)/kT$", xlim=(0, sizes[-1]))
        axes.set_ylim(bottom=min(0, energies.min()))
        style.legend(axes, handlelength=1.6)
    return figure


def _draw_droplets(axes: Axes, point: Row, sizes: Array) -> None:
    """A droplet of n sites costs 2√(Sn) − M|h|n. The circle and the square are those of T = 0."""
    q, temperature = point["q"], point["temperature"]
    droplets = {
        "circle": (theory.circle_amplitude(q, temperature), 1.0),
        "square": (theory.square_amplitude(q, temperature), 1.0),
    }
    if theory.has_wulff(q, temperature):
        droplets["Wulff droplet"] = (
            theory.wulff_area(q, temperature),
            theory.magnetization(q, temperature),
        )
    for index, (name, (area, magnetization)) in enumerate(droplets.items(), start=1):
        energies = 2 * np.sqrt(area * sizes) - magnetization * abs(point["field"]) * sizes
        look = {"color": style.colour(index), "linestyle": style.DASHES[index], "linewidth": 1}
        axes.plot(sizes, energies, label=name, **look)


def rate_figure(compared: pd.DataFrame) -> Figure:
    """Draw the Becker–Döring rate over the measured one, against the height of the barrier."""
    families = grouped(compared, FAMILY)
    title, names = style.series_names([family for family, _ in families])
    figure, axes = style.single(
        title, r"barrier $\Delta G(n^*)/kT$", "Becker–Döring rate / measured rate"
    )
    for index, (_, series) in enumerate(families):
        columns = ("barrier", "rate_ratio", "rate_ratio_error")
        style.mark(axes, series, columns, label=names[index], **style.open_mark(index))
    axes.axhline(1, color="black", linewidth=0.8, linestyle="--")
    axes.set_yscale("log")
    style.plain_log_ticks(axes.yaxis)
    style.legend(axes)
    return figure
