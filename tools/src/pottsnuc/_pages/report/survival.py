"""The report's section on survival curves."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from pottsnuc._frames import grouped
from pottsnuc._methods.registry import METHODS
from pottsnuc._pages.figures import style
from pottsnuc._pages.page import Page
from pottsnuc._pages.report.selection import limited, spread
from pottsnuc._results.points import independent
from pottsnuc._results.results import Results
from pottsnuc._settings import FAMILY
from pottsnuc._types import Row

_STEPS_DRAWN = 2000


def survival(page: Page, results: Results) -> None:
    """Add survival curves."""
    points = results.points
    fewest = 2 if len(points) == 1 else 20  # a lone point has no other figure
    with_curve = [name for name, method in METHODS.items() if method.survival]
    direct = points[
        points["method"].isin(with_curve) & points["mean"].notna() & (points["decays"] >= fewest)
    ]
    if direct.empty:
        return
    page.heading("Survival")
    page.text(
        "In the nucleation regime the curve is exponential after the growth time. The table of "
        "times has the test of that: a small `exponential p` speaks against it."
    )
    direct = independent(direct)
    ordered = direct["start"] == "ordered"
    # Quenches from disorder differ in their temperature as the others do in their field.
    families = grouped(direct[ordered], FAMILY)
    families += grouped(direct[~ordered], [key for key in FAMILY if key != "temperature"])
    for family, rows in limited(page, families):
        widest_first = rows.sort_values("ratio", ascending=False)
        drawn = widest_first.iloc[spread(range(len(rows)), 4)[::-1]]
        figure = survival_figure(results, family, drawn)
        caption = "Kaplan-Meier survival curves."
        page.figure(f"survival-{style.slug_of(family)}", figure, caption, main=True)


def survival_figure(results: Results, family: Row, points: pd.DataFrame) -> Figure:
    """Draw the survival curves of the points, each on the scale of its own mean."""
    xlabel, ylabel = r"$t/\langle t\rangle$", "share of runs that last longer"
    figure, axes = style.single(style.title_of(family), xlabel, ylabel)
    for index, point in enumerate(points.to_dict("records")):
        curve = results.survival(point["point"])
        curve = curve.iloc[np.unique(np.linspace(0, len(curve) - 1, _STEPS_DRAWN).astype(int))]
        x = np.append(0, curve["time"] / point["mean"])
        y, error = np.append(1, curve["survival"]), np.append(0, curve["error"])
        label = f"$L = {point['size']}$, $h = {{{point['field']:.4g}}}$"
        if "temperature" not in family:
            label += f", $T/T_c = {point['temperature']:g}$"
        look = {"color": style.colour(index), "linestyle": style.DASHES[index]}
        axes.step(x, y, where="post", label=label, **look)
        axes.fill_between(
            x, y - error, y + error, step="post", color=look["color"], alpha=0.2, linewidth=0
        )
    lowest = max(0.7 / points["decays"].max(), 1e-5)
    x = np.array([0, -np.log(lowest)])
    axes.plot(x, np.exp(-x), color="black", linewidth=0.7, label=r"$\exp(-t/\langle t\rangle)$")
    axes.set(yscale="log", ylim=(lowest, 1.3), xlim=(0, x[1]))
    style.legend(axes, loc="upper right")
    return figure
