"""The page that compares a campaign with the paper."""

from dataclasses import astuple

import numpy as np
import pandas as pd

from pottsnuc import theory
from pottsnuc._pages.opening import new_page
from pottsnuc._pages.page import Page
from pottsnuc._pages.paper import figures, study, verdicts
from pottsnuc._pages.paper.claims import TABLE_1, all_claims
from pottsnuc._results.results import Results


def paper_page(results: Results) -> Page:
    """Return the page with the paper's claims, its figures and its Table 1."""
    with new_page(results, "The paper reproduced") as page:
        _claims(page, results)
        _figures(page, results)
        _evidence(page, results)
    return page


def _claims(page: Page, results: Results) -> None:
    claims = all_claims(results)
    cells = pd.DataFrame([claim.cells() for claim in claims])
    numbers = pd.DataFrame(
        [(*astuple(claim)[:4], *claim.ours, claim.verdict) for claim in claims],
        columns=["claim", "paper", "low", "high", "value", "error", "verdict"],
    )
    page.heading("Claims")
    page.text(f"{verdicts.RULE} The update rule is `glauber` unless another is named.")
    page.table("claims", numbers, cells)
    rows = [cells.columns.str.capitalize(), ["---"] * cells.shape[1], *cells.to_numpy()]
    markdown = "".join(f"| {' | '.join(row)} |\n" for row in rows)
    page.attach("claims.md", markdown)


def _figures(page: Page, results: Results) -> None:
    page.heading("Figures")
    for number, figure, caption in figures.numbered_figures(results):
        if figure is None:
            page.text(f"Figure {int(number)} needs the points of jobs/paper.toml.", "notice")
        else:
            page.figure(f"figure-{number}", figure, f"Figure {int(number)}. {caption}")
    page.heading("Table 1")
    page.text("The amplitude A at half of Tc, for square and for round droplets.")
    rows = [(q, theory.square_amplitude(q), theory.circle_amplitude(q)) for q in TABLE_1]
    page.table("table-1", pd.DataFrame(rows, columns=["q", "square", "circle"]))


def _evidence(page: Page, results: Results) -> None:
    page.heading("Rule and generator")
    caption = "The nucleation regime at L = 31 under both rules. The lines are not fitted here."
    page.figure("rules", figures.rules_figure(results), caption)
    page.text("The ratio of ⟨t⟩ with the paper's generator, lcg16807, to ⟨t⟩ with the default one:")
    pairs = study.generator_pairs(results)
    ratio = np.exp(pairs["log"])
    table = pairs.assign(value=ratio, error=ratio * pairs["error"], z=pairs["log"] / pairs["error"])
    page.table("generator", table[["q", "size", "field", "rule", "value", "error", "z"]])
