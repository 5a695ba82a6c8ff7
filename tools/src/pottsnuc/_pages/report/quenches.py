"""The report's sections on quenches from disorder."""

import pandas as pd

from pottsnuc._frames import grouped, matching
from pottsnuc._pages.figures import quench_figures, style
from pottsnuc._pages.page import Page
from pottsnuc._pages.report.selection import (
    MAX_PANELS,
    has_time,
    left_out,
    limited,
    limited_rows,
    spread,
)
from pottsnuc._pages.tables import with_error
from pottsnuc._results.quenches import SERIES
from pottsnuc._results.results import Results
from pottsnuc._statistics import first_order
from pottsnuc._types import NOT_DETERMINED, Row

_MAX_FINDINGS = 3
_MAX_CURVES = 7
_PLATEAU_RATIO = 0.5
_NAMES = [*SERIES, "size", "temperature", "coupling", "method"]
_TIME_COLUMNS = ["point", *_NAMES, "inverse_undercooling", "mean", "stderr", "lower_bound", "ratio"]
_THEORY_COLUMNS = (
    "driving_force wait wait_error barrier barrier_error classical_barrier critical_size "
    "critical_size_error area area_error classical_size note"
)


def times(page: Page, results: Results) -> None:
    """Add the times against the undercooling, the plateau and the droplets."""
    quenches = results.quenches
    if quenches.empty:
        return
    page.heading("Quenches from disorder")
    cold = has_time(quenches).dropna(subset=["inverse_undercooling"])
    if sentence := left_out(quenches, cold, "without a time or not below Tc"):
        page.text(sentence.strip(), "small")
    for number, (labels, rows) in enumerate(limited(page, grouped(cold, SERIES))):
        caption = "The time until the lattice orders, against the inverse undercooling."
        figure = quench_figures.times_figure(labels, rows)
        page.figure(f"quench-times-{_slug(labels)}", figure, caption, main=True)
        if number == 0:
            _plateau_finding(page, labels, rows)
    page.text(
        "`plateau` is the median share of like bonds in the first half of a run. D[t]/⟨t⟩ is near "
        "1 if a single droplet causes the decay, and small if many droplets grow together."
    )
    page.table("quenches", quenches, quenches[[*_TIME_COLUMNS, "plateau", "warning"]])
    _plateaus(page, results)
    _lattices(page, results)


def _plateau_finding(page: Page, labels: Row, points: pd.DataFrame) -> None:
    # Only a run that spends most of its time before nucleation has a plateau.
    levels = points[points["ratio"] >= _PLATEAU_RATIO].dropna(subset=["plateau", "driving_force"])
    levels = levels.sort_values("temperature")
    if len(levels):
        page.finding(
            f"At {_words(labels)} and {levels['temperature'].iloc[-1]:g} Tc, the share of like "
            f"bonds stays at {levels['plateau'].iloc[-1]:.3f}. At Tc the disordered phase has "
            f"{first_order.like_shares(labels['q'])[0]:.3f}."
        )


def _plateaus(page: Page, results: Results) -> None:
    campaign = results.campaign
    first = dict(reversed(campaign.traces))
    traced = results.quenches[results.quenches["point"].isin(first)]
    for labels, rows in limited(page, grouped(traced, [*SERIES, "size"])):
        drawn = rows.sort_values("temperature").iloc[spread(range(len(rows)), _MAX_CURVES)]
        traces = {
            f"{row['temperature']:g} $T_c$": campaign.trace(row["point"], first[row["point"]])
            for row in drawn.to_dict("records")
        }
        caption = "One run at each temperature. A plateau is the metastable disordered phase."
        caption += left_out(rows, drawn, "for want of room")
        figure = quench_figures.plateau_figure(labels, traces)
        page.figure(f"quench-plateau-{_slug(labels)}-L{labels['size']}", figure, caption)


def _lattices(page: Page, results: Results) -> None:
    campaign = results.campaign
    first = dict(reversed(campaign.snapshots))
    points = results.quenches[results.quenches["point"].isin(first)]
    if len(points):
        lattices = [
            (point, campaign.snapshot(point["point"], first[point["point"]]))
            for point in limited_rows(page, points, MAX_PANELS).to_dict("records")
        ]
        caption = (
            "Lattices at the nucleation time, or their first 1024 rows and columns. Each state has "
            "a colour, which is pale where a site has few like neighbours."
        )
        page.figure("quench-droplets", quench_figures.lattices_figure(lattices), caption)


def classical_theory(page: Page, results: Results) -> None:
    """Compare the barrier and the critical size with those of a round droplet."""
    quenches, fits = results.quenches, results.quench_fits
    if fits.empty:
        return
    page.heading("Quenches compared with classical theory")
    page.text(
        "In classical theory a round droplet has the barrier A/Δf, in units of kT, and the "
        "critical size A/Δf². Here A = πσ² with the exact interface tension σ at Tc, and Δf is the "
        "exact latent heat times 1/T − 1/Tc. The fit `classical` is ln L²τ = ln B + A/Δf, and "
        "gives the measured barrier. The fit `fluctuating` adds the prefactor of a droplet in a "
        "field, 3 ln(1/Δf). The `note` of each point says why the fits leave it out. Only forward "
        "flux measures critical sizes."
    )
    page.results("quench-fits", fits, fits.drop(columns="ln_B"), "A")
    with_theory = quenches[quenches["driving_force"].notna()]
    page.table("quench-theory", with_theory[["point", *_NAMES, *_THEORY_COLUMNS.split()]])
    for labels, rows in grouped(with_theory, SERIES)[:_MAX_FINDINGS]:
        _theory_finding(page, labels, rows[rows["fitted"]], matching(fits, labels))
    for labels, rows in limited(page, grouped(with_theory[with_theory["fitted"]], SERIES)):
        if rows["temperature"].nunique() > 1:
            figure = quench_figures.theory_figure(labels, rows, matching(fits, labels))
            caption = "The inverse nucleation rate per site. Theory gives only the slope."
            page.figure(f"quench-theory-{_slug(labels)}", figure, caption)


def _theory_finding(page: Page, labels: Row, points: pd.DataFrame, fits: pd.DataFrame) -> None:
    plain, with_prefactor = fits.to_dict("records")
    barrier = f"the barrier is {NOT_DETERMINED}"
    if plain["A"] > 0:
        barrier = f"the barrier is {_over_theory(plain)} times the classical one"
        if with_prefactor["A"] > 0:
            barrier += f", or {_over_theory(with_prefactor)} times with a prefactor of 1/Δf³"
    parts = [barrier]
    sized = points.dropna(subset=["critical_size"]).sort_values("temperature")
    if len(sized):
        last = sized.iloc[-1]
        parts.append(
            f"the critical droplet at {last['temperature']:g} Tc has "
            f"{with_error(last['critical_size'], last['critical_size_error'])} sites, and the "
            f"classical one {last['classical_size']:.3g}"
        )
    page.finding(f"At {_words(labels)}, {'; '.join(parts)}.")


def _over_theory(fit: Row) -> str:
    poor = " (a poor fit)" if fit["note"] else ""
    return with_error(fit["over_theory"], fit["over_theory_error"]) + poor


def _words(labels: Row) -> str:
    return (
        quench_figures.title_of(labels).translate(str.maketrans("", "", "${}")).replace("\n", ", ")
    )


def _slug(labels: Row) -> str:
    return f"{style.slug_of({**labels, 'sign': 0})}-h{round(labels['field'], 5)}".replace(
        "-zero", "", 1
    )
