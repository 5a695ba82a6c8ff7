"""The report's sections on the times themselves."""

import pandas as pd

from pottsnuc._pages.figures import style, time_figures
from pottsnuc._pages.page import Page
from pottsnuc._pages.report.selection import limited
from pottsnuc._statistics.estimates import FAMILY, grouped, matching
from pottsnuc._statistics.regimes import RULE
from pottsnuc._statistics.results import Results
from pottsnuc._types import Row

_POINT_COLUMNS = (
    "point q size temperature field inverse_field rule order method threshold until kernel rng "
    "replicas decays estimate mean stderr lower_bound dispersion dispersion_error ratio "
    "ratio_error regime exponential_p warning"
)


def times(page: Page, results: Results) -> None:
    """Add the times of all points."""
    page.heading("Times")
    points = results.points
    page.table("points", points, points[_POINT_COLUMNS.split()])
    known = points[(points["estimate"] != "none") & (points["start"] == "ordered")]
    families = grouped(known[(known["method"] == "direct") & (known["field"] != 0)], FAMILY)
    # A scan of temperature or q makes families of one field each, better seen side by side.
    scans = _scans(known)
    scanned = {point for _, rows, _ in scans for point in rows["point"]}
    families = [
        (family, rows)
        for family, rows in families
        if rows["field"].nunique() > 1 or not scanned.issuperset(rows["point"])
    ]
    for family, rows in limited(page, families):
        figure = time_figures.times_figure(family, rows, matching(results.fits, family))
        caption = "Mean nucleation time and dispersion. Black lines are fits, over their ranges."
        page.figure(f"times-{style.slug_of(family)}", figure, caption)
    for number, (labels, rows, setting) in enumerate(limited(page, scans), 1):
        figure = time_figures.scan_figure(labels, rows, setting)
        page.figure(f"scan-{setting}-{number}", figure, f"Mean nucleation time against {setting}.")


def _scans(points: pd.DataFrame) -> list[tuple[Row, pd.DataFrame, str]]:
    """Find the settings that vary more widely than the field does."""
    fields = points.groupby([*FAMILY, "size"])["field"].transform("nunique")
    return [
        (labels, rows, setting)
        for setting in time_figures.SCANS
        for labels, rows in grouped(
            points, [key for key in (*FAMILY, "size", "field") if key != setting]
        )
        if rows.loc[rows["warning"] == "", setting].nunique() > max(2, fields[rows.index].median())
    ]


def regimes(page: Page, results: Results) -> None:
    """Add the crossover fields."""
    page.heading("Regimes")
    page.text(RULE)
    page.table("crossovers", results.crossovers)
