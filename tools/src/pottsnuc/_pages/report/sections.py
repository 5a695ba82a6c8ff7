"""The report of any campaign."""

from collections.abc import Sequence
from pathlib import Path
from typing import TypeVar

import numpy as np
import pandas as pd

from pottsnuc._pages.figures import run_figures, style, time_figures, weak_field_figures
from pottsnuc._pages.figures.droplet_figure import droplet_figure
from pottsnuc._pages.opening import start_page
from pottsnuc._pages.page import Page
from pottsnuc._statistics.estimates import FAMILY, grouped, independent, matching
from pottsnuc._statistics.regimes import RULE, metastable
from pottsnuc._statistics.results import Results
from pottsnuc._types import Row

_Item = TypeVar("_Item")
_MOST_FIGURES = 24
_MOST_PANELS = 9
_POINT_COLUMNS = (
    "point q size temperature field inverse_field rule order method threshold until kernel rng "
    "replicas decays estimate mean stderr lower_bound dispersion dispersion_error ratio "
    "ratio_error regime exponential_p warning"
)


def write_report(results: Results, folder: Path) -> Path:
    """Write the report and return its page."""
    page = start_page(results, folder, "Nucleation")
    with style.styled():
        for section in (_times, _regimes, _fits, _weak_fields, _survival, _runs):
            section(page, results)
    return page.write()


def _limited(page: Page, items: Sequence[_Item], most: int = _MOST_FIGURES) -> list[_Item]:
    if len(items) > most:
        page.text(f"{most} of {len(items)} are drawn; the Python package gives the rest.", "small")
    return _spread(items, most)


def _spread(items: Sequence[_Item], most: int) -> list[_Item]:
    return [items[round(i)] for i in np.linspace(0, len(items) - 1, min(most, len(items)))]


def _times(page: Page, results: Results) -> None:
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
    for family, rows in _limited(page, families):
        figure = time_figures.times_figure(family, rows, matching(results.fits, family))
        caption = "Mean nucleation time and dispersion. Black lines are fits, over their ranges."
        page.figure(f"times-{style.slug_of(family)}", figure, caption)
    for number, (labels, rows, setting) in enumerate(_limited(page, scans), 1):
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


def _regimes(page: Page, results: Results) -> None:
    page.heading("Regimes")
    page.text(RULE)
    page.table("crossovers", results.crossovers)


def _fits(page: Page, results: Results) -> None:
    page.heading("Fits")
    page.text(
        "In the nucleation regime, `line` fits ln L²⟨t⟩ = ln B + slope/|h|. The others fit the "
        "wait τ, which leaves out the growth time, to ln L²τ = ln B + (b+c) ln(1/|h|) + A/|h|: "
        "`full` with all free, `fixed-exponent` with b+c = 3, and `wulff` with the exact A of "
        "q = 2. These three drop their strongest fields, at most half, while p < 0.01. "
        "`coalescence` fits ln⟨t⟩ at the largest size, and R is the ratio of the two slopes. t1/t2 "
        "compares h > 0 with h < 0, where theory expects q − 1. `--range` overrides any range."
    )
    fits = results.fits
    page.table("fits", fits, fits[fits["quantity"] != "ln B"])
    page.text("The amplitudes beside those of a circle, a square and the Wulff shape:")
    amplitudes = results.amplitudes
    page.table("amplitudes", amplitudes)
    if amplitudes.dropna(subset=["A", "squareness"], how="all")["q"].nunique() > 1:
        caption = (
            "The amplitude A of the fit `full`, and the droplet's shape where it was measured."
        )
        page.figure("against-q", weak_field_figures.against_q_figure(amplitudes), caption)
    for family, rows in _limited(page, time_figures.prefactor_families(results.points)):
        caption = "The prefactor. Each line has one free constant, fitted in the nucleation regime."
        figure = time_figures.prefactor_figure(family, rows)
        page.figure(f"prefactor-{style.slug_of(family)}", figure, caption)


def _weak_fields(page: Page, results: Results) -> None:
    if not (results.points["method"] == "ffs").any():
        return
    page.heading("Forward flux")
    families = grouped(weak_field_figures.joinable(metastable(results.points)), FAMILY)
    joined = [(family, rows) for family, rows in families if (rows["method"] == "ffs").any()]
    for family, rows in _limited(page, joined):
        figure = weak_field_figures.joined_figure(family, rows, matching(results.fits, family))
        caption = "The wait for a critical droplet, scaled by the area so that all sizes agree."
        page.figure(f"weak-field-{style.slug_of(family)}", figure, caption)
    droplets = results.droplets
    if droplets.empty:
        return
    page.heading("Critical droplets")
    page.text("Squareness is 0 for a circle and 1 for a square with its sides along the lattice.")
    page.table("droplets", droplets)
    sound = droplets[droplets["area"].notna() & (droplets["warning"] == "")]
    for family, rows in _limited(page, grouped(sound, FAMILY)):
        largest_first = rows.sort_values("area", ascending=False)
        drawn = largest_first.iloc[_spread(range(len(rows)), 3)[::-1]]
        caption = (
            "The share of centred droplets that cover each place, with its half-way line in "
            "black, and shapes of equal area."
        )
        figure = droplet_figure(results, drawn)
        page.figure(f"droplets-{style.slug_of(family)}", figure, caption)


def _survival(page: Page, results: Results) -> None:
    points = results.points
    direct = points[
        (points["method"] == "direct") & points["mean"].notna() & (points["decays"] >= 20)
    ]
    if direct.empty:
        return
    page.heading("Survival")
    page.text(
        "In the nucleation regime the curve is exponential after the growth time. The table of "
        "times has the test of that: a small `exponential p` speaks against it."
    )
    for family, rows in _limited(page, grouped(independent(direct), FAMILY)):
        widest_first = rows.sort_values("ratio", ascending=False)
        drawn = widest_first.iloc[_spread(range(len(rows)), 4)[::-1]]
        figure = run_figures.survival_figure(results, family, drawn)
        page.figure(f"survival-{style.slug_of(family)}", figure, "Kaplan-Meier survival curves.")


def _runs(page: Page, results: Results) -> None:
    campaign = results.campaign
    if campaign.traces:
        page.heading("Traces")
        runs = _limited(page, _first_of_each_point(campaign.traces), _MOST_PANELS)
        caption = "The share of sites in each state, in one run of each point."
        page.figure("traces", run_figures.traces_figure(results, runs), caption)
    if len(avrami := results.avrami):
        page.text(
            "The Avrami law, M = plateau · exp(−(t/time)^exponent); theory gives the exponent 3."
        )
        page.table("avrami", avrami)
        if len(fitted := avrami.dropna(subset=["exponent"])):
            drawn = fitted.iloc[_limited(page, range(len(fitted)), _MOST_PANELS)]
            caption = "The initial state's share in the coalescence regime."
            page.figure("avrami", run_figures.avrami_figure(results, drawn), caption)
    if campaign.snapshots:
        page.heading("Snapshots")
        runs = _limited(page, _first_of_each_point(campaign.snapshots), _MOST_PANELS)
        caption = "Lattices at the nucleation time. The initial state is white."
        page.figure("snapshots", run_figures.snapshots_figure(results, runs), caption)


def _first_of_each_point(runs: list[tuple[int, int]]) -> list[tuple[int, int]]:
    return sorted(dict(reversed(runs)).items())
