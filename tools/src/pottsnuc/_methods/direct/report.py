"""The report's sections on the traces and snapshots of direct runs."""

import pandas as pd

from pottsnuc._methods.direct import figures
from pottsnuc._pages.figures import lattice_views
from pottsnuc._pages.page import Page
from pottsnuc._pages.report.selection import MAX_PANELS, limited_rows
from pottsnuc._results.results import Results


def single_runs(page: Page, results: Results) -> None:
    """Add traces, the Avrami law and snapshots."""
    campaign = results.campaign
    if campaign.traces:
        page.heading("Traces")
        runs = _first_of_each_point(page, campaign.traces)
        caption = "The share of sites in each state, in one run of each point."
        if results.points["waveform"][[run[0] for run in runs]].isin(["square", "sine"]).any():
            caption += f" Of a periodic field, the last {figures.PERIODS_DRAWN} periods are shown."
        page.figure("traces", figures.traces_figure(results, runs), caption)
    if len(avrami := results.avrami):
        page.text(
            "Fits of the Avrami law, M = plateau · exp(−(t/time)^{exponent}). Theory gives 3 for "
            "the exponent in two dimensions, and 4 in three."
        )
        page.table("avrami", avrami)
        if len(fitted := avrami.dropna(subset=["exponent"])):
            drawn = limited_rows(page, fitted, MAX_PANELS)
            caption = "The initial state's share in the coalescence regime."
            page.figure("avrami", figures.avrami_figure(results, drawn), caption)
    ordered = results.points["start"] == "ordered"  # The section on quenches shows the others.
    if snapshots := [run for run in campaign.snapshots if ordered.iloc[run[0]]]:
        page.heading("Snapshots")
        runs = _first_of_each_point(page, snapshots)
        caption = "Lattices at the nucleation time, from one run of each point."
        cubes = f"the clusters of {lattice_views.SMALLEST_CLUSTER} sites or more"
        cubes += " (shifted to the middle if all sites are equivalent)"
        caption += lattice_views.explanation(results.points.loc[[run[0] for run in runs]], cubes)
        page.figure("snapshots", figures.snapshots_figure(results, runs), caption)


def _first_of_each_point(page: Page, runs: list[tuple[int, int]]) -> list[tuple[int, int]]:
    first = pd.DataFrame(runs, columns=["point", "replica"]).drop_duplicates("point")
    return list(limited_rows(page, first, MAX_PANELS).itertuples(index=False, name=None))
