"""The report's sections on the times themselves."""

import pandas as pd

from pottsnuc._frames import grouped, matching
from pottsnuc._methods.registry import METHODS
from pottsnuc._pages.figures import style, time_figures
from pottsnuc._pages.figures.overview_figure import overview_figure
from pottsnuc._pages.page import Page
from pottsnuc._pages.report import findings, lattices
from pottsnuc._pages.report.selection import has_time, left_out, limited, spread
from pottsnuc._pages.words import is_ising, listed, numbered
from pottsnuc._results.fits import main_law
from pottsnuc._results.points import timed
from pottsnuc._results.regimes import RULE
from pottsnuc._results.results import Results
from pottsnuc._settings import FAMILY, IDENTITY, dimensions, without
from pottsnuc._types import Row

_POINT_COLUMNS = [
    "point",
    *IDENTITY[: IDENTITY.index("field") + 1],
    "inverse_field",
    *IDENTITY[IDENTITY.index("field") + 1 :],
    "sides",
    *("replicas", "decays", "estimate", "mean", "stderr", "lower_bound", "dispersion"),
    *("dispersion_error", "ratio", "ratio_error", "regime", "rate", "rate_error"),
    *("critical_size", "critical_size_error", "growth_share", "exponential_p", "warning", "note"),
]


def times(page: Page, results: Results) -> None:
    """Add the times of all points, with the figure that shows most of them as the main one."""
    points = results.points
    # A point whose method is still to be chosen will measure a time too.
    shown = points[points.index.isin(timed(points).index) | (points["method"] == points["chooser"])]
    if shown.empty:
        page.save("points", points)
        return
    page.heading("Times")
    page.text(
        "⟨t⟩ is the mean nucleation time, and D[t] its standard deviation over the runs. The rate "
        "is per free site and sweep. It comes from the decay rate at late times, 1/τ, so it "
        "excludes the time in which the droplet grows. `growth share` is the fraction of ⟨t⟩ that "
        "this growth takes. `note` gives the reason for each value that is missing."
    )
    for sentence in (*findings.on_times(points), *findings.on_rates(points)):
        page.finding(sentence)
    # The sections on quenches and on ramps draw the others.
    ramps = results.switching.dropna(subset=["switching_field"])["point"]
    ordered = shown[(shown["start"] == "ordered") & ~shown["point"].isin(ramps)]
    if len(ordered) > 1:
        known = has_time(ordered)
        drawn = _figures(page, known, results.fits) if len(known) else set()
        for others, reason in (
            (ordered.drop(known.index), "there is no time or bound yet"),
            (
                known[~known["point"].isin(drawn)],
                "h = 0 has no place on the axis of inverse fields",
            ),
        ):
            if len(others):
                page.text(f"The figures leave out {numbered(others)}: {reason}.", "small")
    page.table("points", points, shown[_POINT_COLUMNS])


def other_methods(page: Page, results: Results) -> None:
    """Add the estimates of the methods that have no section of their own."""
    points = results.points
    points = points[~points["method"].isin(METHODS) & (points["method"] != points["chooser"])]
    if len(points):
        page.heading("Other methods")
        page.text("`result` is the method's main quantity, which `pottsnuc status` names.")
        estimates = results.campaign.estimates.columns.drop("point")
        table = points[["point", *IDENTITY, "sides", *estimates]]
        page.table(
            "other-methods", table.rename(columns={"mean": "result", "stderr": "result_error"})
        )


