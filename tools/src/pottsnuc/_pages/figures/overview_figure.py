"""Several families' times in one figure."""

import pandas as pd
from matplotlib.figure import Figure

from pottsnuc._frames import grouped
from pottsnuc._pages import words
from pottsnuc._pages.figures import style
from pottsnuc._results.points import independent
from pottsnuc._settings import FAMILY


def overview_figure(points: pd.DataFrame) -> Figure:
    """Draw the mean time against the field: a colour for each family, a line for each size."""
    figure, axes = style.single("", style.INVERSE_FIELD, r"$\langle t\rangle$ (sweeps)")
    names = words.varying(points, FAMILY)
    for index, (family, rows) in enumerate(grouped(points, FAMILY)):
        marks = {"color": style.colour(index), "marker": "osD^v<>"[index % 7], "markersize": 3.5}
        axes.plot([], [], label=words.settings(family, names), linewidth=0.7, **marks)
        for _, series in independent(rows).groupby("size"):
            axes.plot(series["inverse_field"], series["mean"], color=marks["color"], linewidth=0.7)
            for method, part in series.groupby("method"):
                fill = marks["color"] if method == "direct" else "white"
                columns = ("inverse_field", "mean", "stderr")
                style.mark(axes, part, columns, markerfacecolor=fill, **marks)
    axes.set_yscale("log")
    style.legend(axes)
    return figure
