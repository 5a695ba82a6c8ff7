"""The top of a page: which campaign it shows, and what limits its results."""

from pathlib import Path

from pottsnuc._pages.page import Page
from pottsnuc._statistics.results import Results


def start_page(results: Results, folder: Path, subject: str) -> Page:
    """Begin a page with what it is about and what its reader must know."""
    campaign = results.campaign
    page = Page(folder, f"{subject}: {campaign.path.name}")
    about = campaign.attributes
    page.text(
        f"{len(campaign.points)} points, {len(campaign.runs):,} direct runs and "
        f"{len(campaign.ffs_estimates):,} forward-flux estimates; seed {about.get('seed')}; "
        f"pottsnuc {about.get('version')} ({about.get('commit')}). "
        "Times are in sweeps. Every ± and error bar is one standard error."
    )
    if comment := about.get("comment"):
        page.text(str(comment), "comment")
    for notice in notices(results):
        page.text(notice, "notice")
    return page


def notices(results: Results) -> list[str]:
    """Return what limits the results."""
    campaign, points = results.campaign, results.points
    found = []
    if campaign.has_journal:
        found.append(
            f"{campaign.path.name}.journal lies beside the file, so newer results may not be in "
            "it yet. They arrive when the running job ends, or with `pottsnuc resume`."
        )
    if not campaign.complete:
        found.append(
            f"The campaign is incomplete: {points['finished'].sum():,} of "
            f"{points['replicas'].sum():,} runs are finished. Estimates allow for those under way."
        )
    if censored := points["censored"].sum():
        found.append(
            f"{censored:,} runs met max_sweeps before they decayed. "
            "Their points have an estimate that allows for it, or only a lower bound."
        )
    if warned := (points["warning"] != "").sum():
        found.append(f"{warned} forward-flux point(s) have a warning and are left out of the fits.")
    return found