def _figures(page: Page, points: pd.DataFrame, fits: pd.DataFrame) -> set[int]:
    """Add the figures, and return the points that they show or name."""
    # A scan of temperature or q makes families of one field each, better seen side by side.
    scans = {setting: _scans(points, setting) for setting in time_figures.SCANS}
    # So do lattices, which their own section compares.
    beside = [
        rows for series in (*scans.values(), lattices.comparisons(points)) for _, rows in series
    ]
    elsewhere = {point for rows in beside for point in rows["point"]}
    families = [
        (family, rows)
        for family, rows in grouped(points[points["field"] != 0], FAMILY)
        if rows["field"].nunique() > 1 or not elsewhere.issuperset(rows["point"])
    ]
    scans_lead = 2 * len(elsewhere) > len(points)
    for count, name in {2: "overview", 3: "overview-3d"}.items():
        own = [rows for family, rows in families if dimensions(family) == count]
        if len(own) > 1 and not scans_lead:
            _overview(page, pd.concat(own), name)
    for family, rows in limited(page, families):
        law = main_law(fits, dimensions(family))
        figure = time_figures.times_figure(family, rows, matching(fits, family), law)
        caption = (
            "Mean nucleation time and dispersion. Any black lines are fits, over the fitted range."
        )
        if family["waveform"] != "constant":
            caption = "Mean nucleation time and dispersion. h is the amplitude of the field."
        page.figure(f"times-{style.slug_of(family)}", figure, caption, main=not scans_lead)
    for setting, series in scans.items():
        for number, (_, rows) in enumerate(limited(page, series), 1):
            figure = time_figures.scan_figure(rows, setting)
            caption = f"Mean nucleation time against {setting}."
            page.figure(f"scan-{setting}-{number}", figure, caption, main=True)
    return elsewhere.union(*(rows["point"] for _, rows in families))


def _overview(page: Page, points: pd.DataFrame, name: str) -> None:
    """If there are more families than colours, show those with the most common settings."""
    curves = [rows for _, rows in grouped(points, FAMILY) if rows["field"].nunique() > 1]
    drawn = candidates = pd.concat(curves) if len(curves) > 1 else points
    for setting in ("waveform", "rng", "threshold", "order", "rule"):
        if len(grouped(drawn, FAMILY)) > len(style.COLOURS):
            drawn = matching(drawn, {setting: drawn[setting].mode().iloc[0]})
    drawn = pd.concat([rows for _, rows in spread(grouped(drawn, FAMILY), len(style.COLOURS))])
    caption = "Mean nucleation time, with a line for each lattice size."
    if others := sorted(set(drawn["method"]) - {"direct"}):
        caption += f" Open markers are from {listed([METHODS[one].label for one in others])}."
    caption += left_out(points, candidates, "with one field only")
    caption += left_out(candidates, drawn, "for want of colours")
    page.figure(name, overview_figure(drawn), caption, main=True)


def _scans(points: pd.DataFrame, setting: str) -> list[tuple[Row, pd.DataFrame]]:
    """Find the series in which this setting varies more widely than the field does."""
    counts = {
        point: rows["field"].nunique()
        for _, rows in grouped(points, [*FAMILY, "size"])
        for point in rows["point"]
    }
    # A study in Ising units keeps H/J fixed, so that h changes with the temperature.
    scale = 1 / points["coupling"] if is_ising(points) else 1
    keyed = points.assign(
        fields=points["point"].map(counts),
        fixed_field=(points["field"] * scale).map("{:.10g}".format),
        # At one T/Tc, K changes with q.
        coupling=points["coupling"].where(points["temperature"].isna(), 0),
    )
    column = "coupling" if setting == "temperature" else setting
    return [
        (labels, points.loc[rows.index])
        for labels, rows in grouped(keyed, without([*FAMILY, "size", "fixed_field"], setting))
        if points.loc[rows.index, column].nunique() > max(2, rows["fields"].median())
    ]


def regimes(page: Page, results: Results) -> None:
    """Add the crossover fields, and the rule that labels the points."""
    crossovers = results.crossovers
    if crossovers.empty:
        page.save("crossovers", crossovers)
        return
    page.heading("Regimes")
    page.text(RULE)
    for sentence in findings.on_crossovers(crossovers):
        page.finding(sentence)
    page.results("crossovers", crossovers, crossovers, "crossover_field")
