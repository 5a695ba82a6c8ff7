"""The report's section on committors."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from pottsnuc._frames import grouped, row_at
from pottsnuc._pages.figures import style
from pottsnuc._pages.page import Page
from pottsnuc._pages.report.selection import left_out, limited
from pottsnuc._pages.tables import number, with_error
from pottsnuc._pages.words import counted
from pottsnuc._results.results import Results
from pottsnuc._settings import FAMILY
from pottsnuc._types import NOT_DETERMINED, Row

_SETTINGS = [*FAMILY, "size", "field"]
# The points of one series in the figure differ in their initial lattice alone.
_SERIES = [name for name in _SETTINGS if name != "lattice"]
_MOST_SERIES = 7


def committors(page: Page, results: Results) -> None:
    """Add the committors, and draw them against the size of the seed droplet."""
    table = _table(results)
    if table.empty:
        return
    page.heading("Committors")
    page.text(
        "The committor is the probability that the initial lattice decays before it falls back to "
        "the metastable state. It has fallen back once at most `basin` free sites are outside that "
        "state, and `seed sites` is their number at the start. Bounds have 95% confidence."
    )
    page.table("committors", table)
    page.finding(_finding(table))
    if table["seed_sites"].nunique() > 1:
        series = limited(page, grouped(table, _SERIES), _MOST_SERIES)
        caption = "The committor against the size of the seed droplet. Triangles are bounds."
        known = table.dropna(subset=["committor", "lower_bound", "upper_bound"], how="all")
        caption += left_out(table, known, "without a value")
        page.figure("committors", _figure(series), caption, main=True)


def _table(results: Results) -> pd.DataFrame:
    points = results.points
    points = points[points["method"] == "committor"]
    if points.empty:
        return points
    trials = results.campaign.table("committor/trials")
    return points[["point", *_SETTINGS, "seed_sites"]].assign(
        basin=points["point"].map(trials.groupby("point")["basin"].first()),
        replicas=points["decays"],
        committor=points["mean"],
        committor_error=points["stderr"],
        **points[["lower_bound", "upper_bound", "warning", "note"]],
    )


def _finding(table: pd.DataFrame) -> str:
    distance = (table["committor"] - 0.5).abs().fillna(np.inf)
    point = row_at(table, int(distance.argmin()))
    text = f"is {_value(point)}, for a seed droplet of {counted(point['seed_sites'], 'site')}"
    if len(table) > 1 and np.isfinite(point["committor"]):
        text = f"nearest to 1/2 {text}"
    if len(table) > 1:
        text += f" (point {point['point']})"
    return f"The committor {text}."


def _value(point: Row) -> str:
    if np.isfinite(point["committor"]):
        return with_error(point["committor"], point["committor_error"])
    bounds = {"at least": point["lower_bound"], "at most": point["upper_bound"]}
    known = [f"{words} {number(x)}" for words, x in bounds.items() if np.isfinite(x)]
    return " and ".join(known) or NOT_DETERMINED


def _figure(series: list[tuple[Row, pd.DataFrame]]) -> Figure:
    title, names = style.series_names([labels for labels, _ in series])
    figure, axes = style.single(title, "sites in the seed droplet", "committor")
    axes.axhline(0.5, color=style.GREY, linewidth=0.6, linestyle=":")
    for index, (_, rows) in enumerate(series):
        marks = style.open_mark(index)
        label = names[index]
        style.mark(axes, rows, ("seed_sites", "committor", "committor_error"), label=label, **marks)
        for bound, marker in (("lower_bound", "^"), ("upper_bound", "v")):
            only = rows["committor"].isna().all() and rows[bound].notna().any()
            bounds = {"color": marks["color"], "markersize": 4, "label": label if only else None}
            axes.plot(rows["seed_sites"], rows[bound], marker, **bounds)
    axes.set(ylim=(-0.03, 1.03))
    style.legend(axes)
    return figure
