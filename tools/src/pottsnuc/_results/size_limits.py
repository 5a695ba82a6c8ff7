"""Predictions for very large lattices: the borders of the regimes, and the slope ratio."""

import math
from itertools import pairwise

import numpy as np
import pandas as pd
from scipy import optimize

from pottsnuc._frames import grouped
from pottsnuc._results.prediction import CROSSOVER_WAITS, law_of, limitation
from pottsnuc._settings import FAMILY
from pottsnuc._statistics.decay_law import DecayLaw
from pottsnuc._types import Row

_RATIO_COLUMNS = [*FAMILY, "inverse_field", "R", "R_error", "coalescence_size", "point", "note"]
_BORDER_COLUMNS = ["point", *FAMILY, "inverse_field", "critical_width", "nucleation_size"]
_BORDER_COLUMNS += ["coalescence_size", "coalescence_time", "note"]


def regime_borders(laws: pd.DataFrame) -> pd.DataFrame:
    """Return the sizes that bound the crossover, for each law without a warning.

    A row with a note is outside the range in which the prediction holds.
    """
    rows = []
    for row in laws[laws["warning"] == ""].to_dict("records"):
        law = law_of(row)
        many, one = (_size_at(law, share) for share in CROSSOVER_WAITS)
        large = 1e3 * many
        rows.append(
            {
                **row,
                "critical_width": law.critical_width,
                "nucleation_size": one,
                "coalescence_size": many,
                "coalescence_time": law.time(large),
                "note": limitation(row, large),
            }
        )
    return pd.DataFrame(rows, columns=_BORDER_COLUMNS)


def slope_ratios(laws: pd.DataFrame, borders: pd.DataFrame) -> pd.DataFrame:
    """Return R between adjacent fields: the slope of ln τ over that of ln⟨t⟩ in coalescence."""
    joined = (
        laws.merge(borders, on=["point", *FAMILY, "inverse_field"]) if len(borders) else borders
    )
    rows = [
        {**family, **_slope_ratio(strong, weak)}
        for family, series in grouped(joined, FAMILY)
        for strong, weak in pairwise(series.sort_values("inverse_field").to_dict("records"))
    ]
    return pd.DataFrame(rows, columns=_RATIO_COLUMNS)


def _slope_ratio(strong: Row, weak: Row) -> Row:
    def change(name: str) -> float:
        return math.log(weak[name] / strong[name])

    def noise(name: str) -> float:
        return math.hypot(*(row[f"{name}_error"] / row[name] for row in (strong, weak)))

    ratio = -change("rate") / change("coalescence_time")
    # The time goes as (I G)^(-1/3), so most of the rate's error cancels.
    error = np.hypot((1 - ratio / 3) * noise("rate"), ratio / 3 * noise("coefficient"))
    return {
        "inverse_field": (strong["inverse_field"] + weak["inverse_field"]) / 2,
        "R": ratio,
        "R_error": abs(error / change("coalescence_time")),
        "coalescence_size": weak["coalescence_size"],
        "point": weak["point"],
        "note": strong["note"] or weak["note"],
    }


def _size_at(law: DecayLaw, share: float) -> float:
    """Return the size at which the time until the first droplet is this fraction of ⟨t⟩."""

    def residual(log_size: float) -> float:
        size = math.exp(log_size)
        return law.wait(size) / law.time(size) - share

    return math.exp(optimize.brentq(residual, -3, 3 - math.log(law.rate) / 2, xtol=1e-4))
