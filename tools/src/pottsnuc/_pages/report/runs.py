"""The report's sections on single runs and their distribution."""

from pottsnuc._pages.figures import run_figures, style
from pottsnuc._pages.page import Page
from pottsnuc._pages.report.selection import MOST_PANELS, limited, spread
from pottsnuc._statistics.estimates import FAMILY, grouped, independent
from pottsnuc._statistics.results import Results


def survival(page: Page, results: Results) -> None:
    """Add survival curves."""
    points = results.points
    fewest = 2 if len(points) == 1 else 20  # a lone point has no other figure
    direct = points[
        (points["method"] == "direct") & points["mean"].notna() & (points["decays"] >= fewest)
    ]
    if direct.empty:
        return
    page.heading("Survival")
    page.text(
        "In the nucleation regime the curve is exponential after the growth time. The table of "
        "times has the test of that: a small `exponential p` speaks against it."
    )
    direct = independent(direct)
    ordered = direct["start"] == "ordered"
    # Quenches from disorder differ in their temperature as the others do in their field.
    families = grouped(direct[ordered], FAMILY)
    families += grouped(direct[~ordered], [key for key in FAMILY if key != "temperature"])
    for family, rows in limited(page, families):
        widest_first = rows.sort_values("ratio", ascending=False)
        drawn = widest_first.iloc[spread(range(len(rows)), 4)[::-1]]
        figure = run_figures.survival_figure(results, family, drawn)
        caption = "Kaplan-Meier survival curves."
        page.figure(f"survival-{style.slug_of(family)}", figure, caption, main=True)


def single_runs(page: Page, results: Results) -> None:
    """Add traces, the Avrami law and snapshots."""
    campaign = results.campaign
    if campaign.traces:
        page.heading("Traces")
        runs = limited(page, _first_of_each_point(campaign.traces), MOST_PANELS)
        caption = "The share of sites in each state, in one run of each point."
        page.figure("traces", run_figures.traces_figure(results, runs), caption)
    if len(avrami := results.avrami):
        page.text(
            "The Avrami law, M = plateau · exp(−(t/time)^exponent); theory gives the exponent 3."
        )
        page.table("avrami", avrami)
        if len(fitted := avrami.dropna(subset=["exponent"])):
            drawn = fitted.iloc[limited(page, range(len(fitted)), MOST_PANELS)]
            caption = "The initial state's share in the coalescence regime."
            page.figure("avrami", run_figures.avrami_figure(results, drawn), caption)
    ordered = campaign.points["start"] == "ordered"  # quenches show theirs in their own section
    if snapshots := [run for run in campaign.snapshots if ordered.iloc[run[0]]]:
        page.heading("Snapshots")
        runs = limited(page, _first_of_each_point(snapshots), MOST_PANELS)
        caption = "Lattices at the nucleation time. The initial state is white."
        page.figure("snapshots", run_figures.snapshots_figure(results, runs), caption)


def _first_of_each_point(runs: list[tuple[int, int]]) -> list[tuple[int, int]]:
    return sorted(dict(reversed(runs)).items())
