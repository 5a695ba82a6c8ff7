"""The report's sections that set the times and the droplets beside nucleation theory."""

from pottsnuc._pages.figures import style, time_figures
from pottsnuc._pages.figures.amplitude_figure import against_q_figure
from pottsnuc._pages.page import Page
from pottsnuc._pages.report import findings
from pottsnuc._pages.report.selection import limited
from pottsnuc._results.regimes import metastable
from pottsnuc._results.results import Results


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
        "In the nucleation regime, `line` fits ln L²⟨t⟩ = ln B + slope/|h|. The others fit the "
        "wait τ, which leaves out the growth time, to ln L²τ = ln B + (b+c) ln(1/|h|) + A/|h|: "
        "`full` with all free, `fixed-exponent` with b+c = 3, and `wulff` with the A of the "
        "Wulff shape. These three drop their strongest fields, at most half, while p < 0.01. "
        "`coalescence` fits ln⟨t⟩ at the largest size, and R is the ratio of the two slopes. t1/t2 "
        "compares h > 0 with h < 0, where theory expects q − 1. `--range` overrides any range."
    )
    page.results("fits", table, table[table["quantity"] != "ln B"], "value")
    page.text("The amplitudes beside those of a circle, a square and the Wulff shape:")
    page.table("amplitudes", amplitudes)
    if amplitudes.dropna(subset=["A", "squareness"], how="all")["q"].nunique() > 1:
        caption = (
            "The amplitude A of the fit `full`, and the droplet's shape where it was measured."
        )
        page.figure("against-q", against_q_figure(amplitudes), caption)
    for family, rows in limited(page, time_figures.prefactor_families(results.points)):
        caption = "The prefactor. Each line has one free constant, fitted in the nucleation regime."
        figure = time_figures.prefactor_figure(family, rows)
        page.figure(f"prefactor-{style.slug_of(family)}", figure, caption)
