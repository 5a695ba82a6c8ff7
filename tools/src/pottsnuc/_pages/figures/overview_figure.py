"""Several families' times in one figure."""

import pandas as pd
from matplotlib.figure import Figure

from pottsnuc._frames import grouped
from pottsnuc._pages.figures import style
from pottsnuc._pages.figures.time_figures import MEAN, mark_incomplete
from pottsnuc._results.points import independent
from pottsnuc._settings import FAMILY


def overview_figure(points: pd.DataFrame) -> Figure:
    """Draw the mean time against the field: a colour for each family, a line for each size."""
    xlabel, points = style.on_field_axis(points)
    families = grouped(points, FAMILY)
    title, names = style.series_names([one | {"size": _sizes(rows)} for one, rows in families])
    figure, axes = style.single(title, xlabel, style.MEAN_TIME)
    for index, (name, (_, rows)) in enumerate(zip(names, families, strict=True)):
        marks = {"color": style.colour(index), "marker": "osD^v<>"[index % 7], "markersize": 3.5}
        axes.plot([], [], label=name, linewidth=0.7, **marks)
        for _, series in independent(rows).groupby("size"):
            axes.plot(series["x"], series["mean"], color=marks["color"], linewidth=0.7)
        for method, part in rows.groupby("method"):
            fill = marks["color"] if method == "direct" else "white"
            style.mark(axes, part, MEAN, markerfacecolor=fill, **marks)
    mark_incomplete(axes, points[points["mean"].isna()], "x")
    axes.set_yscale("log")
    style.plain_log_ticks(axes.yaxis)
    style.legend(axes)
    return figure


def _sizes(points: pd.DataFrame) -> str:
    sizes = sorted(set(points["size"]))
    return r",\,".join(map(str, sizes if len(sizes) <= 3 else [sizes[0], r"\ldots", sizes[-1]]))
