"""Selects each family's points for each law, and tabulates the fits."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from pottsnuc._frames import grouped, matching
from pottsnuc._geometry import GEOMETRIES
from pottsnuc._methods.registry import METHODS
from pottsnuc._results.laws import Law, laws_of, log_error, log_time
from pottsnuc._results.points import independent
from pottsnuc._results.ranges import Range, range_for
from pottsnuc._results.regimes import COALESCENCE, NUCLEATION, STRONG_FIELD, metastable
from pottsnuc._settings import FAMILY, inhomogeneity
from pottsnuc._statistics.least_squares import POOR_FIT, solve
from pottsnuc._types import NOT_DETERMINED, Array, Row

COLUMNS = [*FAMILY, "fit", "quantity", "value", "error", "chi2", "dof", "p_value"]
COLUMNS += ["from", "to", "points", "note"]

MIN_DECAYS = 4  # With fewer, a point's error is too uncertain to weight it.
# A result with a larger error is not determined. The limit for a slope is relative.
_MAX_SLOPE_ERROR = 0.2
_MAX_EXPONENT_ERROR = 2
_PRECISE = 0.05  # the relative error of A up to which a law may be the report's main law


def usable(points: pd.DataFrame, time: str = "mean") -> pd.DataFrame:
    """Drop the points that no fit may use, whatever its range."""
    points = metastable(points)
    known = (points[time].to_numpy() > 0) & ~has_too_few(points)
    return points[known & ~lacks_scaling(points)]


def has_too_few(points: pd.DataFrame) -> Array:
    """Mark the points whose error rests on too few replicas."""
    own = points["method"].isin([name for name in METHODS if METHODS[name].own_errors])
    return np.asarray((points["decays"] < MIN_DECAYS) & ~own)


def lacks_scaling(points: pd.DataFrame) -> Array:
    """Mark the uniform lattices that have a steady decay rate, but no rate per site.

    They are too small for the droplet. Their ⟨t⟩ is right, but does not follow the laws' 1/N.
    """
    marked = (points["wait"].to_numpy() > 0) & np.isnan(points["rate"].to_numpy())
    if marked.any():
        marked[marked] = [not inhomogeneity(row) for row in points[marked].to_dict("records")]
    return np.asarray(marked)


def fit_families(points: pd.DataFrame, ranges: Mapping[str, Range]) -> list[Row]:
    """Return a row for each fitted quantity of each family."""
    rows = []
    for labels, family in grouped(metastable(points), FAMILY):
        rows += [{**labels, **row} for row in _fit_family(family, labels, ranges)]
        if labels["q"] > 2 and labels["sign"] > 0:
            mirrored = matching(points, {**labels, "sign": -1})
            limits = range_for(ranges, "sign-ratio", labels["q"])
            rows.append({**labels, **_sign_ratio(family, mirrored, limits)})
    return rows


def amplitude_rows(fits: pd.DataFrame, law: str) -> pd.DataFrame:
    """Return the determined values of one law's A, or of its slope."""
    found = fits["quantity"].isin(["A", "slope"]) & fits["value"].notna()
    return fits[found & (fits["fit"] == law)]


def in_dimensions(table: pd.DataFrame, count: int) -> pd.DataFrame:
    """Return the rows whose lattices have this many axes."""
    names = [name for name, geometry in GEOMETRIES.items() if geometry.dimensions == count]
    return table[table["geometry"].isin(names)]


def main_law(fits: pd.DataFrame, dimensions: int) -> str:
    """Return the law that a report quotes and draws for all families in this many dimensions.

    It is the most general law that gives A precisely for most families.
    """
    fits = in_dimensions(fits, dimensions)
    laws = {law: amplitude_rows(fits, law) for law in ("full", "fixed-exponent", "line")}
    families = max(map(len, laws.values()))
    for law, rows in laws.items():
        if 2 * (rows["error"] <= _PRECISE * rows["value"]).sum() > families:
            return law
    return max(reversed(laws), key=lambda law: len(laws[law]))


def time_ratios(
    first: pd.DataFrame, second: pd.DataFrame, on: list[str], time: str = "mean"
) -> pd.DataFrame:
    """Pair the points that agree in the columns `on`, and give ln(t1/t2) with its error."""
    first, second = (
        side[on].assign(log=log_time(side, time), error=log_error(side, time))
        for side in (independent(first, time), independent(second, time))
    )
    pairs = first.merge(second, on=on)
    return pairs[on].assign(
        log=pairs["log_x"] - pairs["log_y"], error=np.hypot(pairs["error_x"], pairs["error_y"])
    )


def mean_ratio(pairs: pd.DataFrame) -> Row:
    """Return the weighted geometric mean of the result of `time_ratios`."""
    solution = solve([np.ones(len(pairs))], pairs["log"].to_numpy(), pairs["error"].to_numpy())
    value = np.exp(solution.values[0])
    return {"value": value, "error": value * solution.errors[0], **solution.quality()}


