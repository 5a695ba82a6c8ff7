"""The top of a page: which campaign it shows, and what limits its results."""

from collections.abc import Iterator

import pandas as pd

from pottsnuc import theory
from pottsnuc._methods.registry import METHODS
from pottsnuc._pages.page import Page
from pottsnuc._pages.words import counted, settings
from pottsnuc._reading.campaign import Campaign
from pottsnuc._results.points import GENERATOR_WARNING, timed
from pottsnuc._results.results import Results

_MOST_NOTES = 3  # a job array may have one for each of hundreds of parts


def start_page(results: Results, subject: str) -> Page:
    """Begin a page with what it is about and what its reader must know."""
    campaign = results.campaign
    others = len(campaign.paths) - 1
    name = campaign.path.name + (f" and {counted(others, 'other file')}" if others > 0 else "")
    page = Page(f"{subject}: {name}")
    page.text(
        f"{_shared_settings(results.points)}{_contents(campaign)} "
        "Times are in sweeps; every ± and error bar is one standard error.",
        "small",
    )
    if comment := campaign.attributes.get("comment"):
        page.text(str(comment), "comment")
    for text in alarms(results):
        page.text(text, "alarm")
    if found := notices(results):
        page.text(" ".join(found), "notice")
    return page


def alarms(results: Results) -> list[str]:
    """Return the reasons why some times are not what they seem."""
    points = results.points
    found = []
    if tied := points["warning"].str.contains(GENERATOR_WARNING, regex=False).sum():
        found.append(
            f"The times of {counted(tied, 'point')} are wrong, by a factor of two or more: in "
            "random order, lcg16807 ties each update's draw to the choice of its site. "
            "No fit uses them. Run them again with `--rng counter`."
        )
    hot = points[(points["temperature"] >= 1) & (points["start"] == "ordered")]
    if len(hot):
        q, given = hot["q"].iloc[0], hot["temperature"].iloc[0]
        found.append(
            f"Nothing is metastable at T ≥ Tc, so the times of {counted(len(hot), 'point')} are "
            f"not nucleation times. `--temperature` is T/Tc: if {given:g} was meant as kT/J, "
            f"that is T/Tc = {given / theory.critical_temperature(q):.4g} at q = {q}."
        )
    return found


def notices(results: Results) -> list[str]:
    """Return what limits the results."""
    notes = results.campaign.notes
    found = notes[-_MOST_NOTES:]
    if len(notes) > _MOST_NOTES:
        found.append(f"`Campaign.notes` has {counted(len(notes) - _MOST_NOTES, 'more such note')}.")
    return [*found, *_limits(results.points, results.campaign.complete)]


def _limits(points: pd.DataFrame, complete: bool) -> Iterator[str]:
    kept = points[~points["dropped"]]
    if not complete:
        so_far = " called for so far" if (kept["precision"] > 0).any() else ""
        yield (
            f"The campaign is incomplete: {kept['finished'].sum():,} of "
            f"{counted(kept['replicas'].sum(), 'run')}{so_far} are finished. "
            "Estimates allow for those under way."
        )
    if dropped := points["dropped"].sum():
        yield f"Given up, with what was stored until then: {counted(dropped, 'point')}."
    if censored := points["censored"].sum():
        yield (
            f"{counted(censored, 'run')} met max_sweeps before decaying. "
            "The estimates allow for that, or give only a lower bound."
        )
    if warned := (~timed(points)["warning"].isin(["", GENERATOR_WARNING])).sum():
        yield f"The fits leave out {counted(warned, 'point')} with a warning."


def _shared_settings(points: pd.DataFrame) -> str:
    names = ("q", "size", "temperature", "field", "rule", "order")
    shared = [name for name in names if points[name].nunique() == 1]
    if set(points["start"]) == {"disordered"}:
        shared.append("start")
    return f"{settings(points.to_dict('records')[0], shared)}. " if shared else ""


def _contents(campaign: Campaign) -> str:
    counts = {one.replica_noun: len(campaign.table(one.finished_table)) for one in METHODS.values()}
    held = [counted(count, noun) for noun, count in sorted(counts.items()) if count]
    about = campaign.attributes
    seeds = campaign.origins["seed"].nunique()
    return (
        f"{', '.join([counted(len(campaign.points), 'point'), *held])}; "
        + (f"{seeds} seeds; " if seeds > 1 else f"seed {about.get('seed')}; ")
        + f"pottsnuc {about.get('version')} ({about.get('commit')})."
    )
