"""The growth coefficient of each point of planted droplets, and interpolation in the field."""

import numpy as np
import pandas as pd

from pottsnuc._settings import DYNAMICS
from pottsnuc._types import Row

_NAMES = {"decays": "droplets", "mean": "coefficient", "stderr": "coefficient_error"}
_COLUMNS = ["point", *DYNAMICS, "size", "field", "inverse_field", "droplets"]
_COLUMNS += ["coefficient", "coefficient_error", "stall_width", "warning", "note"]
_MAX_FIELD_RATIO = 2  # G is interpolated only between fields that differ by at most this factor.


def growth_table(points: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each growth point."""
    own = points[points["method"] == "growth"].rename(columns=_NAMES)
    return own.reindex(columns=_COLUMNS).reset_index(drop=True)


def growth_at(growth: pd.DataFrame, inverse_field: float) -> Row:
    """Interpolate G from the points of one dynamics. Return nothing outside their fields."""
    known = growth[growth["coefficient"] > 0]
    # In each field, prefer a point that has an error, and then the largest lattice.
    best = known.take(np.lexsort((-known["size"], known["coefficient_error"].isna())))
    best = best.drop_duplicates("inverse_field").sort_values("inverse_field")
    offsets = np.log(best["inverse_field"].to_numpy(float) / inverse_field)
    offsets[np.abs(offsets) < 1e-6] = 0
    below, above = np.flatnonzero(offsets <= 0)[-1:], np.flatnonzero(offsets >= 0)[:1]
    ends = np.union1d(below, above)
    if not (len(below) and len(above)) or np.ptp(offsets[ends]) > np.log(_MAX_FIELD_RATIO):
        return {}
    weights = np.abs(offsets[ends][::-1]) / np.ptp(offsets[ends]) if len(ends) > 1 else np.ones(1)
    used = best.iloc[ends]
    values, errors = (used[key].to_numpy() for key in ("coefficient", "coefficient_error"))
    coefficient = np.exp(weights @ np.log(values))
    return {
        "coefficient": coefficient,
        "coefficient_error": coefficient * np.linalg.norm(weights * errors / values),
        "stall_width": weights @ used["stall_width"].to_numpy(),
    }
