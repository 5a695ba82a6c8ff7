"""Predicts the mean time at any lattice size, and says where the prediction does not hold."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from pottsnuc import theory
from pottsnuc._frames import grouped, matching, row_at
from pottsnuc._methods.growth.coefficients import growth_at
from pottsnuc._results.points import error_bound, timed
from pottsnuc._results.regimes import COALESCENCE, CROSSOVER, NUCLEATION, metastable
from pottsnuc._settings import DYNAMICS, FAMILY, beyond_theory
from pottsnuc._statistics.decay_law import DecayLaw
from pottsnuc._types import Row

# In the crossover, the time until the first droplet appears is between these fractions of ⟨t⟩.
CROSSOVER_WAITS = (0.25, 0.9)

_INPUTS = [*FAMILY, "field", "inverse_field", "rate", "rate_error", "coefficient"]
_INPUTS += ["coefficient_error", "stall_width", "point", "warning"]
_COLUMNS = [*FAMILY, "size", "field", "inverse_field", "mean", "stderr", "regime", "rough", "note"]
_COLUMNS += ["systematic_error"]
_NEEDS_GROWTH = "needs a G from `--method growth` in this field, or on both sides of it"
_NEEDS_SQUARE = "the prediction needs a uniform L × L square lattice in a constant field"
_MIN_BARRIER = 6  # kT
_MIN_GROWTH = 3  # Droplets must grow to this multiple of the critical width.
_THRESHOLDS = (0.2, 0.9)
# The formula's relative error at two thresholds, from the direct runs of jobs/any-size.toml.
_FORMULA_ERRORS = {0.5: 0.03, 0.9: 0.06}


def droplet_laws(points: pd.DataFrame, growth: pd.DataFrame) -> pd.DataFrame:
    """Return the rate per site and sweep, and G, for each family and field that has a timed point.

    `point` is the source of the rate. Where the rate or G is missing, `warning` says why.
    """
    varying = timed(points[points["waveform"] != "constant"])
    points = pd.concat([metastable(points), varying[varying["field"] != 0]])
    bound = error_bound(points, "rate")
    # Direct runs come after other rates, so that they remain an independent check.
    order = (bound, points["method"] == "direct", np.isinf(bound), points["rate"].isna())
    rows = []
    for labels, found in grouped(points.take(np.lexsort(order)), [*FAMILY, "inverse_field"]):
        best = row_at(found, 0)
        own = matching(growth, {key: labels[key] for key in DYNAMICS})
        grown = growth_at(own, labels["inverse_field"])
        problem = "" if grown else _NEEDS_GROWTH
        if reason := beyond_theory(labels) or (labels["sides"] and "unequal sides"):
            grown, problem = {}, f"{_NEEDS_SQUARE}, and this has {reason}"
        elif math.isnan(best["rate"]):
            problem = _no_rate(best)
        rate = {key: best[key] for key in ("point", "field", "rate", "rate_error")}
        rows.append({**labels, **rate, **grown, "warning": problem})
    return pd.DataFrame(rows, columns=_INPUTS)


def _no_rate(point: Row) -> str:
    return ": ".join(filter(None, [f"point {point['point']} has no rate", point["note"]]))


def predict(laws: pd.DataFrame, size: float) -> pd.DataFrame:
    """Return ⟨t⟩ at this size for each row of `droplet_laws`."""
    if not 3 <= size < math.inf:
        raise ValueError(f"the size must be a finite number from 3 on, not {size}")
    rows = [{**row, "size": size, **_prediction(row, size)} for row in laws.to_dict("records")]
    numbers = dict.fromkeys(("mean", "stderr", "rough", "systematic_error"), float)
    return pd.DataFrame(rows, columns=_COLUMNS).astype(numbers)


def law_of(row: Row) -> DecayLaw:
    """Return the law of a row of `droplet_laws` that has a G."""
    q, temperature, field = row["q"], row["temperature"], abs(row["field"])
    order, width = 1.0, float(np.fmax(row["stall_width"], 1))
    if theory.has_wulff(q, temperature):
        order = theory.magnetization(q, temperature)
        width = math.sqrt(theory.wulff_area(q, temperature)) / (order * field)
    # Inside a droplet, the initial state has the share of any minority state.
    covered = (order + (1 - order) / q - row["threshold"]) / order
    barrier = max(order * field * width**2, 1)
    return DecayLaw(row["rate"], row["coefficient"], width, barrier, np.clip(covered, 0.01, 0.99))


def _prediction(row: Row, size: float) -> Row:
    if row["warning"]:
        return {"regime": "", "note": row["warning"]}
    law = law_of(row)
    time = law.time(size)
    variance = 0.0
    for name in ("rate", "coefficient"):
        step = 1.001
        changed = replace(law, **{name: row[name] * step}).time(size)
        variance += ((changed - time) / math.log(step) * row[f"{name}_error"] / row[name]) ** 2
    regimes = (COALESCENCE, CROSSOVER, NUCLEATION)
    regime = regimes[np.searchsorted(CROSSOVER_WAITS, law.wait(size) / time)]
    result = {"regime": regime, "rough": time, "note": limitation(row, size)}
    if result["note"]:
        return result
    formula_error = np.interp(row["threshold"], [*_FORMULA_ERRORS], [*_FORMULA_ERRORS.values()])
    errors = {"stderr": math.sqrt(variance), "systematic_error": formula_error * time}
    return {**result, "mean": time, **errors}


def limitation(row: Row, size: float) -> str:
    """Return why the law of a row of `droplet_laws` does not hold at this size, or ""."""
    law = law_of(row)
    if not _THRESHOLDS[0] <= row["threshold"] <= _THRESHOLDS[1]:
        return "the threshold is outside {} to {}".format(*_THRESHOLDS)
    if law.barrier < _MIN_BARRIER:
        return f"the field is too strong: the barrier is under {_MIN_BARRIER} kT"
    min_width = _MIN_GROWTH * law.critical_width
    if size * math.sqrt(law.covered) < min_width:
        return "the lattice is too small for the critical droplet"
    if law.last_width(size) < min_width:
        return "the field is too strong: droplets meet soon after they become critical"
    # This rule always accepts a flip that leaves the energy unchanged, so flips cascade along the
    # sweep. Direct runs differ from the formula by up to 17%, unless growth hardly matters.
    cascading = (row["q"], row["rule"], row["order"]) == (2, "metropolis", "sequential")
    if cascading and law.wait(size) < CROSSOVER_WAITS[1] * law.time(size):
        return "the growth law is inaccurate for `metropolis` in sequential order at q = 2"
    return ""
