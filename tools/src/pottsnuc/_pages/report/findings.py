"""The sentences on times, rates and fits that open a report. Their number is bounded."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from pottsnuc._frames import matching, row_at
from pottsnuc._methods.registry import METHODS
from pottsnuc._pages.tables import number, with_error
from pottsnuc._pages.words import at, counted, listed, varying
from pottsnuc._results import regimes
from pottsnuc._results.fits import amplitude_rows, in_dimensions, main_law
from pottsnuc._results.points import timed
from pottsnuc._results.results import Results
from pottsnuc._settings import FAMILY, inhomogeneity
from pottsnuc._statistics.least_squares import POOR_FIT
from pottsnuc._types import Row

_MAX_VALUES = 4
_NOTICEABLE_GROWTH = 0.1  # as a fraction of the mean time
_SIGNIFICANT = 3  # standard errors
_MEANINGS = {
    regimes.NUCLEATION: "a single droplet causes the decay (the nucleation regime)",
    regimes.CROSSOVER: "both nucleation and growth contribute to the time (the crossover)",
    regimes.COALESCENCE: "many droplets grow together (the coalescence regime)",
    regimes.STRONG_FIELD: "the field is too strong for a barrier",
}
_LAWS = {
    "full": "the fit of τ ∝ |h|^{−(b+c)} exp(A/|h|), with A and b+c both free, gives A = ",
    "fixed-exponent": "the fit of τ ∝ |h|^{−(b+c)} exp(A/|h|), with b+c fixed at 3, gives A = ",
    "line": "a straight line through ln⟨t⟩ against 1/|h| has the slope ",
}


def on_times(points: pd.DataFrame) -> Iterator[str]:
    """Yield the range of the times and their precision, or the time of a single point."""
    points = timed(points)
    known = points.dropna(subset=["mean"])
    names = varying(points, [*FAMILY, "size", "inverse_field"])
    if len(known) == 1:
        yield from _on_one_point(row_at(known, 0), names)
    elif len(known):
        low, high = (row_at(known.sort_values("mean"), end) for end in (0, -1))
        yield (
            f"⟨t⟩ ranges from {_time(low)}{at(low, names)} "
            f"to {_time(high)} sweeps{at(high, names)}. {_precision(known)}"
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


def on_rates(points: pd.DataFrame) -> Iterator[str]:
    """Yield the nucleation rate of a single point, and a caution where growth is slow."""
    points = timed(points)
    known = points.dropna(subset=["mean"])
    if len(known) == 1 and (point := row_at(known, 0))["rate"] > 0:
        text = f"The nucleation rate is I = {_measured(point, 'rate')} per site and sweep"
        if point["critical_size"] > 0:
            text += f", and the critical droplet has {_measured(point, 'critical_size')} sites"
        yield f"{text}."
    # The mean and the wait share most of their runs, so the share has half the error of the wait.
    least = np.fmax(_NOTICEABLE_GROWTH, _SIGNIFICANT * points["wait_error"] / points["mean"] / 2)
    if len(slow := points[(points["growth_share"] >= least) & (points["rate"] > 0)]):
        worst = row_at(slow.sort_values("growth_share"), -1)
        share = f"{worst['growth_share']:.0%} of the mean time"
        where = at(worst, varying(points, [*FAMILY, "size", "inverse_field"]))
        if len(slow) > 1:
            share = f"a noticeable part of the mean time at {len(slow):,} points, up to "
            share += f"{worst['growth_share']:.0%}"
        inverse_time = worst["rate"] * (1 - worst["growth_share"])
        yield (
            f"Growth takes {share}{where}, so a rate depends on its definition. The rate at late "
            f"times is {worst['rate']:.3g}, but 1/(N⟨t⟩) for N free sites is {inverse_time:.3g}."
        )


def on_crossovers(crossovers: pd.DataFrame) -> Iterator[str]:
    """Yield the crossover fields."""
    found = crossovers.dropna(subset=["crossover_field"])
    if len(found):
        names = [*varying(crossovers, FAMILY), "size"]
        values = _values(found.rename(columns={"crossover_field": "value"}), names)
        yield f"The crossover from many droplets to one lies at |h| = {values}."


def on_fits(results: Results) -> Iterator[str]:
    """Yield the main law of nucleation and the ratios, each compared with theory."""
    names = varying(results.fits, FAMILY)
    fits = results.fits.dropna(subset=["value"])
    uniform = np.array([not inhomogeneity(row) for row in fits.to_dict("records")], bool)
    for count, field in {2: "|h|", 3: "h²"}.items():
        law = main_law(fits, count)
        if len(rows := amplitude_rows(in_dimensions(fits, count), law)):
            details = _on_one_fit(results, row_at(rows, 0)) if len(rows) == 1 else ""
            result = f"{_LAWS[law].replace('/|h|', f'/{field}')}{_values(rows, names)}{details}"
            yield f"In the nucleation regime, {result}.{_poor(rows)}"
            theory = results.amplitudes[[*FAMILY, "wulff"]]
            yield from _on_wulff_amplitude(rows.merge(theory), names)
        if len(rows := in_dimensions(fits[uniform & (fits["quantity"] == "R")], count)):
            yield (
                f"The slope of ln⟨t⟩ against 1/{field} is R times as large for one droplet as for "
                f"many, with R = {_values(rows, names)}. Theory gives {count + 1} as h → 0, and "
                "less in any field."
            )
    if len(rows := fits[uniform & (fits["quantity"] == "t1/t2")]):
        names = ["q", *(name for name in varying(rows, FAMILY) if name != "q")]
        comparison = _comparison(rows.assign(theory=rows["q"] - 1.0), names, "q − 1")
        yield (
            f"⟨t⟩ at h divided by ⟨t⟩ at −h is {_values(rows, names)}.{_poor(rows)} {comparison} "
            "Classical theory omits third states at the droplet's edge, which raise this ratio."
        )


def _on_wulff_amplitude(rows: pd.DataFrame, names: list[str]) -> Iterator[str]:
    rows = rows.rename(columns={"wulff": "theory"}).dropna(subset=["theory"])
    if rows.empty:
        return
    comparison = _comparison(rows, names, "the Wulff droplet's A")
    if rows["fit"].iloc[0] == "line":
        yield f"{comparison} This slope includes the prefactor, so it should be above A."
    else:
        yield f"{comparison} Theory is exact only as h → 0."


def _comparison(rows: pd.DataFrame, names: list[str], subject: str) -> str:
    """Say in words how the columns `value` and `theory` compare."""
    rows = rows.assign(distance=(rows["value"] - rows["theory"]).abs() / rows["error"])
    worst = row_at(rows.sort_values("distance"), -1)
    differing = int((rows["distance"] > _SIGNIFICANT).sum())
    if rows["theory"].nunique() == 1:
        subject += f" = {worst['theory']:.4g}"
    if not differing:
        these = "This agrees" if len(rows) == 1 else "These values agree"
        return f"{these} with {subject} within {_SIGNIFICANT} standard errors."
    excess = worst["value"] / worst["theory"] - 1
    gap = f"{abs(excess):.{int(abs(excess) < 0.05)}%} {'above' if excess > 0 else 'below'}"
    errors = f"{worst['distance']:.0f} standard errors"
    if len(rows) == 1:
        return f"This is {gap} {subject}, a difference of {errors}."
    return (
        f"Of these {len(rows)} values, {differing} differ{'s' * (differing == 1)} from {subject} "
        f"by over {_SIGNIFICANT} standard errors. The clearest case{at(worst, names)} is {gap} it "
        f"({errors})."
    )


def _on_one_point(point: Row, names: list[str]) -> Iterator[str]:
    source = "decay" if point["method"] == "direct" else METHODS[point["method"]].replica_noun
    yield f"⟨t⟩ = {_time(point)} sweeps{at(point, names)}, from {counted(point['decays'], source)}."
    if np.isfinite(point["ratio"]) and point["regime"] in _MEANINGS:
        meaning = _MEANINGS[point["regime"]]
        if inhomogeneity(point) and point["regime"] == regimes.COALESCENCE:
            meaning = "the time is mostly growth"  # It may be that of one seed, not many droplets.
        yield f"D[t]/⟨t⟩ = {_measured(point, 'ratio')}: {meaning}."


def _on_one_fit(results: Results, fit: Row) -> str:
    family = {name: fit[name] for name in FAMILY}
    exponent = matching(results.fits, {**family, "fit": fit["fit"], "quantity": "b+c"})
    text = f" and b+c = {_values(exponent, [])}" if len(exponent) else ""
    return f"{text}, for 1/|h| from {fit['from']:.3g} to {fit['to']:.3g}"


def _poor(fits: pd.DataFrame) -> str:
    poor = (fits["p_value"] < POOR_FIT).sum()
    if not poor:
        return ""
    where = f" in {poor} of {len(fits)} cases" if len(fits) > 1 else ""
    return f" The fit is poor{where}, so the value depends on the range of fields."


def _precision(known: pd.DataFrame) -> str:
    errors = (known["stderr"] / known["mean"]).dropna()
    text = f"The largest error is {100 * errors.max():.2g}%." if errors.max() < 1 else ""
    for name, count in known.loc[known["method"] != "direct", "method"].value_counts().items():
        share = "all" if count == len(known) else f"{count:,} of the"
        text += f" {METHODS[name].label.capitalize()} gave {share} {len(known):,} times."
    return text.strip()


def _values(rows: pd.DataFrame, names: list[str]) -> str:
    """List the values with their settings, or only the lowest and the highest if there are many."""

    def text(row: Row) -> str:
        return with_error(row["value"], row["error"]) + at(row, names)

    if len(rows) <= _MAX_VALUES:
        return listed([text(row) for row in rows.to_dict("records")])
    ordered = rows.sort_values("value")
    return f"{text(row_at(ordered, 0))} to {text(row_at(ordered, -1))}, over {len(rows)} series"


def _measured(point: Row, name: str) -> str:
    return with_error(point[name], point[f"{name}_error"])


def _time(point: Row) -> str:
    return with_error(point["mean"], point["stderr"])
