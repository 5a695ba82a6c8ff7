"""The report's section on survival curves."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from pottsnuc._frames import grouped
from pottsnuc._methods.registry import METHODS
from pottsnuc._pages.figures import style
from pottsnuc._pages.page import Page
from pottsnuc._pages.report.selection import left_out, limited, spread
from pottsnuc._pages.words import numbered
from pottsnuc._results.points import independent
from pottsnuc._results.results import Results
from pottsnuc._settings import FAMILY, without

_STEPS_DRAWN = 2000
_MAX_CURVES = 6
_MIN_DECAYS = 20


def survival(page: Page, results: Results) -> None:
    """Add survival curves."""
    points = results.points
    points = points[points["method"].isin([name for name in METHODS if METHODS[name].survival])]
    # A campaign of one point has no other figure, so even a few decays are drawn.
    min_decays = 2 if len(results.points) == 1 else _MIN_DECAYS
    # Each replica of the other methods is a whole curve, so they need no minimum.
    enough = (points["decays"] >= min_decays) | (points["method"] != "direct")
    drawable = independent(points[points["mean"].notna() & enough])
    if drawable.empty:
        return
    page.heading("Survival")
    page.text(
        "In the nucleation regime the curve is exponential after the growth time. The column "
        "`exponential p` in the table of times tests this: a small value speaks against it."
    )
    if len(drawable) < len(points):
        page.text(
            f"There is no curve for {numbered(points.drop(drawable.index))}, with under "
            f"{min_decays} decays, with only a lower bound, or with a more precise duplicate.",
            "small",
        )
    ordered = drawable["start"] == "ordered"
    # Quenches from disorder scan the temperature, as the other points scan the field.
    families = grouped(drawable[ordered], without(FAMILY, "period"))
    families += grouped(drawable[~ordered], without(FAMILY, "temperature"))
    for family, rows in limited(page, families):
        widest_first = rows.sort_values("ratio", ascending=False)
        drawn = widest_first.iloc[spread(range(len(rows)), _MAX_CURVES)[::-1]]
        drawn = drawn.sort_values("mean")
        caption = "The fraction of runs that have not yet decayed, with a band of one error."
        caption += left_out(rows, drawn, "but given by Analysis.survival")
        figure = _figure(results, drawn, len(rows))
        page.figure(f"survival-{style.slug_of(family)}", figure, caption, main=True)


def _figure(results: Results, points: pd.DataFrame, available: int) -> Figure:
    """Draw the survival curves of the points, each on the scale of its own mean."""
    xlabel, ylabel = r"$t/\langle t\rangle$", "survival probability"
    title, names = style.series_names(points[[*FAMILY, "size", "field"]].to_dict("records"))
    figure, axes = style.single(title, xlabel, ylabel)
    for index, point in enumerate(points.to_dict("records")):
        curve = results.survival(point["point"])
        curve = curve.iloc[spread(range(len(curve)), _STEPS_DRAWN)]
        x = np.append(0, curve["time"] / point["mean"])
        y, error = np.append(1, curve["survival"]), np.append(0, curve["error"])
        label = names[index] or "measured"
        marks = {"color": style.colour(index), "linestyle": style.DASHES[index % len(style.DASHES)]}
        axes.step(x, y, where="post", label=label, **marks)
        axes.fill_between(
            x, y - error, y + error, step="post", color=marks["color"], alpha=0.2, linewidth=0
        )
    runs = points["decays"].where(points["method"] == "direct", 1000).max()
    lowest = max(0.7 / runs, 1e-5)
    x = np.array([0, -np.log(lowest)])
    if (points["waveform"] == "ramp").all():
        x[1] = min(x[1], axes.get_xlim()[1])
    else:
        label = r"$\exp(-t/\langle t\rangle)$"
        axes.plot(x, np.exp(-x), color="black", linewidth=0.7, label=label)
    axes.set(yscale="log", ylim=(lowest, 1.3), xlim=(0, x[1]))
    shown = f"{len(points)} of {available} curves" if len(points) < available else None
    style.legend(axes, title=shown, title_fontsize=9)
    return figure
