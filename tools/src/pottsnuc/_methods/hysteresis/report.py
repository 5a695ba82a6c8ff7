"""The report's section on the periodic steady state."""

import pandas as pd

from pottsnuc._frames import grouped, matching, row_at
from pottsnuc._methods.hysteresis import figures
from pottsnuc._methods.hysteresis.crossings import SERIES
from pottsnuc._pages.figures import style
from pottsnuc._pages.page import Page
from pottsnuc._pages.report.selection import left_out, limited, spread
from pottsnuc._pages.tables import with_error
from pottsnuc._pages.words import at, varying
from pottsnuc._results.results import Results
from pottsnuc._settings import FAMILY, without

_VALUES = ["loop_area", "absolute_q", "q_squared", "cumulant"]
_COLUMNS = ["point", *FAMILY, "size", "field", "replicas"]
_COLUMNS += [*(name + end for name in _VALUES for end in ("", "_error")), "warning", "note"]
_MOST_LOOPS = 7
_MOST_FINDINGS = 3


def hysteresis(page: Page, results: Results) -> None:
    """Add the loops, their area, ⟨|Q|⟩, and the cumulants with their crossings."""
    points = results.points[results.points["method"] == "hysteresis"]
    if points.empty:
        return
    page.heading("Hysteresis")
    page.text(
        "Q is the mean of the magnetization m over one period, and the cumulant is "
        "U = 1 − ⟨Q⁴⟩/(3⟨Q²⟩²). The loop area is −∮ m dh, in units of kT for each site. h is the "
        "amplitude of the field, and P its period."
    )
    known = points.dropna(subset=["loop_area"])
    _findings(page, known, results.critical_periods)
    _cumulants(page, known.dropna(subset=["cumulant"]), results.critical_periods)
    _scans(page, known, points)
    _loops(page, points, results.loops)
    page.table("hysteresis", points[_COLUMNS])
    page.save("loops", results.loops)


def _findings(page: Page, known: pd.DataFrame, crossings: pd.DataFrame) -> None:
    if len(known):
        top = row_at(known.sort_values("loop_area"), -1)
        area, order = (with_error(top[name], top[f"{name}_error"]) for name in _VALUES[:2])
        page.finding(
            f"The {'largest ' * (len(known) > 1)}loop area is {area}, with ⟨|Q|⟩ = {order}"
            f"{at(top, varying(known, [*FAMILY, 'size', 'field']))}."
        )
    for labels, rows in grouped(crossings, SERIES)[:_MOST_FINDINGS]:
        last = row_at(rows, -1)
        sizes = " and ".join(map(style.shape_text, (last["smaller"], last["larger"])))
        where = f"L = {sizes}{at(labels, varying(crossings, SERIES))}"
        if last["note"]:
            page.finding(f"For {where}, the critical period is {last['note']}.")
        else:
            period = with_error(last["critical_period"], last["critical_period_error"])
            height = with_error(last["cumulant"], last["cumulant_error"])
            page.finding(f"The cumulants of {where} cross at P = {period}, where U = {height}.")


def _cumulants(page: Page, points: pd.DataFrame, crossings: pd.DataFrame) -> None:
    series = [one for one in grouped(points, SERIES) if one[1]["period"].nunique() > 1]
    for labels, rows in limited(page, series):
        own = matching(crossings, labels)
        caption = "The cumulant of Q. Lines are interpolations, and the dotted one is 2/3."
        if own["critical_period"].notna().any():
            caption += " The right panel enlarges the crossings of successive sizes."
        elif len(own):
            caption += " The curves have no crossing that their errors resolve."
        figure = figures.cumulant_figure(labels, rows, own)
        page.figure(f"cumulant-{style.slug_of(labels)}", figure, caption, main=True)
    if len(crossings):
        page.text(
            "The error of a crossing includes that of the interpolation. It does not include the "
            "shift with the size, so compare the crossings of successive pairs."
        )
        page.results("critical-periods", crossings, crossings, "critical_period")


def _scans(page: Page, known: pd.DataFrame, points: pd.DataFrame) -> None:
    drawn = known[:0]
    for along, name in {"period": "period", "field": "amplitude"}.items():
        series = [
            (labels, rows)
            for labels, rows in grouped(known, without([*FAMILY, "field"], "sides", along))
            if rows[along].nunique() > 1 and not rows.index.isin(drawn.index).all()
        ]
        for labels, rows in limited(page, series):
            caption = f"The loop area and ⟨|Q|⟩ against the {name}. Lines join the points."
            figure = figures.scan_figure(labels, rows, along)
            page.figure(f"area-{name}-{style.slug_of(labels)}", figure, caption, main=True)
        drawn = pd.concat([drawn, *(rows for _, rows in series)])
    reason = "without a value or in no scan of the period or amplitude"
    if len(drawn) and (sentence := left_out(points, drawn, reason)):
        page.text(sentence.strip(), "small")


def _loops(page: Page, points: pd.DataFrame, loops: pd.DataFrame) -> None:
    known = points[points["point"].isin(loops["point"])]
    if sentence := left_out(points, known, "without a mean loop"):
        page.text(sentence.strip(), "small")
    for labels, rows in limited(page, grouped(known, [*without(FAMILY, "period"), "size"])):
        rows = rows.sort_values(["period", "inverse_field"], ascending=[True, False])
        drawn = rows.iloc[spread(range(len(rows)), _MOST_LOOPS)]
        caption = "The mean loop, and the magnetization over one period with a band of one error."
        caption += left_out(rows, drawn, "but given by Analysis.loops")
        name = f"loops-{style.slug_of(labels)}-L{labels['size']}"
        page.figure(name, figures.loops_figure(drawn, loops), caption, main=True)
