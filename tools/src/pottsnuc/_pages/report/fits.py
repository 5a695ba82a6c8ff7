"""The report's section that fits the laws of nucleation theory to the times."""

import pandas as pd

from pottsnuc._pages.figures import style, time_figures
from pottsnuc._pages.figures.amplitude_figure import against_q_figure
from pottsnuc._pages.page import Page
from pottsnuc._pages.report import findings
from pottsnuc._pages.report.selection import limited
from pottsnuc._results.fits import main_law
from pottsnuc._results.regimes import metastable
from pottsnuc._results.results import AMPLITUDE_COLUMNS, Results


def fits(page: Page, results: Results) -> None:
    """Add the fitted laws."""
    table, amplitudes = results.fits, results.amplitudes
    if len(metastable(results.points)) < 2:
        page.save("fits", table)
        page.save("amplitudes", amplitudes)
        return
    page.heading("Fits")
    for sentence in findings.on_fits(results):
        page.finding(sentence)
    page.text(
        "Four laws are fitted in the nucleation regime. `line` is ln N⟨t⟩ = ln B + slope/|h|, "
        "for N sites. The "
        "other three fit τ, the inverse nucleation rate, to ln Nτ = ln B + (b+c) ln(1/|h|) + "
        "A/|h|, where A sets the barrier and b+c is the exponent of the prefactor. `full` fits all "
        "three coefficients, `fixed-exponent` fixes b+c = 3, and `wulff` fixes A at the value for "
        "the Wulff droplet. These three hold in weak fields, so they drop up to half of the "
        "fields, the strongest first, while the fit is poor (p < 0.01)."
    )
    page.text(
        "In three dimensions the barrier is A/h², so 1/h² takes the place of 1/|h| in the terms "
        "with A and with the slope, and only `line` and `full` apply. `wulff` is for the square "
        "lattice alone. "
        "`coalescence` fits ln⟨t⟩ against 1/|h| at the largest size. R is the slope of `line` "
        "divided by that slope. t1/t2 is ⟨t⟩ at h divided by ⟨t⟩ at −h. The option `--range` sets "
        "the range of any fit."
    )
    page.results("fits", table, table[table["quantity"] != "ln B"], "value")
    page.text("The fitted amplitudes A, and on the square lattice those of three shapes:")
    page.table("amplitudes", amplitudes)
    _against_q(page, amplitudes, main_law(table, 2))
    for family, rows in limited(page, time_figures.prefactor_families(results.points)):
        caption = (
            "The prefactor: the time divided by exp(A/|h|). Only the lines' heights are fitted."
        )
        figure = time_figures.prefactor_figure(family, rows)
        page.figure(f"prefactor-{style.slug_of(family)}", figure, caption)


def _against_q(page: Page, amplitudes: pd.DataFrame, law: str) -> None:
    column = next(name for name, fit in AMPLITUDE_COLUMNS.items() if fit == law)
    drawn = amplitudes.assign(A=amplitudes[column], A_error=amplitudes[f"{column}_error"])
    drawn = drawn.dropna(subset=["circle"])  # Theory is for the uniform square lattice.
    if drawn.dropna(subset=["A", "squareness"], how="all")["q"].nunique() > 1:
        caption = f"The amplitude from the fit '{law}', and the droplet's shape if it was measured."
        page.figure("against-q", against_q_figure(drawn), caption)
