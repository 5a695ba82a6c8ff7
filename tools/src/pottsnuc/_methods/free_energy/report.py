"""The report's section on the free energy of clusters."""

import numpy as np
import pandas as pd

from pottsnuc._frames import grouped, row_at
from pottsnuc._methods.free_energy import figures
from pottsnuc._pages.figures import style
from pottsnuc._pages.page import Page
from pottsnuc._pages.report.selection import left_out, limited, limited_rows
from pottsnuc._pages.tables import with_error
from pottsnuc._pages.words import at, counted, varying
from pottsnuc._results.results import Results
from pottsnuc._settings import FAMILY, beyond_theory

_MOST_CURVES = 6  # in one figure


def free_energy(page: Page, results: Results) -> None:
    """Add the barriers, their curves, and the test of the Becker–Döring rate."""
    barriers = results.barriers
    if barriers.empty:
        return
    page.heading("The free energy of clusters")
    page.text(
        "The barrier is the highest ΔG(n), in units of kT. The Becker–Döring rate is the "
        "attachment rate times the Zeldovich factor times exp(−barrier). Nucleation rates are per "
        "free site and sweep."
    )
    page.table("barriers", barriers)
    page.save("free-energy", results.free_energy)
    _highest_barrier(page, barriers[barriers["barrier"].notna()])

    on_theory = (
        " The classical curves have no free parameter. They leave out the terms that grow more "
        "slowly than √n, and the circle and the square have the surface tension of T = 0."
    )
    drawn = barriers[barriers["point"].isin(results.free_energy["point"])]
    if sentence := left_out(barriers, drawn, "without a curve"):
        page.text(sentence.strip(), "small")
    for family, rows in limited(page, grouped(drawn, FAMILY)):
        shown = limited_rows(page, rows.sort_values(["inverse_field", "size"]), _MOST_CURVES)
        figure = figures.curve_figure(shown, results.free_energy)
        caption = "The free energy of a cluster of n sites, with a band of one standard error."
        caption += "" if beyond_theory(family) else on_theory
        page.figure(f"free-energy-{style.slug_of(family)}", figure, caption, main=True)
    _compare_rates(page, barriers)


def _highest_barrier(page: Page, known: pd.DataFrame) -> None:
    if known.empty:
        return
    top = row_at(known.sort_values("barrier"), -1)
    page.finding(
        f"The {'highest ' if len(known) > 1 else ''}barrier is "
        f"{with_error(top['barrier'], top['barrier_error'])} kT, at a critical size of "
        f"{with_error(top['critical_size'], top['critical_size_error'])} sites"
        f"{at(top, varying(known, [*FAMILY, 'size', 'inverse_field']))}."
    )


def _compare_rates(page: Page, barriers: pd.DataFrame) -> None:
    both = barriers.dropna(subset=["becker_doring_rate", "measured_rate"])
    if both.empty:
        return
    ratio = both["becker_doring_rate"] / both["measured_rate"]
    relative = [
        both[f"{name}_error"] / both[name] for name in ("becker_doring_rate", "measured_rate")
    ]
    compared = both.assign(rate_ratio=ratio, rate_ratio_error=ratio * np.hypot(*relative))
    ends = [
        row_at(compared.sort_values("rate_ratio"), end)
        for end in ([0, -1] if len(both) > 1 else [0])
    ]
    span = " to ".join(with_error(end["rate_ratio"], end["rate_ratio_error"]) for end in ends)
    page.finding(
        f"The Becker–Döring rate is {span} times the measured rate, "
        f"at {counted(len(both), 'point')}."
    )
    shown = pd.concat(
        rows for _, rows in limited(page, grouped(compared, FAMILY), len(style.COLOURS))
    )
    caption = "The rate that follows from ΔG(n), over the rate that another method has measured."
    caption += left_out(barriers, both, "without both rates")
    page.figure("becker-doring", figures.rate_figure(shown), caption)
