"""The growth coefficient of each point of planted droplets, and interpolation in the field."""

import numpy as np
import pandas as pd

from pottsnuc._frames import rows_of
from pottsnuc._reading.campaign import Campaign
from pottsnuc._settings import DYNAMICS
from pottsnuc._types import Row

_WARNINGS = {
    "small_lattice": "the lattice is too small for the droplet",
    "crowded": "other droplets crowd the planted one",
}
_COLUMNS = ["point", *DYNAMICS, "size", "field", "inverse_field", "droplets"]
_COLUMNS += ["coefficient", "coefficient_error", "stall_width", "warning"]
_MAX_FIELD_RATIO = 2  # G is interpolated only between fields that differ by at most this factor.


def growth_table(campaign: Campaign, points: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each growth point."""
    rows = []
    for point in points[points["method"] == "growth"].to_dict("records"):
        found = _from_droplets(rows_of(campaign.growth_estimates, point["point"]))
        warning = "; ".join(filter(None, [point["warning"], *found["warning"]]))
        rows.append({**point, **found, "warning": warning})
    return pd.DataFrame(rows, columns=_COLUMNS)


def growth_at(growth: pd.DataFrame, inverse_field: float) -> Row:
    """Interpolate G from the points of one dynamics. Return nothing outside their fields."""
    known = growth[growth["coefficient_error"] > 0]
    # In each field, prefer a point with no warning, and then the largest lattice.
    best = known.sort_values(["warning", "size"], ascending=[True, False])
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
        "warning": max(used["warning"], key=len),
    }


def _from_droplets(droplets: pd.DataFrame) -> Row:
    warnings = [text for flag, text in _WARNINGS.items() if droplets[flag].mean() > 0.5]
    measured = droplets[droplets["coefficient"].notna()]
    # Even one lost droplet biases G, because the slowest and the fastest are the ones lost.
    if len(measured) < len(droplets):
        warnings.append("some droplets could not be followed")
    return {
        "droplets": len(measured),
        "coefficient": measured["coefficient"].mean(),
        "coefficient_error": measured["coefficient"].sem(),
        "stall_width": measured["stall_width"].mean(),
        "warning": warnings,
    }
