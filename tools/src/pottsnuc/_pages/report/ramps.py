"""The report's section on switching fields under ramps."""

from dataclasses import replace

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pottsnuc._frames import grouped, row_at
from pottsnuc._methods.registry import METHODS
from pottsnuc._pages.figures import style
from pottsnuc._pages.page import Page
from pottsnuc._pages.report.selection import left_out, limited
from pottsnuc._pages.tables import with_error
from pottsnuc._pages.words import at, counted, is_ising, varying
from pottsnuc._results.ramps import SERIES, ramp_law
from pottsnuc._results.results import Results
from pottsnuc._settings import FAMILY
from pottsnuc._statistics.ramp_law import RampLaw
from pottsnuc._types import Row

_QUANTITIES = ("switching_field", "switching_spread")
_RATES_DRAWN = 120


def ramps(page: Page, results: Results) -> None:
    """Add the switching fields and their spread against the ramp's rate."""
    table = results.switching
    if table.empty:
        return
    page.heading("Ramps")
    page.text(
        "The switching field is the mean field at the nucleation time, and its spread is the "
        "standard deviation. The prediction has no free parameter: a droplet appears at the rate "
        "1/τ that the same lattice has in constant fields, and then grows as it does there. It is "
        "given only where the measured fields cover the runs, and its error allows for the rates, "
        "their interpolation and a tenth of the shift by growth."
    )
    known = table.dropna(subset=["switching_field"])
    if sentence := left_out(table, known, "without a switching field"):
        page.text(sentence.strip(), "small")
    _findings(page, known)
    for labels, rows in limited(page, grouped(known, SERIES)):
        law = ramp_law(results.points, labels)
        caption = "The switching field and its spread against the rate of the ramp."
        caption += " Any lines are predicted from constant fields." * bool(law)
        name = f"switching-{style.slug_of(labels)}-L{labels['size']}"
        page.figure(name, _figure(labels, rows, law), caption, main=True)
    page.table("switching", table)


def _findings(page: Page, known: pd.DataFrame) -> None:
    if known.empty:
        return
    names = varying(known, [*FAMILY, "size", "field"])
    ends = [row_at(known.sort_values("ramp_rate"), end) for end in [0, -1][: len(known)]]
    values = [
        with_error(end["switching_field"], end["switching_field_error"]) + at(end, names)
        for end in ends
    ]
    verb = "ranges from" if len(known) > 1 else "is"
    page.finding(f"The switching field {verb} h = {' to '.join(values)}.")
    if len(both := known.dropna(subset=["predicted_field"])):
        worst = (both["predicted_field"] / both["switching_field"] - 1).abs().max()
        page.finding(
            f"The rates in constant fields predict the switching field of "
            f"{counted(len(both), 'ramp')} within {100 * worst:.2g}%."
        )


def _figure(labels: Row, points: pd.DataFrame, law: RampLaw | None) -> Figure:
    _, unit = style.field_unit(labels)
    field = "|H|/J" if is_ising(labels) else "|h|"
    rate = "|H|/(JP)" if is_ising(labels) else "|h|/P"
    figure, top, bottom = style.stacked(
        style.title_of(labels),
        f"ramp rate ${rate}$ (per sweep)",
        f"switching field ${field}$",
        "spread",
    )
    columns = ["ramp_rate", *(name + end for name in _QUANTITIES for end in ("", "_error"))]
    scaled = points.assign(**{name: points[name].abs() * unit for name in columns})
    for axes, name in zip((top, bottom), _QUANTITIES, strict=True):
        for index, (method, rows) in enumerate(scaled.groupby("method")):
            marks = {**style.open_mark(index), "marker": METHODS[method].marker, "markersize": 5}
            label = METHODS[method].label
            style.mark(axes, rows, ("ramp_rate", name, f"{name}_error"), label=label, **marks)
    # Runs that outlast their ramp switch at its amplitude.
    amplitudes = points["field"].abs()
    reached = points["switching_field"].abs() + 3 * points["switching_spread"] >= amplitudes
    for index, amplitude in enumerate(amplitudes[reached].unique()):
        label = "end of the ramp" if index == 0 else ""
        top.axhline(amplitude * unit, color=style.GREY, linestyle=":", linewidth=0.8, label=label)
    if law:
        _draw_prediction((top, bottom), law, points, unit)
    top.set_xscale("log")
    for axes in (top, bottom):
        style.from_zero(axes)
    style.plain_log_ticks(bottom.xaxis)
    style.legend(top)
    return figure


def _draw_prediction(
    panels: tuple[Axes, Axes], law: RampLaw, points: pd.DataFrame, unit: float
) -> None:
    amplitude, rates = points["field"].abs().max(), points["ramp_rate"]
    tried = np.union1d(np.geomspace(rates.min() / 2, rates.max() * 2, _RATES_DRAWN), rates)
    speeds = np.array([speed for speed in tried if not law.limitation(speed, amplitude)])
    if len(speeds) < 2:
        return
    laws = {"predicted, with growth": (law, "-")} if law.growth_time else {}
    laws["predicted, nucleation alone"] = (replace(law, growth_time=0), "--")
    for label, (one, dashes) in laws.items():
        moments = np.array([one.moments(speed, amplitude) for speed in speeds])
        for axes, values in zip(panels, moments.T, strict=True):
            marks = {"color": "black", "linewidth": 0.9, "label": label, "zorder": 1}
            axes.plot(speeds * unit, values * unit, dashes, **marks)
