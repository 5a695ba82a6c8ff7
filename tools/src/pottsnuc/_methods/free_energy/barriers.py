"""The barriers and Becker–Döring rates, beside the rates that other methods have measured."""

import pandas as pd

from pottsnuc._frames import matching
from pottsnuc._settings import FAMILY, inhomogeneity
from pottsnuc._types import Row

_VALUES = ["barrier", "critical_size", "zeldovich", "attachment_rate", "becker_doring_rate"]
_COLUMNS = ["point", *FAMILY, "size", "field", "inverse_field"]
_COLUMNS += [name + suffix for name in (*_VALUES, "measured_rate") for suffix in ("", "_error")]
_COLUMNS += ["lower_bound", "warning", "note"]


def barrier_table(points: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each free-energy point."""
    own = points[points["method"] == "free-energy"]
    measured = points[points["rate_error"] > 0]
    rows = own.rename(columns={"mean": "barrier", "stderr": "barrier_error"}).to_dict("records")
    return pd.DataFrame(
        [{**row, **_measured_rate(measured, row)} for row in rows], columns=_COLUMNS
    )


def _measured_rate(measured: pd.DataFrame, point: Row) -> Row:
    """Return the most precise rate that another method has measured under the same conditions."""
    # Where all sites are equivalent, the rate per site does not depend on the size.
    keys = [*FAMILY, "field", *(["size"] if inhomogeneity(point) else [])]
    same = matching(measured, {name: point[name] for name in keys})
    if same.empty:
        return {}
    best = same.loc[(same["rate_error"] / same["rate"]).idxmin()]
    return {"measured_rate": best["rate"], "measured_rate_error": best["rate_error"]}
