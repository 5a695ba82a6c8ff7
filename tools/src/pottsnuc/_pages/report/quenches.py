"""The report's sections on quenches from disorder."""

import pandas as pd

from pottsnuc._frames import grouped, matching
from pottsnuc._pages.figures import quench_figures, style
from pottsnuc._pages.page import Page
from pottsnuc._pages.report.selection import MOST_PANELS, limited, spread
from pottsnuc._pages.tables import with_error
from pottsnuc._results.quenches import SERIES
from pottsnuc._results.results import Results
from pottsnuc._statistics import first_order
from pottsnuc._types import Row

_MOST_FINDINGS = 3
_MOST_CURVES = 7
_NAMES = [*SERIES, "size", "temperature", "method"]
_TIME_COLUMNS = ["point", *_NAMES, "inverse_undercooling", "mean", "stderr", "lower_bound", "ratio"]
_THEORY_COLUMNS = (
    "driving_force wait wait_error barrier barrier_error classical_barrier critical_size "
    "critical_size_error area area_error classical_size"
)


def times(page: Page, results: Results) -> None:
    """Add the times against the undercooling, the plateau and the droplets."""
    quenches = results.quenches
    if quenches.empty:
        return
    page.heading("Quenches from disorder")
    cold = quenches[quenches["inverse_undercooling"].notna() & (quenches["estimate"] != "none")]
    for number, (labels, rows) in enumerate(limited(page, grouped(cold, SERIES))):
        caption = "The time to order, against the inverse undercooling."
        figure = quench_figures.times_figure(labels, rows)
        page.figure(f"quench-times-{_slug(labels)}", figure, caption, main=True)
        if number == 0:
            _find_plateau(page, labels, rows)
    page.text(
        "`plateau` is the median share of like bonds in the first half of the wait. D[t]/⟨t⟩ nears "
        "1 where one droplet decides the time, and is small where many grow together."
    )
    page.table("quenches", quenches, quenches[[*_TIME_COLUMNS, "plateau", "warning"]])
    _plateaus(page, results)
    _lattices(page, results)


def _find_plateau(page: Page, labels: Row, points: pd.DataFrame) -> None:
    levels = points.dropna(subset=["plateau", "driving_force"]).sort_values("temperature")
    if len(levels):
        page.finding(
            f"At {_words(labels)} and {levels['temperature'].iloc[-1]:g} Tc, the share of like "
            f"bonds waits at {levels['plateau'].iloc[-1]:.3f}. At Tc the disordered phase has "
            f"{first_order.like_shares(labels['q'])[0]:.3f}."
        )


def _plateaus(page: Page, results: Results) -> None:
    campaign = results.campaign
    first = dict(reversed(campaign.traces))
    traced = results.quenches[results.quenches["point"].isin(first)]
    for labels, rows in limited(page, grouped(traced, [*SERIES, "size"])):
        traces = {
            f"{row['temperature']:g} $T_c$": campaign.trace(row["point"], first[row["point"]])
            for row in spread(rows.sort_values("temperature").to_dict("records"), _MOST_CURVES)
        }
        caption = "One run at each temperature. A plateau is the metastable disordered phase."
        figure = quench_figures.plateau_figure(labels, traces)
        page.figure(f"quench-plateau-{_slug(labels)}-L{labels['size']}", figure, caption)


def _lattices(page: Page, results: Results) -> None:
    campaign = results.campaign
    first = dict(reversed(campaign.snapshots))
    points = [row for row in results.quenches.to_dict("records") if row["point"] in first]
    if points:
        lattices = [
            (point, campaign.snapshot(point["point"], first[point["point"]]))
            for point in limited(page, points, MOST_PANELS)
        ]
        caption = (
            "Lattices at the nucleation time, or their first 1024 rows and columns. Each state has "
            "a colour, which is pale where a site has few like neighbours."
        )
        page.figure("quench-droplets", quench_figures.lattices_figure(lattices), caption)


def classical_theory(page: Page, results: Results) -> None:
    """Add the barrier and the critical size beside those of a round droplet."""
    quenches, fits = results.quenches, results.quench_fits
    if fits.empty:
        return
    page.heading("Quenches beside classical theory")
    page.text(
        "A round droplet with the exact tension σ at Tc has the barrier A/Δf, in units of kT, and "
        "the critical size A/Δf², where A = πσ² and Δf is the exact latent heat times 1/T − 1/Tc. "
        "The fit `classical` is ln L²τ = ln B + A/Δf, and gives the measured barrier. The fit "
        "`fluctuating` adds 3 ln(1/Δf), as for a droplet in a field. Both take all points that "
        "measure the wait τ for one droplet: forward flux without a warning, and direct runs with "
        "D[t]/⟨t⟩ ≥ ½. Critical sizes are measured by forward flux alone."
    )
    page.results("quench-fits", fits, fits.drop(columns="ln_B"), "A")
    with_theory = quenches[quenches["driving_force"].notna()]
    page.table("quench-theory", with_theory[["point", *_NAMES, *_THEORY_COLUMNS.split()]])
    series = grouped(with_theory[with_theory["fitted"]], SERIES)
    for number, (labels, rows) in enumerate(limited(page, series)):
        if number < _MOST_FINDINGS:
            _find_theory(page, labels, rows, matching(fits, labels))
        if rows["temperature"].nunique() > 1:
            figure = quench_figures.theory_figure(labels, rows, matching(fits, labels))
            caption = "The wait for one droplet. Theory gives the slope, and not the height."
            page.figure(f"quench-theory-{_slug(labels)}", figure, caption)


def _find_theory(page: Page, labels: Row, points: pd.DataFrame, fits: pd.DataFrame) -> None:
    parts = []
    if fits["A"].notna().all():
        plain, with_prefactor = map(with_error, fits["over_theory"], fits["over_theory_error"])
        poor = " (a poor fit)" if fits["note"].iloc[0] else ""
        parts.append(
            f"the barrier is {plain} times the classical one{poor}, or {with_prefactor} times "
            "with a prefactor of 1/Δf³"
        )
    sized = points.dropna(subset="critical_size").sort_values("temperature")
    if len(sized):
        last = sized.iloc[-1]
        parts.append(
            f"the critical droplet at {last['temperature']:g} Tc has "
            f"{with_error(last['critical_size'], last['critical_size_error'])} sites, and the "
            f"classical one {last['classical_size']:.3g}"
        )
    if parts:
        page.finding(f"At {_words(labels)}, {'; '.join(parts)}.")


def _words(labels: Row) -> str:
    return quench_figures.title_of(labels).translate(str.maketrans("", "", "${}"))


def _slug(labels: Row) -> str:
    return f"{style.slug_of({**labels, 'sign': 0})}-h{float(labels['field'])}".replace(
        "-zero", "", 1
    )