def _fit_family(family: pd.DataFrame, labels: Row, ranges: Mapping[str, Range]) -> Iterator[Row]:
    slopes = {}
    for name, law in laws_of(labels).items():
        rows = _fit_law(law, labels, family, range_for(ranges, name, labels["q"]))
        slopes[name] = rows[0]
        yield from ({"fit": name, **row} for row in rows)
    yield {
        "fit": "slope-ratio",
        "quantity": "R",
        **_slope_ratio(slopes["line"], slopes["coalescence"]),
    }


def _in_range(points: pd.DataFrame, regime: str, limits: Range | None) -> pd.DataFrame:
    if limits is None:
        return matching(points, {"regime": regime})
    # The margin keeps an end point whose field was stored rounded.
    return points[points["inverse_field"].between(limits[0] * (1 - 1e-9), limits[1] * (1 + 1e-9))]


def _fit_law(law: Law, labels: Row, family: pd.DataFrame, limits: Range | None) -> list[Row]:
    chosen = usable(family, law.time)
    if law.time != "rate" or limits is not None:  # A rate excludes growth, in any regime.
        chosen = _in_range(chosen, law.regime, limits)
    chosen = independent(chosen, law.time)
    if law.regime == COALESCENCE:
        chosen = chosen[chosen["size"] == chosen["size"].max()]
    elif inhomogeneity(labels) and len(chosen):
        # Droplets form at edges or defects, so the rate does not scale with the size.
        chosen = chosen[chosen["size"] == chosen["size"].mode().iloc[-1]]
    if law.regime != COALESCENCE and limits is not None:
        # Where many droplets grow, t does not scale as 1/N, even inside the user's range.
        chosen = chosen[~chosen["regime"].isin([COALESCENCE, STRONG_FIELD])]
    fields = np.unique(chosen["inverse_field"])
    needed = len(law.free) + 1
    reason = f"needs {needed} fields, has {len(fields)}"
    if len(fields) >= needed:
        if limits is None and law.exponent != 0:
            chosen = _without_strong_fields(law, chosen, fields)
        solution = law.solve(chosen)
        largest = (
            _MAX_EXPONENT_ERROR if law.free[0] == "b+c" else _MAX_SLOPE_ERROR * solution.values[0]
        )
        if solution.errors[0] <= largest:
            shared = {**solution.quality(), **_span(chosen)}
            results = zip(law.free, solution.values, solution.errors, strict=True)
            return [{"quantity": q, "value": v, "error": e, **shared} for q, v, e in results]
        reason = "the range of fields is too narrow for the errors"
    note = f"{NOT_DETERMINED}: {reason}; {_remedy(law.regime, fields, limits)}"
    return [{"quantity": name, "points": len(chosen), "note": note} for name in law.free]


def _without_strong_fields(law: Law, points: pd.DataFrame, fields: Array) -> pd.DataFrame:
    """Drop the strongest fields while the fit is poor, since the law is a weak-field limit."""
    for start in fields[1 : min(len(fields) // 2, len(fields) - len(law.free) - 2) + 1]:
        if law.solve(points).p_value >= POOR_FIT:
            break
        points = points[points["inverse_field"] >= start]
    return points


def _span(points: pd.DataFrame) -> Row:
    x = points["inverse_field"]
    return {"from": x.min(), "to": x.max(), "points": len(x)}


def _remedy(regime: str, fields: Array, limits: Range | None) -> str:
    if limits is not None:
        return f"widen the range {limits[0]:g}:{limits[1]:g}"
    if regime == COALESCENCE:
        return "for coalescence, run 4 replicas of fields |h| < (z − 2)K on a million sites"
    beyond = f"1/|h| above {fields[-1]:.3g}" if len(fields) else "weaker fields"
    return f"for nucleation, run {beyond} with 100 replicas, or with `--method ffs`"


def _slope_ratio(nucleation: Row, coalescence: Row) -> Row:
    if "value" not in nucleation or "value" not in coalescence:
        return {"note": f"{NOT_DETERMINED}: needs the slopes of both `line` and `coalescence`"}
    ratio = nucleation["value"] / coalescence["value"]
    spread = np.hypot(*(slope["error"] / slope["value"] for slope in (nucleation, coalescence)))
    return {"value": ratio, "error": abs(ratio) * spread, "note": ""}


def _sign_ratio(positive: pd.DataFrame, negative: pd.DataFrame, limits: Range | None) -> Row:
    first, second = (_in_range(usable(side), NUCLEATION, limits) for side in (positive, negative))
    pairs = time_ratios(first, second, ["size", "inverse_field"])
    row: Row = {"fit": "sign-ratio", "quantity": "t1/t2", "points": len(pairs)}
    if pairs.empty:
        remedy = "run the same |h| and size with both signs, in the nucleation regime"
        return {**row, "note": f"{NOT_DETERMINED}: {remedy}"}
    return {**row, **mean_ratio(pairs), **_span(pairs)}
