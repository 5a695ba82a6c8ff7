"""The top of a page: which campaign it shows, and what limits its results."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager

import pandas as pd

from pottsnuc._frames import row_at
from pottsnuc._methods.registry import METHODS
from pottsnuc._pages.figures import style
from pottsnuc._pages.page import Page
from pottsnuc._pages.words import counted, listed, numbered, settings, units_of, varying
from pottsnuc._results.fits import MIN_DECAYS, has_too_few, lacks_scaling
from pottsnuc._results.points import timed
from pottsnuc._results.regimes import metastable
from pottsnuc._results.results import Results
from pottsnuc._settings import USUAL_FAMILY, beyond_theory

_MAX_NOTES = 3  # A job array may have one for each of hundreds of parts.


@contextmanager
def new_page(results: Results, subject: str) -> Iterator[Page]:
    """Begin a page. Sections added inside the `with` block get its figure style and its units."""
    with style.styled(), units_of(results.points):
        yield _opening(results, subject)


def _opening(results: Results, subject: str) -> Page:
    campaign = results.campaign
    others = len(campaign.paths) - 1
    name = campaign.path.name + (f" and {counted(others, 'other file')}" if others > 0 else "")
    page = Page(f"{subject}: {name}")
    page.text(
        f"{_shared_settings(results.points)}{_contents(results)} "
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
    """Return the reasons why some times are not nucleation times."""
    points = results.points
    found = []
    hot = points[(points["temperature"] >= 1) & (points["start"] == "ordered")]
    if len(hot):
        q, given, coupling = (hot[name].iloc[0] for name in ("q", "temperature", "coupling"))
        found.append(
            f"Nothing is metastable at T ≥ Tc, so the times of {counted(len(hot), 'point')} are "
            f"not nucleation times. `--temperature` is T/Tc: if {given:g} was meant as kT/J, "
            f"that is T/Tc = {given * given * coupling:.4g} at q = {q}."
        )
    return found


def notices(results: Results) -> list[str]:
    """Return sentences on what limits the results."""
    notes = results.campaign.notes
    found = notes[-_MAX_NOTES:]
    if len(notes) > _MAX_NOTES:
        found.append(f"`Campaign.notes` has {counted(len(notes) - _MAX_NOTES, 'more such note')}.")
    return [*found, *_limits(results.points, results.campaign.complete)]


def _limits(points: pd.DataFrame, complete: bool) -> Iterator[str]:
    kept = points[~points["dropped"]]
    if not complete:
        so_far = " scheduled so far" if (kept["precision"] > 0).any() else ""
        yield (
            f"The campaign is incomplete: {kept['finished'].sum():,} of "
            f"{counted(kept['replicas'].sum(), 'run')}{so_far} are finished. "
            "The estimates take the unfinished runs into account."
        )
    if dropped := points["dropped"].sum():
        yield f"The campaign has {counted(dropped, 'dropped point')}. Their stored runs are shown."
    if censored := points["censored"].sum():
        yield (
            f"{counted(censored, 'run')} reached max_sweeps before decaying. "
            "The estimates take that into account, or give only a lower bound."
        )
    if len(withheld := points[points["mean"].isna() & (points["note"] != "")]):
        yield f"There is no mean for {numbered(withheld)}. The column `note` says why."
    fitted = metastable(points).dropna(subset=["mean"])
    if len(fitted) > 1 and len(few := fitted[has_too_few(fitted)]):
        yield f"The fits leave out {numbered(few)}, with fewer than {MIN_DECAYS} replicas."
    if len(fitted) > 1 and len(unscaled := fitted[lacks_scaling(fitted)]):
        yield (
            f"The fits leave out {numbered(unscaled)}, where ⟨t⟩ need not fall as the inverse of "
            "the number of sites, since there is no rate per site. The column `note` says why."
        )
    reasons = Counter(filter(None, map(beyond_theory, timed(points).to_dict("records"))))
    if groups := [f"{counted(count, 'point')} with {why}" for why, count in reasons.items()]:
        yield (
            "Droplet theory and the predictions assume a uniform square lattice in a constant "
            f"field, so they leave out {listed(groups)}."
        )


def _shared_settings(points: pd.DataFrame) -> str:
    if points.empty:
        return ""
    first = row_at(points, 0)
    names = ["q", "size", "temperature", "coupling", "field", "rule", "order"]
    names += [name for name, usual in USUAL_FAMILY.items() if first[name] != usual]
    differing = varying(points, [*names, "sides"])
    if "sides" in differing:
        differing.append("size")
    shared = settings(first, [name for name in names if name not in differing])
    return f"All points have {shared}. " if shared else ""


def _contents(results: Results) -> str:
    campaign, counts = results.campaign, Counter[str]()
    for method, finished in results.points.groupby("method")["finished"].sum().items():
        counts[METHODS[method].replica_noun if method in METHODS else "other run"] += finished
    stored = [counted(count, noun) for noun, count in sorted(counts.items()) if count]
    about = campaign.attributes
    seeds = campaign.origins["seed"].nunique()
    return (
        f"The campaign has {listed([counted(len(campaign.points), 'point'), *stored])} ("
        + (f"{seeds} seeds; " if seeds > 1 else f"seed {about.get('seed')}; ")
        + f"pottsnuc {about.get('version')}, commit {about.get('commit')})."
    )
