"""The time on lattices that were never run, and where that prediction holds."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from pottsnuc import theory
from pottsnuc._frames import grouped, matching, rows_of
from pottsnuc._methods.ffs import method as ffs
from pottsnuc._methods.growth.coefficients import growth_at
from pottsnuc._reading.campaign import Campaign
from pottsnuc._results.fits import usable
from pottsnuc._results.laws import log_error
from pottsnuc._results.points import GENERATOR_WARNING, is_rate
from pottsnuc._results.regimes import COALESCENCE, CROSSOVER, NUCLEATION, metastable
from pottsnuc._settings import DYNAMICS, FAMILY
from pottsnuc._statistics.decay_law import DecayLaw
from pottsnuc._types import Row

# The least and the most of ⟨t⟩ that is the wait for the first droplet, in the crossover.
CROSSOVER_WAITS = (0.25, 0.9)

_INPUTS = [*FAMILY, "field", "inverse_field", "rate", "rate_error", "coefficient"]
_INPUTS += ["coefficient_error", "stall_width", "warning"]
_COLUMNS = [*FAMILY, "size", "field", "inverse_field", "mean", "stderr", "regime", "rough", "note"]
_LOWEST_BARRIER = 6  # kT
_FEWEST_CRITICAL_WIDTHS = 3  # that a droplet must grow to
_THRESHOLDS = (0.2, 0.9)


def droplet_laws(campaign: Campaign, points: pd.DataFrame, growth: pd.DataFrame) -> pd.DataFrame:
    """Return the rate a site and sweep, and G if it is known, for each family and field."""
    rows = []
    for labels, found in grouped(_rates(campaign, points), [*FAMILY, "inverse_field"]):
        # Forward flux comes first, so that direct runs stay an independent check.
        best = found.sort_values(["warning", "direct", "error"]).iloc[0]
        own = matching(growth, {key: labels[key] for key in DYNAMICS})
        grown = growth_at(own, labels["inverse_field"])
        lack = grown.get("warning", "needs `--method growth` in this field, or on both sides of it")
        rate = {"rate": best["rate"], "rate_error": best["rate"] * best["error"]}
        warning = "; ".join(filter(None, [best["warning"], lack]))
        rows.append({**labels, "field": best["field"], **rate, **grown, "warning": warning})
    return pd.DataFrame(rows, columns=_INPUTS)


def predict(laws: pd.DataFrame, size: float) -> pd.DataFrame:
    """Return ⟨t⟩ at this size for each row of `droplet_laws`."""
    if not 3 <= size < math.inf:
        raise ValueError(f"the size must be a finite number from 3 on, not {size}")
    rows = [{**row, "size": size, **_prediction(row, size)} for row in laws.to_dict("records")]
    numbers = dict.fromkeys(("mean", "stderr", "rough"), float)
    return pd.DataFrame(rows, columns=_COLUMNS).astype(numbers)


def law_of(row: Row) -> DecayLaw:
    """Return the law of a row of `droplet_laws` that has a G."""
    q, temperature, field = row["q"], row["temperature"], abs(row["field"])
    order, width = 1.0, max(row["stall_width"], 1)
    if theory.has_wulff(temperature, q):
        order = theory.magnetization(temperature, q)
        width = math.sqrt(theory.wulff_area(temperature, q)) / (order * field)
    # The initial state's share falls from the leading state's to that of any other.
    covered = (order + (1 - order) / q - row["threshold"]) / order
    barrier = max(order * field * width**2, 1)
    return DecayLaw(row["rate"], row["coefficient"], width, barrier, np.clip(covered, 0.01, 0.99))


def _prediction(row: Row, size: float) -> Row:
    if math.isnan(row["coefficient"]):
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
    note = row["warning"] or _objection(row, law, size)
    held = {} if note else {"mean": time, "stderr": math.sqrt(variance)}
    return {**held, "regime": regime, "rough": time, "note": note}


def _objection(row: Row, law: DecayLaw, size: float) -> str:
    if not _THRESHOLDS[0] <= row["threshold"] <= _THRESHOLDS[1]:
        return "the threshold is outside {} to {}".format(*_THRESHOLDS)
    if law.barrier < _LOWEST_BARRIER:
        return f"the field is too strong: the barrier is under {_LOWEST_BARRIER} kT"
    least = _FEWEST_CRITICAL_WIDTHS * law.critical_width
    if size * math.sqrt(law.covered) < least:
        return "the lattice is too small for the critical droplet"
    if law.last_width(size) < least:
        return "the field is too strong: droplets meet before they are much past critical"
    return ""


def _rates(campaign: Campaign, points: pd.DataFrame) -> pd.DataFrame:
    points = metastable(points)
    points = points[~points["warning"].str.contains(GENERATOR_WARNING, regex=False)]
    waited = matching(usable(points[~is_rate(points)], "wait"), {"regime": NUCLEATION})
    flux = points[(points["method"] == ffs.METHOD.name) & (points["wait_error"] > 0)]
    warnings = [ffs.rate_warning(rows_of(campaign.ffs_estimates, point)) for point in flux["point"]]
    both = pd.concat([waited, flux.assign(warning=warnings)])
    both = both.assign(direct=both["method"] == "direct")
    rate = 1 / (both["wait"] * both["size"].astype(float) ** 2)
    return both.assign(rate=rate, error=log_error(both, "wait"))
