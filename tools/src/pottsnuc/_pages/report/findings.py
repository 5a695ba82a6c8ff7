"""The sentences on times, regimes and fits that open a report, few however large the campaign."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from pottsnuc._frames import matching, row_at
from pottsnuc._methods.registry import METHODS
from pottsnuc._pages.tables import number, with_error
from pottsnuc._pages.words import at, counted, listed, varying
from pottsnuc._results import regimes
from pottsnuc._results.fits import best_amplitudes
from pottsnuc._results.points import timed
from pottsnuc._results.results import Results
from pottsnuc._settings import FAMILY
from pottsnuc._statistics.least_squares import POOR_FIT
from pottsnuc._types import Row

_MOST_VALUES = 4
_MEANINGS = {
    regimes.NUCLEATION: "one droplet decides (the nucleation regime)",
    regimes.CROSSOVER: "the wait for a droplet and its growth both count (the crossover)",
    regimes.COALESCENCE: "many droplets grow together (the coalescence regime)",
    regimes.STRONG_FIELD: "the field is too strong for a barrier",
}
_LAWS = {
    "full": "the wait follows |h|^{−(b+c)} exp(A/|h|), with A = ",
    "fixed-exponent": "the wait fits |h|^{−3} exp(A/|h|), with A = ",
    "line": "ln⟨t⟩ rises against 1/|h| with the slope ",
}


def on_times(points: pd.DataFrame) -> Iterator[str]:
    """Yield the span of the times and their precision, or the time of a lone point."""
    points = timed(points)
    known = points[points["mean"].notna() & (points["warning"] == "")]
    names = varying(points, [*FAMILY, "size", "inverse_field"])
    if len(known) == 1:
        yield from _on_one_point(row_at(known, 0), names)
    elif len(known):
        low, high = (row_at(known.sort_values("mean"), end) for end in (0, -1))
        yield (
            f"⟨t⟩ runs from {_time(low)}{at(low, names)} to {_time(high)} sweeps{at(high, names)}. "
            + _precision(known)
        )
    if len(bounded := points.dropna(subset=["lower_bound"]).sort_values("lower_bound")):
        highest = row_at(bounded, -1)
        yield (
            f"There is only a lower bound for {counted(len(bounded), 'point')}: "
            f"{'the highest is ' * (len(bounded) > 1)}"
            f"⟨t⟩ > {number(highest['lower_bound'])} sweeps{at(highest, names)}."
        )
    elif known.empty:
        yield "No point has a time that can be relied on yet."


def on_crossovers(crossovers: pd.DataFrame) -> Iterator[str]:
    """Yield the fields at which one droplet takes over from many."""
    found = crossovers.dropna(subset=["crossover_field"])
    if len(found):
        names = [*varying(crossovers, FAMILY), "size"]
        values = _values(found.rename(columns={"crossover_field": "value"}), names)
        yield f"The crossover from many droplets to one lies at |h| = {values}."


def on_fits(results: Results) -> Iterator[str]:
    """Yield the best determined law of nucleation, and the ratios that theory predicts."""
    names = varying(results.fits, FAMILY)
    fits = results.fits.dropna(subset=["value"])
    if len(rows := best_amplitudes(fits)):
        first = row_at(rows, 0)
        details = _on_one_law(results, first) if len(rows) == 1 else "."
        law = f"{_LAWS[first['fit']]}{_values(rows, names)}{details}"
        yield f"Where one droplet decides, {law}{_poor(rows)}"
    if len(rows := fits[fits["quantity"] == "R"]):
        yield (
            f"The slope is R times that of coalescence, with R = {_values(rows, names)}. "
            "Theory gives 3 as h → 0."
        )
    if len(rows := fits[fits["quantity"] == "t1/t2"]):
        others = [name for name in varying(rows, FAMILY) if name != "q"]
        yield (
            f"⟨t⟩ at h over ⟨t⟩ at −h is {_values(rows, ['q', *others])}. "
            "Classical theory gives q − 1."
        )


def _on_one_point(point: Row, names: list[str]) -> Iterator[str]:
    source = "decay" if point["method"] == "direct" else METHODS[point["method"]].replica_noun
    yield f"⟨t⟩ = {_time(point)} sweeps{at(point, names)}, from {counted(point['decays'], source)}."
    if np.isfinite(point["ratio"]) and point["regime"] in _MEANINGS:
        ratio = with_error(point["ratio"], point["ratio_error"])
        yield f"D[t]/⟨t⟩ = {ratio}: {_MEANINGS[point['regime']]}."
    if point["regime"] == regimes.NUCLEATION and point["wait"] > 0:
        rate = 1 / (point["wait"] * float(point["size"]) ** 2)
        error = rate * point["wait_error"] / point["wait"]
        yield f"The nucleation rate is I = {with_error(rate, error)} a site and sweep."


def _on_one_law(results: Results, fit: Row) -> str:
    family = {name: fit[name] for name in FAMILY}
    exponent = matching(results.fits, {**family, "fit": fit["fit"], "quantity": "b+c"})
    text = f" and b+c = {_values(exponent, [])}" if len(exponent) else ""
    text += f", for 1/|h| from {fit['from']:.3g} to {fit['to']:.3g}."
    wulff = matching(results.amplitudes, family)["wulff"].iloc[0]
    return text + (f" The Wulff droplet has A = {wulff:.4g}." if np.isfinite(wulff) else "")


def _poor(fits: pd.DataFrame) -> str:
    poor = (fits["p_value"] < POOR_FIT).sum()
    if not poor:
        return ""
    where = f" in {poor} of {len(fits)} cases" if len(fits) > 1 else ""
    return f" The fit is poor{where}, so its range matters."


def _precision(known: pd.DataFrame) -> str:
    errors = (known["stderr"] / known["mean"]).dropna()
    text = f"The largest error is {100 * errors.max():.2g}%." if errors.max() < 1 else ""
    for name, count in known.loc[known["method"] != "direct", "method"].value_counts().items():
        share = "all" if count == len(known) else f"{count:,} of the"
        text += f" {METHODS[name].label.capitalize()} gave {share} {len(known):,} times."
    return text.strip()


def _values(rows: pd.DataFrame, names: list[str]) -> str:
    """List the values with their settings, or give the least and the greatest of many."""

    def text(row: Row) -> str:
        return with_error(row["value"], row["error"]) + at(row, names)

    if len(rows) <= _MOST_VALUES:
        return listed([text(row) for row in rows.to_dict("records")])
    ordered = rows.sort_values("value")
    return f"{text(row_at(ordered, 0))} to {text(row_at(ordered, -1))}, over {len(rows)} series"


def _time(point: Row) -> str:
    return with_error(point["mean"], point["stderr"])
