"""The curves ΔG(n), and the Becker–Döring rates that follow from them."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from pottsnuc._frames import matching
from pottsnuc._methods.free_energy.method import METHOD, usable_replicas
from pottsnuc._reading.campaign import Campaign
from pottsnuc._results.points import point_rows
from pottsnuc._settings import FAMILY, inhomogeneity
from pottsnuc._statistics import cluster_energy
from pottsnuc._types import Array, Row

_RESAMPLES = 200
_DERIVED = ["zeldovich", "attachment_rate", "becker_doring_rate"]
_VALUES = ["barrier", "critical_size", *_DERIVED, "measured_rate"]
_COLUMNS = ["point", *FAMILY, "size", "field", "inverse_field"]
_COLUMNS += [name + suffix for name in _VALUES for suffix in ("", "_error")] + ["warning"]


def curve_table(campaign: Campaign, points: pd.DataFrame) -> pd.DataFrame:
    """Return ΔG(n) of every point that has a finished replica, as the program exports it."""
    kinds = {"point": int, "n": int, "free_energy": float, "stderr": float}
    rows: list[tuple[int, int, float, float]] = []
    for point in points["point"][(points["method"] == METHOD.name) & (points["decays"] > 0)]:
        _, tallies = usable_replicas(point_rows(campaign, point))
        energies, errors, _ = cluster_energy.pooled_curve(tallies)
        rows += [(point, n, energies[n], errors[n]) for n in range(1, len(energies))]
    return pd.DataFrame(rows, columns=list(kinds)).astype(kinds)


def barrier_table(campaign: Campaign, points: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each free-energy point."""
    measured = points[(points["rate_error"] > 0) & (points["warning"] == "")]
    rows = []
    for point in points[points["method"] == METHOD.name].to_dict("records"):
        row = {**point, "barrier": point["mean"], "barrier_error": point["stderr"]}
        if not np.isnan(point["mean"]):
            row.update(_kinetics(campaign, point))
        rows.append({**row, **_measured_rate(measured, point)})
    return pd.DataFrame(rows, columns=_COLUMNS)


def _resampled_curves(tallies: Array) -> Iterator[tuple[Array, Array]]:
    """Yield bootstrap samples: how often each replica is drawn, and the curve that results.

    A sample has one replica fewer than the data, which makes the variance of a mean unbiased.
    """
    count = len(tallies)
    rng = np.random.default_rng(0)
    for _ in range(_RESAMPLES if count > 1 else 0):
        draws = rng.multinomial(count - 1, np.full(count, 1 / count))
        yield draws, cluster_energy.free_energies(np.tensordot(draws, tallies, 1))


def _kinetics(campaign: Campaign, point: Row) -> Row:
    """Return the quantities of `_DERIVED`, with errors from a bootstrap over the replicas."""
    trials, tallies = usable_replicas(point_rows(campaign, point["point"]))
    squared_change, sweeps = trials[["squared_change", "trial_sweeps"]].to_numpy(float).T
    # Trials that were cut off show only the fast fluctuations, and would overstate the rate.
    followed = 2 * trials["unfinished"].sum() < trials["trials"].sum()

    def logarithms(draws: Array, energies: Array) -> list[float]:
        zeldovich = np.log(cluster_energy.zeldovich_factor(energies))
        change = draws @ squared_change
        attachment = np.log(change / (2 * draws @ sweeps)) if followed and change else np.nan
        return [zeldovich, attachment, zeldovich + attachment - energies.max()]

    whole = cluster_energy.free_energies(tallies.sum(axis=0))
    values = pd.Series(np.exp(logarithms(np.ones(len(tallies)), whole)), _DERIVED)
    samples = [logarithms(*sample) for sample in _resampled_curves(tallies)]
    errors = values * pd.DataFrame(samples, columns=_DERIVED, dtype=float).std()
    warnings = [point["warning"], "" if followed else "the critical clusters change too slowly"]
    return {
        **values.to_dict(),
        **errors.add_suffix("_error").to_dict(),
        "warning": "; ".join(filter(None, warnings)),
    }


def _measured_rate(measured: pd.DataFrame, point: Row) -> Row:
    """Return the most precise rate that another method has measured under the same conditions."""
    # Where all sites are equivalent, the rate per site does not depend on the size.
    keys = [*FAMILY, "field", *(["size"] if inhomogeneity(point) else [])]
    same = matching(measured, {name: point[name] for name in keys})
    if same.empty:
        return {}
    best = same.loc[(same["rate_error"] / same["rate"]).idxmin()]
    return {"measured_rate": best["rate"], "measured_rate_error": best["rate_error"]}
