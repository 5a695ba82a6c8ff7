"""The Avrami law M(t) = m exp(-(t/t_a)^n), fitted to traces of the coalescence regime."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy import optimize, stats

from pottsnuc._reading.campaign import Campaign
from pottsnuc._results.ranges import Range, range_for
from pottsnuc._results.regimes import COALESCENCE
from pottsnuc._settings import FAMILY, initial_state
from pottsnuc._types import NOT_DETERMINED, Array, Row

_SHARES = (0.3, 1.0)
_MIN_TRACES = 3
_MIN_SAMPLES = 8
_NAMES = ("plateau", "time", "exponent")
_COLUMNS = ["point", *FAMILY, "size", "field", "traces", "exponent", "exponent_error"]
_COLUMNS += ["time", "time_error", "plateau", "plateau_error", "rms_residual", "note"]


def avrami_law(sweeps: Array, plateau: float, time: float, exponent: float) -> Array:
    """Return the share of sites that are still in the initial state."""
    return np.asarray(plateau * np.exp(-((sweeps / time) ** exponent)))


def fit_avrami(
    campaign: Campaign, points: pd.DataFrame, ranges: Mapping[str, Range]
) -> pd.DataFrame:
    """Return a row for each point in the coalescence regime that has traces."""
    rows = []
    for point in points[points["regime"] == COALESCENCE].to_dict("records"):
        traces = [campaign.trace(*run) for run in campaign.traces if run[0] == point["point"]]
        if traces:
            shares = range_for(ranges, "avrami", point["q"]) or _SHARES
            column = f"m{initial_state(point['field'])}"
            curves = [
                (trace["sweep"].to_numpy(float), trace[column].to_numpy()) for trace in traces
            ]
            rows.append({**point, **fit_curves(curves, shares)})
    return pd.DataFrame(rows, columns=_COLUMNS)


def fit_curves(curves: list[tuple[Array, Array]], shares: Range = _SHARES) -> Row:
    """Fit each trace separately, since traces are independent but their samples are not."""
    fits = [fit for curve in curves if (fit := _fit_curve(*curve, shares)) is not None]
    if len(fits) < _MIN_TRACES:
        need = f"needs {_MIN_TRACES} traces with {_MIN_SAMPLES} samples in the range"
        return {"traces": len(fits), "note": f"{NOT_DETERMINED}: {need}; run with --traces 8"}
    student = stats.t.ppf(stats.norm.cdf(1), len(fits) - 1)
    means, errors = np.mean(fits, axis=0), student * stats.sem(fits)
    row: Row = {"traces": len(fits), "rms_residual": means[-1], "note": ""}
    for name, mean, error in zip(_NAMES, means, errors, strict=False):
        row.update({name: mean, f"{name}_error": error})
    return row


def _fit_curve(sweeps: Array, share: Array, shares: Range) -> Array | None:
    # A run ends at its threshold, which may come before the end of the range.
    passed = np.flatnonzero(share < shares[0])
    end = passed[0] if len(passed) else len(share)
    last = sweeps[max(end - 1, 0)]
    # The first sweeps only bring the lattice from perfect order to the metastable plateau.
    keep = (sweeps > last / 10) & (sweeps <= last) & (share <= shares[1])
    if np.count_nonzero(keep) < _MIN_SAMPLES:
        return None
    result = optimize.least_squares(
        lambda p: avrami_law(sweeps[keep] / last, *p) - share[keep], [1, 1, 3], bounds=(1e-3, 30)
    )
    if not result.success:
        return None
    return np.append(result.x * [1, last, 1], np.sqrt(np.mean(result.fun**2)))
