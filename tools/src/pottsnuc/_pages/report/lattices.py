"""The report's sections on given lattices, and on where nucleation happened."""

from collections.abc import Iterator, Sequence
from typing import TypeVar

import pandas as pd

from pottsnuc._frames import grouped, row_at, rows_of
from pottsnuc._pages.figures import lattice_views, layout_figures, style
from pottsnuc._pages.page import Page
from pottsnuc._pages.report.selection import MAX_PANELS, has_time, left_out, limited, limited_rows
from pottsnuc._results.layouts import layout_of
from pottsnuc._results.points import timed
from pottsnuc._results.results import Results
from pottsnuc._settings import FAMILY, inhomogeneity, without
from pottsnuc._types import Row

_Item = TypeVar("_Item")
_FILES = ["lattice", "pinned"]
_MOST_LATTICES = 6 * MAX_PANELS
_MOST_MAPS = 2 * MAX_PANELS
_MOST_POINTS_NAMED = 4
_CUBES = "all but the free sites in the metastable state"


def lattices(page: Page, results: Results) -> None:
    """Draw each lattice, under the names of its files."""
    points = results.points
    points = points[(points["lattice"] != "") | (points["pinned"] != "")]
    if points.empty:
        return
    page.heading("Lattices")
    groups = sorted(
        grouped(points, [*_FILES, "sign", "geometry"]), key=lambda group: group[1]["point"].min()
    )
    panels = [
        (_title(rows), layout_of(results.campaign, row_at(rows, 0)))
        for _, rows in limited(page, groups, _MOST_LATTICES)
    ]
    _compare_times(page, results.points)
    caption = "The initial lattices, with the first row at the top. Pinned sites are darker."
    caption += lattice_views.explanation(points, _CUBES)
    for name, part in _figures("lattices", panels):
        page.figure(name, layout_figures.layouts_figure(part), caption)


def comparisons(points: pd.DataFrame) -> list[tuple[Row, pd.DataFrame]]:
    """Return the series of points that differ in their lattice or mask, whatever their method."""
    settings = without([*FAMILY, "field"], *_FILES, "sides")
    return [
        (labels, rows)
        for labels, rows in grouped(points, settings)
        if len(rows[_FILES].drop_duplicates()) > 1
    ]


def _compare_times(page: Page, points: pd.DataFrame) -> None:
    points = timed(points)
    if series := comparisons(has_time(points)):
        caption = "Mean nucleation time on each lattice. The lattices' pictures list their points."
        given = points[(points[_FILES] != "").any(axis=1)]
        compared = pd.concat(rows for _, rows in series)
        caption += left_out(given, compared, "without a time or without a counterpart")
        figure = layout_figures.times_figure(limited(page, series, len(style.COLOURS)))
        page.figure("lattice-times", figure, caption, main=True)


def nucleation_sites(page: Page, results: Results) -> None:
    """Map the nucleation sites of direct runs on lattices whose sites are not all equivalent."""
    sites = results.campaign.table("nucleation_sites")
    points = results.points[results.points["point"].isin(sites["point"])]
    # Drawn vacancies alone leave all places equally likely.
    fixed = points.assign(vacancies=0).to_dict("records")
    points = points.loc[[bool(inhomogeneity(point)) for point in fixed]]
    if points.empty:
        return
    page.heading("Where nucleation happened")
    page.save("nucleation-sites", sites)
    maps = [
        (
            f"point {point['point']}: {style.title_of(point, lines=2)}",
            layout_of(results.campaign, point),
            rows_of(sites, point["point"]),
        )
        for point in limited_rows(page, points, _MOST_MAPS).to_dict("records")
    ]
    caption = (
        "For each direct run, the centre of the droplet that went on to grow, at about the time "
        "when it became critical."
    )
    if (points["geometry"] == "cubic").any():
        caption += " In three dimensions the centres are dots, and are counted along each axis."
    if points["vacancies"].any():
        caption += " Drawn vacancies differ from run to run, and are not shown."
    for name, part in _figures("nucleation-sites", maps):
        page.figure(name, layout_figures.sites_figure(part), caption)


def _figures(name: str, panels: Sequence[_Item]) -> Iterator[tuple[str, list[_Item]]]:
    """Divide the panels among figures, of which the second and later ones are numbered."""
    for number, start in enumerate(range(0, len(panels), MAX_PANELS), 1):
        yield f"{name}-{number}" if number > 1 else name, list(panels[start : start + MAX_PANELS])


def _title(points: pd.DataFrame) -> str:
    first, numbers = row_at(points, 0), points["point"].tolist()
    names = ", ".join(style.symbol(key, first[key]) for key in _FILES if first[key])
    if first["geometry"] != "square":
        names += f", {first['geometry']}"
    listed = ", ".join(map(str, numbers[:_MOST_POINTS_NAMED]))
    more = ", ..." if len(numbers) > _MOST_POINTS_NAMED else ""
    return f"{names}\n{style.size_of(first)}, point{'s' * (len(numbers) > 1)} {listed}{more}"
